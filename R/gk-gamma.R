#' Goodman and Kruskal's gamma
#'
#' The weighted share of concordant pairs of observations minus that of discordant pairs, among
#' the pairs that are tied on neither variable. A pair's weight is the product of its two
#' weights. The cost grows as `n log n`.
#'
#' @param x,y Vectors of one length whose values have an order: numbers, logicals, dates, ordered
#'   factors, or factors with at most two levels. Observations missing either value are left out.
#' @param weights Optional weights, finite and not negative. Their scale does not matter.
#' @return One number from -1 to 1, or `NA` when every pair is tied.
#' @seealso [direct_associations()] for all pairs of a panel, with intervals.
#' @examples
#' gk_gamma(mtcars$cyl, mtcars$gear)
#' gk_gamma(mtcars$cyl, mtcars$gear, weights = mtcars$wt)
#' @export
gk_gamma <- function(x, y, weights = NULL) {
  x <- ordered_values(x, "x")
  y <- ordered_values(y, "y")
  weights <- weights %||% rep(1, length(x))
  if (length(y) != length(x) || length(weights) != length(x)) {
    abort_input(
      "{.arg x}, {.arg y} and any {.arg weights} must have the same length.",
      class = "mixedsurvey_error_argument"
    )
  }
  complete <- !is.na(x) & !is.na(y)
  weights <- weights[complete]
  if (!is.numeric(weights) || !all(is.finite(weights) & weights >= 0)) {
    abort_input(
      c(
        "{.arg weights} must be numbers that are finite, not missing and not negative.",
        i = "Give a weight of 0 to leave an observation out."
      ),
      class = "mixedsurvey_error_argument"
    )
  }
  if (!any(weights > 0)) {
    return(NA_real_)
  }
  weights <- as.double(weights) / max(weights)
  ones <- rep(1L, length(weights))
  nothing <- list(starts = 0L, rows = integer(), values = numeric())
  gamma <- from_core(rust_direct(list(
    sample = list(
      interview = ones, person = 1L, time_rank = ones, stratum = ones, groups = 1L,
      design = list(dimensions = 0L, source = 1L, entries = nothing, features = nothing)
    ),
    quantity = list(
      x = x[complete], y = y[complete], weight = weights, scale = "correlation",
      moments = measure_of("gamma")$moments
    ),
    cells = list(before = 0L, end = length(ones)), errors = FALSE
  )))$ratio
  if (is.finite(gamma)) gamma else NA_real_
}

ordered_values <- function(x, name) {
  if (is.character(x) || (is.factor(x) && !is.ordered(x) && nlevels(x) > 2L)) {
    abort_input(
      c(
        "The values of {.arg {name}} have no order.",
        i = "Make it an ordered factor, or compare one level with the rest, as in {.code x == 'a'}."
      ),
      class = "mixedsurvey_error_argument"
    )
  }
  if (!typeof(x) %in% c("logical", "integer", "double")) {
    abort_argument(x, name, "a numeric, logical or ordered vector")
  }
  if (is.factor(x) && nlevels(x) > 2L) report_alphabetical(name, as_utf8(levels(x)))
  as.double(unclass(replace(x, is.na(x), NA)))
}
