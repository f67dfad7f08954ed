# Direct estimates in cells of interviews, and each person's linearised influence on them.
#
# A quantity is a pair of variables or a marginal. Its error in a cell is, to first order, the
# weighted total over people of their influence, so `survey` can give its design variance.

# One matrix per quantity, with a column for each of its variables and a row per interview.
quantity_values <- function(panel, what) {
  values <- function(variables) {
    columns <- panel$answers[, variables$outcome, drop = FALSE]
    for (k in which(!is.na(variables$level))) {
      columns[, k] <- columns[, k] == variables$level[k]
    }
    columns
  }
  if (what == "marginal") {
    variables <- marginal_table(panel)
    return(list(count = nrow(variables), get = function(k) values(variables[k, ])))
  }
  variables <- variable_table(panel)
  pairs <- pair_table(panel)
  list(
    count = nrow(pairs),
    get = function(k) values(variables[c(pairs$first[k], pairs$second[k]), ])
  )
}

# The weighted mean (one column of `values`) or gamma (two) of each cell, and each row's score.
cell_scores <- function(values, weights, cell, cells) {
  if (ncol(values) == 2L) {
    return(gamma_scores(values[, 1L], values[, 2L], weights, cell, cells))
  }
  # Measuring from one of the cell's own values gives a constant cell scores of exactly zero.
  origin <- values[match(seq_len(cells), cell), 1L]
  offsets <- values[, 1L] - origin[cell]
  total <- sum_by(weights, cell, cells)
  average <- sum_by(weights * offsets, cell, cells) / total
  list(estimate = origin + average, score = (offsets - average[cell]) / total[cell])
}

# Scores summed over each person's interviews in a cell: the entries of a sparse matrix.
person_influence <- function(panel, person, cell, score) {
  key <- person + length(panel$ids) * (cell - 1)
  first <- !duplicated(key)
  value <- rowsum(score, key, reorder = FALSE)
  list(person = person[first], cell = cell[first], value = as.vector(value))
}

# The people by `cells` matrix of that influence.
influence_matrix <- function(panel, influence, cells) {
  column <- match(influence$cell, cells)
  kept <- !is.na(column)
  dense <- matrix(0, length(panel$ids), length(cells))
  dense[cbind(influence$person[kept], column[kept])] <- influence$value[kept]
  dense
}

# The effective number of people behind each cell's variance: about the number who gave the
# answer when it is rare, and a third or more of the cell when it is common.
influence_support <- function(panel, influence, cells) {
  squares <- (panel$weights[influence$person] * influence$value)^2
  total <- sum_by(squares, influence$cell, cells)
  ifelse(total > 0, 1 / sum_by((squares / total[influence$cell])^2, influence$cell, cells), 0)
}

# For each cell, the interviews away from the most common value, in the variable that has fewest.
# Gamma compares these with the rest, so their number limits its support whatever the scores say.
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

# Design variances of the cells that have any influence, and zero for the others. Taking a few
# columns at a time avoids the cost of covariances between all cells.
influence_variances <- function(panel, influence, cells) {
  variances <- numeric(cells)
  live <- unique(influence$cell[influence$value != 0])
  for (chunk in split(live, ceiling(seq_along(live) / 50))) {
    variances[chunk] <- diag(design_covariance(panel, influence_matrix(panel, influence, chunk)))
  }
  pmax(variances, 0)
}
