# The rule of a run without `iter`: the lengths at which it is checked, and what stops it there.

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
    rhat = 1.04, ess = 130, worst_rhat = convergence_limits$worst_rhat
  )
}

# A rule allows as much work as so many sweeps of the largest subsample take, and never fewer.
bounded_sweeps <- 3200

# The run without the checks that `model` would take too long to reach.
bounded_run <- function(run, model) {
  if (is.null(run$rule)) {
    return(run)
  }
  most <- bounded_sweeps * subsample_limits$work / sweep_work(model$record)
  run$rule$checks <- run$rule$checks[run$rule$checks <= max(most, bounded_sweeps, run$iter)]
  run
}

# The settings that take a run to its first check at `iter` sweeps or later, or else to its last.
run_to_check <- function(run, iter) {
  checks <- run$rule$checks
  run$iter <- min(checks[checks >= iter], max(checks))
  while (run$iter %/% run$thin > run$rule$most_draws) run$thin <- 2L * run$thin
  run
}
