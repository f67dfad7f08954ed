# The saved form of a fit, and the one place where older forms are brought up to date.

fit_format_version <- 1L

# Element k turns a fit of format k into one of format k + 1.
fit_migrations <- list()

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
  if (kept_draws(fit) == 0L) {
    abort_input(c(
      "This fit was stopped before every chain had a draw.",
      i = "Finish it with {.code fit <- update(fit)}."
    ), "mixedsurvey_error_unfinished")
  }
  fit
}
