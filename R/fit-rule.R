# The rule by which a run without `iter` goes on until it has converged or stalled. It sees only
# the draws.

# `checks` are the lengths at which a run may stop, each about a quarter more than the last. At
# every one a chain has 250 to 400 draws, if `thin` doubles whenever there would be more. The
# limits are tighter than those of the verdict: a run stops at its first good check, which
# chance may flatter, and results have other rows than the monitored ones.
stopping_rule <- function(defaults, keep_thin = FALSE) {
  draws <- c(250, 320, 400)
  checks <- outer(draws, defaults$first_thin * 2^(0:20))
  list(
    checks = as.integer(c(checks[checks < defaults$most_iter], defaults$most_iter)),
    most_draws = if (keep_thin) Inf else max(draws),
    rhat = 1.04, ess = 130, worst_rhat = worst_rhat()
  )
}

# The settings that take a run to its first check at `iter` sweeps or later, or else to its last.
run_to_check <- function(run, iter) {
  checks <- run$rule$checks
  run$iter <- min(checks[checks >= iter], max(checks))
  while (run$iter %/% run$thin > run$rule$most_draws) run$thin <- 2L * run$thin
  run
}

# The settings under which a fit that has just been judged goes on, or NULL if it is done.
next_run <- function(fit) {
  run <- fit$run
  rows <- fit$convergence$rows
  if (is.null(run$rule) || is_at_limit(fit) || meets_limits(rows, run$rule) || is_stuck(fit)) {
    return(NULL)
  }
  # Checks that have no hope are left out.
  growth <- min(0.6 * run$rule$ess / slowest_rows(rows, run$rule)$ess, 2, na.rm = TRUE)
  run_to_check(run, max(growth * run$iter, run$iter + 1))
}

is_at_limit <- function(fit) {
  !is.null(fit$run$rule) && fit$run$iter >= max(fit$run$rule$checks) && is_finished(fit)
}

# The diagnostics that all but the permitted share of the rows of each kind reach.
slowest_rows <- function(rows, limits) {
  kind <- row_kinds(rows, limits)
  list(rhat = slowest_value(rows$rhat, kind), ess = -slowest_value(-rows$ess, kind))
}

slowest_value <- function(x, kind) {
  limits <- lapply(split(x, kind), stats::quantile, 1 - convergence_limits$share, TRUE, type = 1)
  if (length(limits) > 0L) max(unlist(limits)) else NA_real_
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
