# One group's regression in the core, which gives each cell's coefficients and each observation's
# influence on them.

initial_splines <- list(
  # Degrees of freedom in time. The initial regression need only be near enough for one step.
  intercept_df = 5L, slope_df = 2L,
  # Each needs this many answers for each term, or it would fit away its own residuals.
  answers = 10
)

#' @param rows,cell,weight The group's observations, with the cell of each among `count`.
#' @return Why each of the frame's columns is `undefined`, or NA, and unestimable_columns() as
#'   `found`. Where any can be fitted, also these, whose terms are those of core_terms():
#'   * `start` [cell, term], and each observation's `scores` [row, term], of the steps of
#'     changing terms and the estimates of `constant` ones;
#'   * `information` [cell, term], and for each cell what is `carried` by the constant terms;
#'   * `restore(gradient)`, which takes a matrix [cell, column of the frame] of derivatives to the
#'     terms, and the `coefficients` [cell, column] at the start.
#' @noRd
group_regression <- function(frame, rows, cell, count, weight) {
  found <- unestimable_columns(frame, rows, cell)
  if (length(found$kept) == 0) {
    return(list(undefined = found$reason, found = found))
  }
  weight <- weight / mean(weight)
  terms <- core_terms(frame, rows, found$kept, cell, count, weight)
  data <- likelihood_rows(frame, rows, terms$x, weight)
  constant <- c(terms$constant, rep(TRUE, ncol(data$x) - ncol(terms$x)))
  ends <- cumsum(tabulate(cell[data$row], count))
  fit <- from_core(rust_regression(c(data, list(
    weight = weight[data$row], cells = list(before = c(0L, ends[-count]), end = ends),
    intercept = terms$intercept, terms = term_bases(constant, terms$intercept, cell, count, data)
  ))))
  fit$scores <- unname(rowsum(fit$scores, data$row))
  fit$start[, 1] <- fit$start[, 1] + data$level
  own <- seq_along(terms$column)
  restore <- function(gradient) {
    gradient <- cbind(gradient, 0)[, terms$column, drop = FALSE]
    if (terms$intercept) gradient <- gradient - gradient[, 1] * terms$means
    cbind(gradient / rep(terms$scale, each = count), matrix(0, count, length(constant) - max(own)))
  }
  coefficients <- vapply(seq_len(ncol(frame$x)), function(k) {
    rowSums(restore(unit_gradient(k, count, ncol(frame$x))) * fit$start)
  }, numeric(count))
  separated <- seq_along(found$reason) %in% terms$column[fit$separated[own]] & is.na(found$reason)
  # The core's intercept is of centred columns, and so diverges with any of them.
  others <- separated & !frame$terms$intercept
  reference <- rows[rowSums(frame$x[rows, others, drop = FALSE] != 0) == 0]
  if (length(unique(frame$y[reference])) > 1) separated <- others
  cause <- paste(frame$terms$term, "predicts the response perfectly (separation)")
  c(fit, list(
    undefined = ifelse(separated, cause, found$reason), found = found, constant = constant,
    restore = restore, coefficients = matrix(coefficients, count), weight = weight,
    separated_columns = which(separated)
  ))
}

# A row for each of `count` cells, which is zero where there is no observation.
cell_means <- function(x, weight, cell, count) {
  means <- matrix(0, count, ncol(x))
  means[observed_values(cell), ] <- rowsum(weight * x, cell) / c(rowsum(weight, cell))
  means
}

unit_gradient <- function(k, count, columns) {
  matrix(1 * (seq_len(columns) == k), count, columns, byrow = TRUE)
}

# The core's terms `x`: an intercept, and the other columns less their `means` in each cell and over
# their `scale`. Each has its `column` of the frame, and the ordinal family's intercept one beyond.
core_terms <- function(frame, rows, kept, cell, count, weight) {
  first <- which(frame$terms$intercept)
  intercept <- length(first) > 0 || frame$family$name == "ordinal"
  others <- setdiff(kept, first)
  x <- frame$x[rows, others, drop = FALSE]
  means <- matrix(0, count, ncol(x))
  if (intercept) means <- cell_means(x, weight, cell, count)
  x <- x - means[cell, , drop = FALSE]
  scale <- pmax(sqrt(colMeans(x^2)), 1e-150)
  list(
    x = unname(cbind(matrix(1, length(rows), intercept), x / rep(scale, each = length(rows)))),
    intercept = intercept, column = c(if (intercept) min(first, ncol(frame$x) + 1L), others),
    means = cbind(matrix(0, count, intercept), means), scale = c(rep(1, intercept), scale),
    constant = c(rep(FALSE, intercept), frame$terms$constant[others])
  )
}

# The likelihood's rows, each with the `row` of its observation. The offset holds a fair start for
# the first term, which is its `level`.
likelihood_rows <- function(frame, rows, x, weight) {
  y <- frame$y[rows]
  offset <- frame$offset[rows]
  if (frame$family$name == "ordinal") {
    return(ordinal_rows(dense_rank(y), x, offset, weight))
  }
  average <- function(values) mean(weight * values)
  level <- any(frame$terms$intercept) * switch(frame$family$name,
    gaussian = average(y - offset),
    binomial = stats::qlogis(average(y)) - average(offset),
    poisson = log(average(y) / average(exp(offset - max(offset)))) - max(offset)
  )
  family <- match(frame$family$name, c("gaussian", "binomial", "poisson"))
  list(
    x = x, y = y, offset = offset + level, family = rep(family, length(y)), row = seq_along(y),
    level = level
  )
}

# Under proportional odds an answer passes the threshold below it and fails the one above, and an
# inner one also has the gap between them. The thresholds after the first are constant terms.
ordinal_rows <- function(y, x, offset, weight) {
  top <- max(y)
  thresholds <- stats::qlogis(cumsum(sum_by(weight, y, top))[-top] / sum(weight)) + mean(offset)
  parts <- which(rbind(y > 1, y < top, y > 1 & y < top), arr.ind = TRUE)
  row <- parts[, 2]
  is_gap <- parts[, 1] == 3
  at <- function(level) 1 * outer(level, seq_len(top - 1), "==")
  signs <- at(y[row]) * c(0, -1, 1)[parts[, 1]] - at(y[row] - 1) * (parts[, 1] != 2)
  list(
    x = cbind(x[row, , drop = FALSE] * !is_gap, signs[, -1, drop = FALSE]),
    y = 1 * (parts[, 1] == 1),
    offset = offset[row] * (!is_gap) + drop(signs %*% thresholds), family = 2L + 2L * is_gap,
    row = unname(row), level = 0
  )
}

# Each changing term's constant and natural spline, at the cells.
term_bases <- function(constant, intercept, cell, count, data) {
  seen <- observed_values(cell)
  # A rare answer tells no more than the people who gave it.
  answers <- if (data$family[1] == 1L) length(cell) else min(sum(data$y > 0), sum(data$y != 1))
  room <- max(answers %/% (initial_splines$answers * length(constant)) - 1, 0)
  basis <- function(df) {
    df <- min(df, room, length(seen) - 1L)
    knots <- stats::quantile(seen, seq(0, 1, length.out = df + 1L), names = FALSE)
    list(basis = cbind(rep(1, count), if (df > 0) {
      splines::ns(seq_len(count), knots = knots[-c(1, df + 1L)], Boundary.knots = range(knots))
    }))
  }
  bases <- rep(list(basis(initial_splines$slope_df)), length(constant))
  if (intercept) bases[[1]] <- basis(initial_splines$intercept_df)
  replace(bases, constant, list(list(basis = NULL)))
}
