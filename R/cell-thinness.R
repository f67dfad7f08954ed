# Which rows rest on too few people to be a finding.

thin_limits <- list(
  people = 5,
  # The times that are near to a row, as a share of the grid on each side.
  reach = 1 / 8
)

# A row is judged at the nearest time of the grid. One that is far from them all is thin too.
# `observe(k)` gives a quantity's observations on the grid.
thin_rows <- function(question, observe) {
  on_grid <- at_times(question, question$grid)
  thin <- vapply(seq_len(quantity_count(question)), function(k) {
    thin_cells(on_grid, observe(k))
  }, logical(cell_count(on_grid)))
  nearest <- nearest_index(question$times, question$grid)
  cells <- outer(nearest, length(question$grid) * (seq_len(nrow(question$groups)) - 1L), "+")
  beyond <- abs(grid_steps(question$grid, question$times) - nearest) >
    max(thin_limits$reach * (length(question$grid) - 1), 0.5) + 1e-6
  c(t(matrix(thin, cell_count(on_grid))[c(cells), , drop = FALSE])) | by_time(question, beyond)
}

# For each of the grid's cells, whether too few people near its time are in the emptiest corner of
# its table. A variable with many values is cut at its mean rank in that window. A standardised mean
# is also thin in a group that lacks a stratum altogether.
thin_cells <- function(question, observations) {
  times <- length(question$times)
  count <- cell_count(question)
  reach <- floor(thin_limits$reach * (times - 1))
  window <- abs(outer(seq_len(times), seq_len(times), "-")) <= reach
  near <- function(x) c(window %*% matrix(sum_by(x, observations$cell, count), times))
  interviews <- near(1 + 0 * observations$cell)
  values <- observations[intersect(c("x", "y"), names(observations))]
  corner <- Reduce(function(corner, x) {
    rank <- dense_rank(x)
    if (max(rank, 0) > 2) rank <- cumsum(tabulate(rank))[rank]
    2 * corner + (rank > (near(rank) / interviews)[observations$cell])
  }, values, 0)
  corners <- 2^length(values)
  people <- people_near(
    observations$person, observations$cell + count * corner, times, count * corners, reach
  )
  matrixStats::rowMins(matrix(people, count)) < thin_limits$people |
    rep(is.null(observations$y) & lacks_stratum(question, observations), each = times)
}

# For each of `count` cells, in runs of `times`, the distinct people within `reach` of it in its
# run. An interview adds its person to the windows that the one before did not reach.
people_near <- function(person, cell, times, count, reach) {
  sorted <- order(person, cell, method = "radix")
  cell <- cell[sorted]
  start <- cell - (cell - 1) %% times
  last <- pmin(cell + reach, start + times - 1)
  reached <- replace(c(0, last)[seq_along(last)], run_starts(person[sorted]), 0)
  first <- pmax(cell - reach, start, reached + 1)
  cumsum(tabulate(first, count) - tabulate(last + 1, count))
}

lacks_stratum <- function(question, observations) {
  groups <- nrow(question$groups)
  group <- (observations$cell - 1L) %/% length(question$times) + 1L
  key <- group + groups * (observations$stratum - 1L)
  held <- matrix(tabulate(key, groups * nrow(question$strata)) > 0, groups)
  rowSums(held) < sum(colSums(held) > 0)
}
