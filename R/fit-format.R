# The saved form of a fit, and the one place where older forms are brought up to date.

fit_format_version <- 4L

# Format 1 judged gammas alone, and for the default method calibrated ones. Its failures stand,
# but a pass says nothing of the model's own draws.
migrate_format_1 <- function(fit) {
  fit$run["rule"] <- list(NULL)
  if (!is.null(fit$panel$design)) fit$panel$design <- migrate_design(fit$panel$design)
  convergence <- fit$convergence
  if (!is.null(convergence)) {
    quantity <- rep(convergence$what, nrow(convergence$rows))
    fit$convergence$rows <- cbind(quantity, convergence$rows)
    if (convergence$converged && convergence$what == "gamma") fit$convergence$converged <- NA
  }
  fit
}

# Until format 3 the default method's noise was fresh at each interview. Its draws gain log renewals
# that say so. Its stopping rule had no limit on the worst R-hat.
migrate_format_2 <- function(fit) {
  if (fit$method != "extended") {
    return(fit)
  }
  lanes <- 8 * ceiling(latent_column_count(fit$model$record) / 8)
  fresh <- writeBin(rep(100, lanes), raw(), size = 4L, endian = "little")
  fit$chains <- lapply(fit$chains, function(chain) {
    count <- NROW(chain$monitor)
    if (count > 0L) {
      chain$draws <- c(rbind(matrix(chain$draws, ncol = count), matrix(fresh, 4 * lanes, count)))
    }
    chain
  })
  rule <- fit$run$rule
  if (!is.null(rule)) fit$run$rule$worst_rhat <- rule$worst_rhat %||% convergence_limits$worst_rhat
  fit
}

# Until format 4 the default method had another sampler. Its draws stay, and its states are dropped.
# The panel gains its schedule and weights. A worker's chain file has no panel.
migrate_format_3 <- function(fit) {
  if (!is.null(fit$panel)) fit$panel <- prepare_panel(fit$panel)
  if (fit$method == "extended") {
    fit$chains <- lapply(fit$chains, replace, "state", list(NULL))
  }
  fit
}

# Element k turns a fit of format k into one of format k + 1.
fit_migrations <- list(migrate_format_1, migrate_format_2, migrate_format_3)

is_outdated <- function(fit) {
  identical(fit$model$record$method, method_codes[["outdated"]])
}

new_fit <- function(method, panel, model, options, run) {
  structure(
    list(
      format_version = fit_format_version, method = method, panel = panel, model = model,
      options = options, run = run, chains = list(), convergence = NULL
    ),
    class = "mixedsurvey_fit"
  )
}

is_fit <- function(x) {
  inherits(x, "mixedsurvey_fit") && is.list(x) && is_whole_number(x$format_version) &&
    x$format_version >= 1L
}

# A fit in today's format, finished or not.
current_fit <- function(fit, migrations = fit_migrations, latest = fit_format_version) {
  if (!is_fit(fit)) {
    abort_input(
      "{.arg fit} must come from {.fn fit_mixed_survey}, but is {describe_value(fit)}.",
      class = "mixedsurvey_error_fit"
    )
  }
  if (fit$format_version > latest) {
    abort_input(c(
      "This fit was saved by a newer version of {.pkg mixedsurvey}.",
      x = "It has format {fit$format_version}, and this version reads formats up to {latest}.",
      i = "Update the package to use it."
    ), "mixedsurvey_error_format")
  }
  while (fit$format_version < latest) {
    version <- fit$format_version
    fit <- migrations[[version]](fit)
    fit$format_version <- version + 1L
  }
  fit
}

# A fit in today's format with draws in every chain: what results are computed from.
usable_fit <- function(fit) {
  fit <- current_fit(fit)
  check_has_model(fit)
  if (kept_draws(fit) == 0L) {
    abort_input(c(
      "This fit was stopped before every chain had a draw.",
      i = "Finish it with {.code fit <- update(fit)}."
    ), "mixedsurvey_error_unfinished")
  }
  fit
}

is_comparison <- function(fit) {
  fit$method %in% c("covariance_regression", "latent_trait")
}
