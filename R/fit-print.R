#' Describe a fit
#'
#' `print()` shows the data, the design, the run, whether it has converged, and what to do next.
#' `summary()` adds tables of the outcomes, of the monitored draws, and of the quantities that mix
#' worst. `nobs()` counts the interviews.
#'
#' Convergence is judged on the model's own gammas and marginals, before any smoothing. They are
#' taken at up to six times, where there are at least 100 interviews, or in a small survey half as
#' many as in the fullest cell. Groups mix more slowly than the whole population, so the times are
#' split by each factor covariate of up to five levels in turn, unless its groups are too thin.
#'
#' A fit has converged if 95% of the gammas and 95% of the marginals have an R-hat of at most 1.05
#' and a bulk effective sample size of at least 100, and no R-hat is above 1.15. The verdict gives
#' the worst one. The error of numerical integration would flatter both diagnostics, so it is
#' measured and discounted. Results have them for each of their own rows.
#'
#' In the table `convergence`, `early_rhat` is the R-hat of the first quarter of the draws. If a
#' long run's R-hat has stopped falling, or a run has reached its limit, the verdict names the
#' outcomes without which the other rows would pass.
#'
#' @param x,object A fit, or for `print()` also its summary.
#' @param ... Not used.
#'
#' @return `summary()` returns a list with the data frames `outcomes`, `monitor` and
#'   `convergence`. `nobs()` returns an integer, and `print()` its argument.
#'
#' @example man/examples/small-fit.R
#' @examples
#' summary(fit)
#' nobs(fit)
#' @export
summary.mixedsurvey_fit <- function(object, ...) {
  fit <- current_fit(object)
  structure(
    list(
      description = describe_fit(fit),
      outcomes = outcome_summary(fit$panel),
      monitor = if (kept_draws(fit) > 0L) monitor_summary(fit),
      convergence = rlang::duplicate(fit$convergence$rows),
      advice = next_steps(fit)
    ),
    class = "summary.mixedsurvey_fit"
  )
}

#' @rdname summary.mixedsurvey_fit
#' @export
print.mixedsurvey_fit <- function(x, ...) {
  fit <- current_fit(x)
  writeLines(c(describe_fit(fit), "", next_steps(fit)))
  invisible(x)
}

#' @rdname summary.mixedsurvey_fit
#' @export
print.summary.mixedsurvey_fit <- function(x, ...) {
  writeLines(x$description)
  print_table("Outcomes", x$outcomes)
  print_table("Monitored draws", x$monitor)
  if (NROW(x$convergence) > 0L) {
    worst <- utils::head(order(-x$convergence$rhat), 5L)
    print_table("Quantities with the highest R-hat", x$convergence[worst, ])
  }
  writeLines(c("", x$advice))
  invisible(x)
}

#' @rdname summary.mixedsurvey_fit
#' @importFrom stats nobs
#' @export
nobs.mixedsurvey_fit <- function(object, ...) {
  length(current_fit(object)$panel$person)
}

model_titles <- c(
  extended = "Mixture of dynamic factor models (extended method)",
  paper = "Mixture of dynamic factor models (published method)",
  smooth = "Design-based smoother, without a model",
  covariance_regression = "Covariance regression model",
  latent_trait = "Dynamic latent trait model"
)

describe_fit <- function(fit) {
  panel <- fit$panel
  run <- fit$run
  outcomes <- outcome_summary(panel)
  span <- format(restore_time(panel, range(panel$time)), trim = TRUE)
  facts <- c(
    Data = sprintf(
      "%s people, %s interviews, %s from %s to %s", format_count(length(panel$ids)),
      format_count(length(panel$person)), panel$time_name, span[1], span[2]
    ),
    Outcomes = toString(paste0(outcomes$outcome, " (", outcomes$type, ")")),
    Applies = describe_applies(panel),
    Waves = if (!is.null(panel[["waves"]])) {
      paste0(length(unique(panel$waves)), ", in ", panel$wave_name)
    },
    Entry = panel[["entry_name"]],
    Exit = describe_exit(panel),
    Covariates = if (ncol(panel$covariates) > 0L) toString(names(panel$covariates)) else "none",
    Design = paste0(
      describe_design(panel), if (is_comparison(fit) && panel$weighted) " (ignored by this model)",
      if (uses_first_weights(fit$method, panel)) " (this method takes each person's first weight)"
    ),
    Subsample = describe_subsample(fit),
    Clusters = if (fit$method == "extended") unname(fit$chains[1][[1]]$monitor[1, "clusters"]),
    Sampling = if (has_model(fit)) paste0(
      cli::pluralize("{run$chains} chain{?s}"), " of ", format_count(run$warmup), " + ",
      format_count(run$iter), " sweeps", describe_rule(fit), ", thinned by ", run$thin, "; ",
      format_count(kept_draws(fit) * run$chains), " draws; seed ", run$seed
    ),
    Convergence = if (has_model(fit)) describe_convergence(fit)
  )
  labels <- format(paste0(names(facts), ": "))
  margin <- strrep(" ", nchar(labels[1]))
  lines <- Map(function(label, text) {
    strwrap(text, width = max(cli::console_width() - nchar(margin), 20L), initial = label,
      prefix = margin
    )
  }, labels, facts)
  c(model_titles[[fit$method]], unlist(lines, use.names = FALSE))
}

next_steps <- function(fit) {
  steps <- if (!has_model(fit)) {
    c(i = "Next: {.fn associations}, {.fn marginals} or {.fn regressions} for trajectories.")
  } else if (has_converged(fit)) {
    c(i = "Next: {.fn associations} or {.fn marginals} for trajectories, {.fn check_fit} to
           compare them with direct estimates.")
  } else {
    more_sweeps_advice(fit)
  }
  cli::format_message(steps)
}

outcome_summary <- function(panel) {
  describe_levels <- function(outcome) {
    if (outcome$type == "binary") {
      return(paste(outcome$levels[2], "against", outcome$levels[1]))
    }
    paste(outcome$levels, collapse = if (outcome$type == "ordinal") " < " else ", ")
  }
  skipped <- colSums(!applicability(panel), na.rm = TRUE)
  summary <- data.frame(
    outcome = vapply(panel$outcomes, `[[`, "", "name"),
    type = vapply(panel$outcomes, `[[`, "", "type"),
    answered = colSums(!is.na(panel$answers)),
    missing = colSums(is.na(panel$answers)) - skipped,
    levels = vapply(panel$outcomes, describe_levels, ""),
    row.names = NULL
  )
  if (any(skipped > 0)) summary$not_asked <- unname(skipped)
  summary
}

monitor_summary <- function(fit) {
  draws <- unclass(as_draws(fit))
  data.frame(
    quantity = dimnames(draws)[[3]], mean = apply(draws, 3L, mean),
    sd = apply(draws, 3L, stats::sd), draws_convergence(draws), row.names = NULL
  )
}

print_table <- function(title, table) {
  if (!is.null(table)) {
    writeLines(c("", paste0(title, ":")))
    print(table, digits = 3, row.names = FALSE)
  }
}

# A remark on the number of sweeps, if the rule chose it.
describe_rule <- function(fit) {
  if (is.null(fit$run$rule)) {
    return(NULL)
  }
  if (is.null(fit$convergence)) {
    return(" or more")
  }
  if (meets_limits(fit$convergence$rows, fit$run$rule)) {
    " (until converged)"
  } else if (is_at_limit(fit)) {
    " (the limit)"
  } else if (is_stuck(fit)) {
    " (stopped early)"
  }
}
