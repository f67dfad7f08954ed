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
  gamma_scores(x[complete], y[complete], weights, rep(1L, length(weights)), 1L)$estimate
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
  as.double(unclass(replace(x, is.na(x), NA)))
}

# Gamma in each of `cells` cells, and each observation's score: the derivative of its cell's
# gamma with respect to its weight. A cell with no untied pair has gamma NA and scores of zero.
gamma_scores <- function(x, y, weights, cell, cells) {
  partners <- partner_weights(x, y, weights, cell)
  excess <- partners$concordant - partners$discordant
  untied <- partners$concordant + partners$discordant
  total <- sum_by(weights * untied, cell, cells)
  estimate <- ifelse(total > 0, sum_by(weights * excess, cell, cells) / total, NA_real_)
  score <- 2 * (excess - estimate[cell] * untied) / total[cell]
  list(estimate = estimate, score = replace(score, is.na(score), 0))
}

# For each observation, the total weight of the concordant and of the discordant ones in its cell.
partner_weights <- function(x, y, weights, cell) {
  x <- dense_rank(x)
  y <- dense_rank(y)
  if (max(y, 0L) > max(x, 0L)) {
    return(partner_weights(y, x, weights, cell))
  }
  sorted <- order(cell, x, y, method = "radix")
  first <- run_starts(cell[sorted]) | run_starts(x[sorted]) | run_starts(y[sorted])
  distinct <- integer(length(x))
  distinct[sorted] <- cumsum(first)
  kept <- sorted[first]
  weights <- sum_by(weights, distinct, length(kept))
  lapply(partners_by_bit(x[kept], y[kept] - 1L, weights, cell[kept]), `[`, distinct)
}

# Two unequal ranks of `y` share their leading bits and then differ in one. Each pass counts the
# pairs that first differ at one bit, by running sums along `x` within each prefix.
# The input is sorted by cell and then `x`.
partners_by_bit <- function(x, y, weights, cell) {
  concordant <- discordant <- numeric(length(x))
  while (any(y > 0L)) {
    prefix <- y %/% 2L
    sorted <- order(cell, prefix, method = "radix")
    high <- y[sorted] %% 2L
    low <- 1L - high
    new_block <- run_starts(cell[sorted]) | run_starts(prefix[sorted])
    block <- run_limits(new_block)
    tie <- run_limits(new_block | run_starts(x[sorted]))
    lows <- flanking_sums(weights[sorted] * low, block, tie)
    highs <- flanking_sums(weights[sorted] * high, block, tie)
    concordant[sorted] <- concordant[sorted] + high * lows$before + low * highs$after
    discordant[sorted] <- discordant[sorted] + high * lows$after + low * highs$before
    y <- prefix
  }
  list(concordant = concordant, discordant = discordant)
}

flanking_sums <- function(values, block, tie) {
  running <- c(0, cumsum(values))
  list(
    before = running[tie$start] - running[block$start],
    after = running[block$beyond] - running[tie$beyond]
  )
}

run_starts <- function(x) {
  c(TRUE, x[-1L] != x[-length(x)])[seq_along(x)]
}

# For each element, the position where its run starts and the first position beyond the run.
run_limits <- function(starts) {
  positions <- c(which(starts), length(starts) + 1L)
  run <- cumsum(starts)
  list(start = positions[run], beyond = positions[run + 1L])
}

dense_rank <- function(x) {
  match(x, sort(unique(x)))
}

# Sums of `values` for each index from 1 to `size`.
sum_by <- function(values, index, size) {
  sums <- numeric(size)
  sums[unique(index)] <- rowsum(as.double(values), index, reorder = FALSE)
  sums
}
