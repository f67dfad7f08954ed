# Weighted counts of concordant and discordant pairs, in n log n time.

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
