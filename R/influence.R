# From observations' scores to people's influence on the cells of a result, and to its variance.

# A sparse matrix [person, cell] of weighted scores, summed over each person's observations.
person_influence <- function(panel, observations, score, cells) {
  Matrix::sparseMatrix(
    observations$person, observations$cell,
    x = observations$weight * score, dims = c(length(panel$ids), cells)
  )
}

# The design covariance of combinations of the cells' errors, a column of `combinations` each.
score_covariance <- function(panel, observations, score, combinations) {
  by_interview <- Matrix::sparseMatrix(
    observations$interview, observations$cell,
    x = observations$response * score, dims = c(length(panel$person), nrow(combinations))
  )
  interview_covariance(panel, by_interview %*% Matrix::Matrix(1 * combinations, doDiag = FALSE))
}

# The effective number of people behind each cell's variance: about the number who gave the
# answer when it is rare, and a third or more of the cell when it is common.
influence_support <- function(influence) {
  squares <- (influence / max(abs(influence), .Machine$double.xmin))^2
  support <- Matrix::colSums(squares)^2 / Matrix::colSums(squares^2)
  replace(support, !is.finite(support), 0)
}

# For each cell, the interviews away from the most common value, in the variable that has fewest.
# An association compares these with the rest, so their number limits its support.
minority_counts <- function(values, cell, cells) {
  counts <- lapply(seq_len(ncol(values)), function(column) {
    key <- cell + cells * (match(values[, column], values[, column]) - 1)
    ties <- tabulate(match(key, key), length(key))
    commonest <- numeric(cells)
    commonest[cell[order(ties)]] <- sort(ties)
    tabulate(cell, cells) - commonest
  })
  do.call(pmin, counts)
}
