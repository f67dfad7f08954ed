#' Test whether each curve changes over time
#'
#' For each curve of a result, tests that it is constant. On the value of [differences()], tests
#' that the difference is zero at all times (for odds ratios, that their ratio is one).
#'
#' The test is of the sample's own estimates, before any smoothing, and its null distribution is the
#' design's. So it has its stated size whatever the model or the smoother make of the curve. The
#' estimates are split into a level (for differences), a trend, a hump and ever finer shapes, each
#' in its own standard errors. The statistic is the weighted mean of their squares, with weights 1,
#' 0.80, 0.34, 0.13 and so on: it has most power for levels and trends, and some for any shape. It
#' is referred to its distribution as a sum of chi-squares, allowing for the design's degrees of
#' freedom, as in Rao and Scott's (1984) tests. Methods that do not use the design, such as
#' `"paper"`, are tested on their draws.
#'
#' Each row stands for the interviews that are nearest to it, within the range of the result's
#' times. Rows with `n = 0` are left out. To test a span of time, subset the rows first. The
#' p-values are not adjusted for the number of curves: see [stats::p.adjust()].
#'
#' @param x The value of [associations()], [marginals()], [regressions()] or [differences()], or
#'   some of its rows.
#' @return A data frame with a row per curve: its naming columns, the number of `times` tested, the
#'   `statistic`, its effective degrees of freedom `df`, the `design_df`, and the `p_value`. That is
#'   `NA` for a curve that is undefined, is observed at too few times, or has no design-based
#'   interval.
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
  if (!inherits(x, "mixedsurvey_result") || !is.null(attr(x, "about")$summary)) {
    abort_argument(
      x, "x", "the value of associations(), marginals(), regressions() or their differences()"
    )
  }
  stored <- unique(stored_rows(x))
  draws <- attr(x, "draws")
  between <- attr(x, "about")$between
  keys <- draws$keys[stored, , drop = FALSE]
  curves <- curve_rows(keys)
  if (is.null(between) && all(lengths(curves) < 2)) {
    abort_input(c(
      "A change needs at least two times, and {.arg x} has one.",
      i = "Ask for more {.arg times}."
    ), "mixedsurvey_error_times")
  }
  tests <- lapply(curves, function(rows) {
    df <- min(draws$df[stored[rows]])
    rows <- stored[rows][draws$n[stored[rows]] > 0 & is.finite(draws$values[1, 1, stored[rows]])]
    tested <- if (length(rows) <= is.null(between)) {
      list()
    } else if (is.null(draws$sample$cells[[draws$sample$rows$quantity[rows[1]]]])) {
      drawn_curve(draws, rows, between)
    } else {
      sample_curve(draws$sample, rows, between)
    }
    cbind(times = length(rows), curve_test(
      tested$values, tested$times, tested$precision, tested$covariance, df,
      isTRUE(tested$constant)
    ))
  })
  table <- list2DF(c(
    keys[vapply(curves, `[`, 0L, 1L), names(keys) != "time", drop = FALSE], do.call(rbind, tests)
  ))
  structure(table, names = make.unique(names(table)), about = attr(x, "about"))
}

# What curve_test() takes, from the linked draws of some rows.
drawn_curve <- function(draws, rows, between) {
  linked <- linked_draws(draws, rows)
  covariance <- stats::cov(linked)
  used <- which(diag(covariance) > 0)
  list(
    values = colMeans(linked)[used], times = as.double(draws$keys$time[rows[used]]),
    precision = 1 / diag(covariance)[used], covariance = covariance[used, used, drop = FALSE],
    constant = is.null(between)
  )
}

# The same from the sample's cells. Variances are taken at the values that the null hypothesis
# gives, as in a score test, so that a rare answer that happens to be absent does not look precise.
sample_curve <- function(sample, rows, between) {
  cells <- sample$cells[[sample$rows$quantity[rows[1]]]]
  place <- function(at, group) at + length(sample$grid) * (group - 1L)
  own <- sample$rows[rows, ]
  if (is.null(between) || identical(between, "time")) {
    at <- if (is.null(between)) {
      cells_nearest(sample, own$time)
    } else {
      unique(nearest_index(c(own$other_time[1], own$time), sample$grid))
    }
    at <- sort(at[cells$size[at, own$group[1]] > 0])
    used <- place(at, own$group[1])
    null <- stats::weighted.mean(cells$pilot[used], cells$size[used])
    return(c(null_cells(cells, used, null), list(times = sample$grid[at], constant = TRUE)))
  }
  at <- cells_nearest(sample, own$time)
  at <- at[cells$size[at, own$group[1]] > 0 & cells$size[at, own$other_group[1]] > 0]
  used <- c(place(at, own$group[1]), place(at, own$other_group[1]))
  by_time <- function(x) rowSums(matrix(x, ncol = 2))
  null <- by_time((cells$size * cells$pilot)[used]) / by_time(cells$size[used])
  both <- null_cells(cells, used, c(null, null))
  contrast <- cbind(diag(length(at)), -diag(length(at)))
  list(
    values = drop(contrast %*% both$values), times = sample$grid[at],
    precision = 1 / by_time(1 / both$precision),
    covariance = contrast %*% tcrossprod(both$covariance, contrast)
  )
}

# Some cells' estimates, with their precision and covariance if their true values are `null`.
null_cells <- function(cells, used, null) {
  variance <- scale_link(cells$scale)$slope(null) / cells$size[used]
  list(
    values = cells$ratio[used], precision = 1 / variance,
    covariance = cells$errors[used, used, drop = FALSE] * tcrossprod(sqrt(variance))
  )
}

# The times of the grid, within the result's range, whose nearest time is one of `times`.
cells_nearest <- function(sample, times) {
  span <- range(nearest_index(sample$times, sample$grid))
  inside <- seq(span[1], span[2])
  nearest <- sample$times[nearest_index(sample$grid[inside], sample$times)]
  union(inside[nearest %in% times], nearest_index(times, sample$grid))
}
