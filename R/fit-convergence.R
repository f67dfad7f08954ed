# Judges a fit by the quantities that users report, which do not depend on cluster labels.

# The whole population's gammas (marginals, if there is no pair) at a few times, on the rows with
# `interviews` behind them, or in a small survey half as many as in the fullest.
assess_convergence <- function(fit, cores, most_times = 6L, most_draws = 1000L, interviews = 100L) {
  panel <- fit$panel
  everyone <- subpopulations(panel)
  what <- if (length(panel$outcomes) > 1L) "gamma" else "marginal"
  times <- default_times(panel)
  counts <- interview_counts(panel, everyone, times, result_quantities(panel, what)$outcomes)
  enough <- min(interviews, ceiling(max(counts) / 2))
  times <- spread_evenly(times[apply(counts >= enough, 2L, any)], most_times)
  step <- ceiling(kept_draws(fit) / max(most_draws %/% fit$run$chains, 100L))
  draws <- reported_draws(
    fit, everyone, times, fit$run$seed, cores, what, calibrate = TRUE,
    draws = seq.int(1L, kept_draws(fit), by = step), points = 1024L
  )
  rows <- result_rows(panel, everyone, times, what)
  dim(draws) <- c(dim(draws)[1:2], nrow(rows))
  judged <- rows$n >= enough
  judge_convergence(cbind(rows[judged, ], draws_convergence(draws[, , judged, drop = FALSE])), what)
}

# A quantity that is undefined or constant has no R-hat, and says nothing about the chains.
judge_convergence <- function(rows, what) {
  rows <- rows[!is.na(rows$rhat), ]
  rownames(rows) <- NULL
  passed <- sum(rows$rhat <= convergence_limits$rhat & rows$ess >= convergence_limits$ess,
    na.rm = TRUE
  )
  list(
    converged = passed > 0L && nrow(rows) - passed <= convergence_limits$share * nrow(rows),
    share = passed / max(nrow(rows), 1L), what = what, rows = rows
  )
}

# One sentence on the state of the chains.
describe_convergence <- function(fit) {
  convergence <- fit$convergence
  if (is.null(convergence)) {
    return(paste0("Not assessed: the run stopped after ", describe_sweeps(fit), "."))
  }
  rows <- convergence$rows
  if (nrow(rows) == 0L) {
    return("Not converged: there are too few distinct draws to compare.")
  }
  sprintf(
    "%s: %d%% of %d monitored %ss have R-hat <= %s and bulk ESS >= %s (medians %.2f and %.0f).",
    if (convergence$converged) "Converged" else "Not converged",
    as.integer(floor(100 * convergence$share + 1e-9)), nrow(rows), convergence$what,
    convergence_limits$rhat, convergence_limits$ess,
    stats::median(rows$rhat), stats::median(rows$ess, na.rm = TRUE)
  )
}

# cli bullets on what to do about chains that have not converged.
more_sweeps_advice <- function(fit) {
  if (!is_finished(fit)) {
    return(c(i = "Finish the run with {.code fit <- update(fit)}."))
  }
  enough_draws <- 4 * convergence_limits$ess * fit$run$thin / fit$run$chains
  iter <- as_digits(ceiling(max(2 * fit$run$iter, enough_draws)))
  c(
    i = paste0("Continue the chains with {.code fit <- update(fit, iter = ", iter, ")}."),
    i = if (fit$method == "paper") {
      "The published sampler mixes slowly: consider {.code method = \"extended\"}."
    },
    i = "If that is not enough, see {.code vignette(\"convergence\", package = \"mixedsurvey\")}."
  )
}

warn_unconverged_fit <- function(fit) {
  if (!fit$convergence$converged) {
    warn_input(
      c("{describe_convergence(fit)}", more_sweeps_advice(fit)), "mixedsurvey_warning_convergence"
    )
  }
}
