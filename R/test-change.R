#' Test whether each curve changes over time
#'
#' For each curve of a result, tests that it is constant. On the value of [differences()], tests
#' that the difference is zero at all times (for odds ratios, that their ratio is one).
#'
#' The test is of the sample's own estimates, before any smoothing, and its null distribution is the
#' design's. So it has its stated size whatever the model or the smoother make of the curve. The
#' estimates are split into a level (for differences), a trend, a hump and ever finer shapes, each
#' in its own standard errors. The statistic is the weighted mean of their squares, with weights 1,
#' 0.99, 0.68, 0.22, 0.06 and so on: it has most power for simple shapes, and some for any. It is
#' referred to its distribution as a sum of chi-squares, allowing for the design's degrees of
#' freedom, as in Rao and Scott's (1984) tests. Methods that do not use the design, such as
#' `"paper"`, are tested on their draws.
#'
#' Each row stands for the interviews that are nearest to it, within the range of the result's
#' times. Rows with `n = 0` are left out. To test a span of time, subset the rows first.
#'
#' `p_adjusted` controls the family-wise error rate over all the curves of `x`. It is Westfall and
#' Young's step-down adjustment, from the curves' joint draws, and is never above Holm's.
#'
#' @param x The value of [associations()], [marginals()], [regressions()] or [differences()], or
#'   some of its rows.
#' @return A data frame with a row per curve: its naming columns, the number of `times` tested, the
#'   `statistic`, its effective degrees of freedom `df`, the `design_df`, the `p_value`, and
#'   `p_adjusted`. Those are `NA` for a curve that is undefined, is observed at too few times, or
#'   has no design-based interval.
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
    first <- draws$record$rows[rows[1], ]
    quantities <- c(first$quantity, first$other.quantity)
    tested <- if (length(rows) <= is.null(between)) {
      list()
    } else if (is.null(quantities) || any(lengths(draws$record$cells[quantities]) == 0)) {
      drawn_curve(draws, rows, between)
    } else {
      sample_curve(draws$record, rows, between)
    }
    c(list(times = length(rows)), curve_test(tested, df))
  })
  columns <- stats::setNames(nm = c("times", "statistic", "df", "design_df", "p_value"))
  table <- list2DF(c(
    keys[vapply(curves, `[`, 0L, 1L), names(keys) != "time", drop = FALSE],
    lapply(columns, by_quantity, parts = tests), list(p_adjusted = adjusted_p_values(tests))
  ))
  structure(table, names = make.unique(names(table)), about = attr(x, "about"))
}

# What curve_test() takes, from the linked draws of some rows.
drawn_curve <- function(draws, rows, between) {
  linked <- linked_draws(draws, rows)
  variance <- matrixStats::colVars(linked)
  used <- which(variance > 0)
  list(
    values = colMeans(linked)[used], times = as.double(draws$keys$time[rows[used]]),
    precision = 1 / variance[used], errors = scale(linked[, used, drop = FALSE], scale = FALSE),
    constant = is.null(between)
  )
}

# The same from the sample's cells. Variances are taken at the values that the null hypothesis
# gives, as in a score test, so that a rare answer that happens to be absent does not look precise.
sample_curve <- function(record, rows, between) {
  own <- record$rows[rows, ]
  side <- function(quantity, group, at) {
    cells_at(record$cells[[quantity[1]]], at + length(record$grid) * (group[1] - 1L))
  }
  at <- if (identical(between, "time")) {
    observed_values(nearest_index(c(own$other.time[1], own$time), record$grid))
  } else {
    sort(cells_nearest(record, own$time))
  }
  at <- at[side(own$quantity, own$group, at)$size > 0]
  if (is.null(between) || identical(between, "time")) {
    cells <- side(own$quantity, own$group, at)
    null <- stats::weighted.mean(cells$fitted, cells$size)
    return(c(null_cells(cells, null), list(times = record$grid[at], constant = TRUE)))
  }
  at <- at[side(own$other.quantity, own$other.group, at)$size > 0]
  sides <- list(side(own$quantity, own$group, at), side(own$other.quantity, own$other.group, at))
  total <- function(value) value(sides[[1]]) + value(sides[[2]])
  null <- total(function(cells) cells$size * cells$fitted) / total(function(cells) cells$size)
  alike <- sides[[1]]$scale == sides[[2]]$scale
  sides <- lapply(sides, function(cells) null_cells(cells, if (alike) null else cells$fitted))
  list(
    values = sides[[1]]$values - sides[[2]]$values, times = record$grid[at],
    precision = 1 / total(function(cells) 1 / cells$precision),
    errors = sides[[1]]$errors - sides[[2]]$errors
  )
}

# The times of the grid, within the result's range, whose nearest time is one of `times`.
cells_nearest <- function(record, times) {
  span <- range(nearest_index(record$times, record$grid))
  inside <- seq(span[1], span[2])
  nearest <- record$times[nearest_index(record$grid[inside], record$times)]
  union(inside[nearest %in% times], nearest_index(times, record$grid))
}
