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
  gaps <- abs(outer(seq_len(times), seq_len(times), "-"))
  window <- Matrix::Diagonal(nrow(question$groups)) %x%
    Matrix::Matrix(1 * (gaps <= thin_limits$reach * (times - 1)), sparse = TRUE)
  near <- function(x) as.vector(window %*% sum_by(x, observations$cell, count))
  values <- observations[intersect(c("x", "y"), names(observations))]
  corner <- Reduce(function(corner, x) {
    rank <- dense_rank(x)
    if (max(rank, 0) > 2) rank <- cumsum(tabulate(rank))[rank]
    2 * corner + (rank > (near(rank) / near(1 + 0 * rank))[observations$cell])
  }, values, 0)
  people <- lapply(seq_len(2^length(values)) - 1, function(own) {
    inside <- corner == own
    seen <- Matrix::sparseMatrix(
      observations$person[inside], observations$cell[inside], x = 1,
      dims = c(max(observations$person, 1), count)
    )
    diff((seen %*% window)@p)
  })
  do.call(pmin, people) < thin_limits$people |
    rep(is.null(observations$y) & lacks_stratum(question, observations), each = times)
}

lacks_stratum <- function(question, observations) {
  groups <- nrow(question$groups)
  group <- (observations$cell - 1L) %/% length(question$times) + 1L
  key <- group + groups * (observations$stratum - 1L)
  held <- matrix(tabulate(key, groups * nrow(question$strata)) > 0, groups)
  rowSums(held) < sum(colSums(held) > 0)
}
