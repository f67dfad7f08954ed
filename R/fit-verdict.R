# Whether the diagnostics of a fit's monitored rows meet the limits of its verdict, or of its rule.

# A quantity that is undefined or constant has no R-hat, and says nothing about the chains.
judge_convergence <- function(rows) {
  rows <- rows[!is.na(rows$rhat), ]
  rownames(rows) <- NULL
  shares <- passing_shares(rows, convergence_limits)
  list(
    converged = meets_limits(rows, convergence_limits), share = min(shares, nrow(rows)),
    what = names(shares), rows = rows
  )
}

is_passing <- function(rows, limits) {
  (rows$rhat <= limits$rhat & rows$ess >= limits$ess) %in% TRUE
}

# Gammas and marginals count apart, or the many gammas would outvote the marginals. Under a stopping
# rule so do the groups of each covariate, since a result has those of one.
row_kinds <- function(rows, limits) {
  covariate <- if (!is.null(limits[["checks"]])) sub(" = .*", "", rows[["group"]])
  trimws(paste(rows$quantity, covariate))
}

passing_shares <- function(rows, limits) {
  vapply(split(is_passing(rows, limits), row_kinds(rows, limits)), mean, 0)
}

has_enough_passing <- function(rows, limits) {
  nrow(rows) > 0L && all(passing_shares(rows, limits) >= 1 - convergence_limits$share - 1e-9)
}

has_wild_row <- function(rows, limits = convergence_limits) {
  any(rows$rhat > limits$worst_rhat)
}

meets_limits <- function(rows, limits) {
  has_enough_passing(rows, limits) && !has_wild_row(rows, limits)
}

# Version 0.2.0 saved verdicts that passed whatever the worst row was.
has_converged <- function(fit) {
  isTRUE(fit$convergence$converged) && !has_wild_row(fit$convergence$rows)
}

# A run that was cut short has no verdict, and one that an old format cannot vouch for is NA.
is_judged <- function(fit) {
  !is.na(fit$convergence$converged %||% NA)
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
