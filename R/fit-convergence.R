# Judges a fit by the model's own gammas and marginals, which do not depend on cluster labels.
# Smoothed draws would flatter it, since they are independent whatever the chains did.

# A function that gives the verdict on `panel`'s fit, and again as its chains grow.
convergence_judge <- function(panel, cores) {
  what <- c(if (length(panel$outcomes) > 1L) "gamma", "marginal")
  judges <- lapply(what, row_judge, panel = panel, cores = cores)
  function(fit) {
    rlang::local_options(cli.progress_show_after = Inf)
    judge_convergence(do.call(rbind, lapply(judges, function(judge) judge(fit))))
  }
}

# A function that gives the diagnostics of a fit's rows of one kind, and the R-hat of the first
# quarter of the draws. It integrates no draw twice.
row_judge <- function(what, panel, cores) {
  monitored <- monitored_rows(panel, what)
  rows <- monitored$rows
  known <- list(sweeps = integer(), values = NULL)
  function(fit) {
    draws <- judged_draws(fit)
    if (length(draws) < 6L || nrow(rows) == 0L) {
      unknown <- rep(NA_real_, nrow(rows))
      return(cbind(rows, rhat = unknown, ess = unknown, early_rhat = unknown))
    }
    sweeps <- draws * fit$run$thin
    found <- match(sweeps, known$sweeps)
    new <- is.na(found)
    values <- array(NA_real_, c(length(draws), length(fit$chains), nrow(rows)))
    if (any(!new)) values[!new, , ] <- known$values[found[!new], , ]
    if (any(new)) values[new, , ] <- monitored$values(fit, fit$run$seed, cores, draws[new])
    known <<- list(sweeps = sweeps, values = values)
    some <- spread_evenly(seq_along(draws), max(32L %/% length(fit$chains), 3L))
    again <- monitored$values(fit, bitwXor(fit$run$seed %% 2^30, 1L), cores, draws[some])
    noise <- within_variance(again - values[some, , , drop = FALSE]) / 2 / within_variance(values)
    diagnose <- function(x) without_noise(draws_convergence(x), noise, prod(dim(x)[1:2]))
    early <- values[seq_len(length(draws) %/% 4L), , , drop = FALSE]
    cbind(rows, diagnose(values), early_rhat = diagnose(early)$rhat)
  }
}

# Every draw, or of a long run every second, fourth and so on.
judged_draws <- function(fit, most = 800L) {
  each <- max(most %/% length(fit$chains), 200L)
  step <- 2L^max(ceiling(log2(kept_draws(fit) / each)), 0L)
  step * seq_len(kept_draws(fit) %/% step)
}

# For each quantity in an array [draw, chain, quantity].
within_variance <- function(values) {
  centred <- values - rep(colMeans(values), each = nrow(values))
  colMeans(colSums(centred^2)) / (nrow(values) - 1)
}

# The error of integration looks like good mixing. These are the diagnostics that `count` draws
# would have without it, if it makes up the share `noise` of their variance within a chain.
without_noise <- function(diagnostics, noise, count) {
  signal <- pmax(1 - noise, 0.1, na.rm = TRUE)
  time <- 1 + pmax(count / diagnostics$ess - 1, 0) / signal
  data.frame(
    rhat = sqrt(diagnostics$rhat^2 + pmax(diagnostics$rhat^2 - 1, 0) * (1 / signal - 1)),
    ess = pmin(diagnostics$ess, count / time)
  )
}

# The state of the chains, as plain text.
describe_convergence <- function(fit) {
  rows <- fit$convergence$rows
  if (is.null(fit$convergence)) {
    return(paste0("Not assessed: the run stopped after ", describe_sweeps(fit), "."))
  }
  if (!is_judged(fit)) {
    return("Not assessed: the version that saved this fit did not check the model's own draws.")
  }
  if (nrow(rows) == 0L) {
    return("Not converged: there are too few distinct draws to compare.")
  }
  shares <- passing_shares(rows, convergence_limits)
  passed <- sprintf(
    "%d%% of %d %ss", as.integer(floor(100 * shares + 1e-9)), table(rows$quantity)[names(shares)],
    names(shares)
  )
  worst <- sprintf("The worst R-hat is %.2f", max(rows$rhat))
  if (has_wild_row(rows)) worst <- paste0(worst, " (limit ", convergence_limits$worst_rhat, ")")
  verdict <- sprintf(
    "%s: %s have R-hat <= %s and bulk ESS >= %s (medians %.2f and %.0f). %s.",
    if (has_converged(fit)) "Converged" else "Not converged", paste(passed, collapse = " and "),
    convergence_limits$rhat, convergence_limits$ess,
    stats::median(rows$rhat), stats::median(rows$ess, na.rm = TRUE), worst
  )
  paste(c(verdict, describe_fault(fit)), collapse = " ")
}

# cli bullets on what to do about chains that have not converged.
more_sweeps_advice <- function(fit) {
  if (is_outdated(fit)) {
    return(c(i = "Fit its data afresh, with today's model, by {.code fit <- update(fit)}."))
  }
  if (!is_finished(fit) || is.null(fit$convergence)) {
    return(c(i = "Finish the run with {.code fit <- update(fit)}."))
  }
  enough_draws <- 4 * convergence_limits$ess * fit$run$thin / fit$run$chains
  iter <- as_digits(ceiling(max(2 * fit$run$iter, enough_draws)))
  continue <- paste0(" the chains with {.code fit <- update(fit, iter = ", iter, ")}.")
  stalled <- has_stalled(fit)
  c(
    i = if (!is_judged(fit)) "Assess the fit, without new sweeps, by {.code fit <- update(fit)}.",
    if (stalled) stall_advice(fit),
    i = paste0(if (stalled) "To go on all the same, continue" else "Continue", continue),
    i = if (fit$method == "paper") {
      "The published sampler mixes slowly: consider {.code method = \"extended\"}."
    },
    i = "If that is not enough, see {.code vignette(\"convergence\", package = \"mixedsurvey\")}."
  )
}

# `made` names what is being made from the model's draws, if anything.
warn_unconverged_fit <- function(fit, made = NULL) {
  if (!has_converged(fit)) {
    warn_input(c(
      "{describe_convergence(fit)}",
      "!" = if (is_at_limit(fit)) "The run stopped at its limit of {format_count(fit$run$iter)}
                                   sweeps per chain.",
      "!" = if (!is.null(made)) "These {made} may change with the seed of the fit.",
      more_sweeps_advice(fit)
    ), "mixedsurvey_warning_convergence")
  }
}

# A number as it would be typed.
as_digits <- function(x) {
  format(x, scientific = FALSE)
}
