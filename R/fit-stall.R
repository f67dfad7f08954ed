# Whether more sweeps would be in vain, and which outcomes are at fault.

# While chains mix, the excess of R-hat squared over 1 falls in proportion to their length, so to a
# quarter of what it was in the first quarter of the draws. It has stopped falling if it keeps the
# share `kept`. Before `patience` sweeps, a chain may just be leaving its start.
# A small effective sample size is too rough to be scaled up by more than `ess_growth`.
stall_limits <- list(kept = 0.5, patience = 1600L, ess_growth = 4)

has_stalled <- function(fit, ...) {
  !has_converged(fit) && is_stuck(fit, ...)
}

# R-hat has stopped falling, in the slowest rows or the worst one, and they would miss their limits
# after `most_iter` sweeps even if the chains mixed from now on. Without the second condition, the
# noise in R-hat would stop runs that are merely slow. The limits are the verdict's, until a fit has
# converged: it can then still be stuck short of the rule's margin.
is_stuck <- function(fit, most_iter = sweeps_within_reach(fit)) {
  rows <- fit$convergence$rows
  if (is.null(rows[["early_rhat"]]) || nrow(rows) == 0L || fit$run$iter < stall_limits$patience) {
    return(FALSE)
  }
  limits <- (if (has_converged(fit)) fit$run$rule) %||% convergence_limits
  excess <- function(rhat) c(slowest_value(rhat, row_kinds(rows, limits)), max(rhat))^2 - 1
  now <- excess(rows$rhat)
  early <- excess(replace(rows$early_rhat, is.na(rows$early_rhat), Inf))
  wanted <- c(limits$rhat, limits$worst_rhat)^2 - 1
  growth <- most_iter / fit$run$iter
  too_few <- growth <= stall_limits$ess_growth &&
    isTRUE(slowest_rows(rows, limits)$ess * growth < limits$ess)
  out_of_reach <- now / growth > wanted | c(too_few, FALSE)
  any(now > wanted & now >= stall_limits$kept * early & out_of_reach)
}

# The limit of the rule. A run of a given length is allowed as much, or else to double.
sweeps_within_reach <- function(fit) {
  max(fit$run$rule$checks %||% c(default_run("extended")$most_iter, 2 * fit$run$iter))
}

# The fewest outcomes without which the other rows have converged, found by taking out the one with
# the largest share of failing rows at a time. A pair's row counts against both of its outcomes.
outcomes_at_fault <- function(fit) {
  rows <- fit$convergence$rows
  variables <- rbind(variable_table(fit$panel), marginal_table(fit$panel))
  columns <- rows[intersect(c("var1", "var2", "variable"), names(rows))]
  outcomes <- lapply(columns, function(name) variables$outcome[match(name, variables$variable)])
  outcomes <- do.call(cbind, outcomes)
  faulty <- integer()
  while (nrow(rows) > 0L && !meets_limits(rows, convergence_limits)) {
    failed <- if (has_enough_passing(rows, convergence_limits)) {
      rows$rhat > convergence_limits$worst_rhat
    } else {
      !is_passing(rows, convergence_limits)
    }
    shares <- tapply(rep(failed, ncol(outcomes)), c(outcomes), mean)
    worst <- as.integer(names(shares)[shares == max(shares)])
    faulty <- c(faulty, worst)
    left <- rowSums(array(outcomes %in% worst, dim(outcomes))) == 0
    rows <- rows[left, ]
    outcomes <- outcomes[left, , drop = FALSE]
  }
  names(fit$panel$outcomes)[faulty]
}

# A sentence for a run that more sweeps are not likely to mend, else NULL.
describe_fault <- function(fit) {
  stalled <- has_stalled(fit)
  if (stalled || (is_at_limit(fit) && !has_converged(fit) && nrow(fit$convergence$rows) > 0L)) {
    paste0(
      if (stalled) "R-hat has stopped falling. ", "The chains disagree on ",
      cli::pluralize("{outcomes_at_fault(fit)}"), "."
    )
  }
}

# cli bullets on what to try instead of more sweeps.
stall_advice <- function(fit) {
  c(
    i = "More sweeps are not likely to help.",
    i = if (!is_comparison(fit) && !identical(fit$options[["clusters"]], 1)) {
      "Fit again with {.code options = model_options(clusters = 1)}."
    },
    i = "For an outcome at fault, merge rare levels, take the logarithm of a skewed amount, or make
         an answer that never changes a covariate. Or leave it out.",
    i = "For associations and marginals, {.code method = \"smooth\"} needs no chains."
  )
}
