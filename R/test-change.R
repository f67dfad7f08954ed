#' Test whether each curve changes over time
#'
#' For each curve of a result, tests that it is constant. On the value of [differences()], tests
#' that the difference is zero at all times (for odds ratios, that their ratio is one).
#'
#' The statistic is the sum over times of the squared distances from the curve's precision-weighted
#' mean, each in its own standard errors, on the scale of the link. Its distribution under no change
#' comes from the covariance of the draws between times, which includes the design's. It is matched
#' to an F distribution by Satterthwaite's approximation, as in Rao and Scott's (1984) tests. The
#' model smooths a curve towards a constant, so the test errs on the side of caution.
#'
#' Rows with `n = 0` are left out. To test a span of time, subset the rows first. The p-values are
#' not adjusted for the number of curves: see [stats::p.adjust()].
#'
#' @param x The value of [associations()], [marginals()] or [differences()], or some of its rows.
#' @return A data frame with a row per curve: its naming columns, the number of `times` tested, the
#'   F `statistic`, its degrees of freedom `df` and `design_df`, and the `p_value`. That is `NA` for
#'   a curve that is undefined, is observed at too few times, or has no design-based interval.
#' @references Rao, J. N. K. and Scott, A. J. (1984). On chi-squared tests for multiway contingency
#'   tables with cell proportions estimated from survey data. *Annals of Statistics* 12, 46-60.
#' @seealso `band = "simultaneous"` in [associations()] shows where a curve changes.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex")
#' test_change(gammas)
#' test_change(differences(gammas))
#' @export
test_change <- function(x) {
  if (!inherits(x, "mixedsurvey_result")) {
    abort_argument(x, "x", "the value of associations(), marginals() or differences()")
  }
  stored <- unique(stored_rows(x))
  draws <- attr(x, "draws")
  is_difference <- !is.null(attr(x, "about")$between)
  keys <- draws$keys[stored, , drop = FALSE]
  curves <- curve_rows(keys)
  if (!is_difference && all(lengths(curves) < 2)) {
    abort_input(c(
      "A change needs at least two times, and {.arg x} has one.",
      i = "Ask for more {.arg times}."
    ), "mixedsurvey_error_times")
  }
  tests <- lapply(curves, function(rows) curve_test(draws, stored[rows], is_difference))
  table <- list2DF(c(
    keys[vapply(curves, `[`, 0L, 1L), names(keys) != "time", drop = FALSE], do.call(rbind, tests)
  ))
  stats::setNames(table, make.unique(names(table)))
}

curve_test <- function(draws, rows, against_zero) {
  linked <- linked_draws(draws, rows)
  sd <- apply(linked, 2, stats::sd)
  used <- which(draws$n[rows] > 0 & sd > 0)
  test <- data.frame(
    times = length(used), statistic = NA_real_, df = NA_real_, design_df = min(draws$df[rows]),
    p_value = NA_real_
  )
  if (length(used) < 2 - against_zero || test$design_df < 1) {
    return(test)
  }
  linked <- linked[, used, drop = FALSE]
  if (!against_zero) linked <- linked - drop(linked %*% proportions(sd[used]^-2))
  standard <- linked / rep(sd[used], each = nrow(linked))
  covariance <- stats::cov(standard)
  test$statistic <- sum(colMeans(standard)^2) / sum(diag(covariance))
  test$df <- sum(diag(covariance))^2 / sum(covariance^2)
  test$p_value <- stats::pf(test$statistic, test$df, test$design_df, lower.tail = FALSE)
  test
}
