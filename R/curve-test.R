# One test of a whole curve, for test_change() and check_fit().

# The weight of each order of shape in time: 0 is the level, 1 the trend, 2 a hump, and so on. The
# test has most power for those three, and some for any shape.
order_weights <- function(order) {
  1 / (1 + (order / 2.33)^5) + 0.2 / (1 + order)^2 * (order > 4)
}

# Some of the cells that a result keeps. Their errors are single-precision draws, in standard
# errors.
cells_at <- function(cells, used) {
  errors <- function() {
    bytes <- matrix(cells$errors, 4L * draw_count)[, used]
    matrix(readBin(bytes, "double", length(bytes) / 4, size = 4L, endian = "little"), draw_count)
  }
  c(lapply(cells[c("ratio", "size", "fitted")], `[`, used), scale = cells$scale, errors = errors)
}

# Those cells' estimates, with their precision and errors if their true values are `null`.
null_cells <- function(cells, null) {
  variance <- pmax(scale_link(cells$scale)$slope(null), 1e-12) / cells$size
  errors <- cells$errors() * rep(sqrt(variance), each = draw_count)
  list(values = cells$ratio, precision = 1 / variance, errors = errors)
}

#' Whether a curve's `values` at its `times` differ from zero, or if `constant` from each other
#'
#' @param curve A list of those, with the `precision` of each value, and draws of their `errors` if
#'   they do not differ.
#' @param design_df The degrees of freedom of the errors' covariance.
#' @return The `statistic`, its `df` and `p_value`, and draws of it under the `null` hypothesis.
#' @noRd
curve_test <- function(curve, design_df) {
  test <- list(statistic = NA_real_, df = NA_real_, design_df = design_df, p_value = NA_real_)
  constant <- isTRUE(curve$constant)
  if (length(curve$values) <= constant || design_df < 1) {
    return(test)
  }
  contrasts <- shape_contrasts(curve$times, curve$precision)
  errors <- curve$errors %*% contrasts
  variance <- colMeans(errors^2)
  order <- seq_along(variance) - 1L
  used <- which(order >= constant & variance > 1e-10 * max(variance))
  if (length(used) == 0) {
    return(test)
  }
  scale <- sqrt(proportions(order_weights(order[used])) / variance[used])
  errors <- errors[, used, drop = FALSE] * rep(scale, each = nrow(errors))
  shares <- eigen(crossprod(errors) / nrow(errors), TRUE, only.values = TRUE)$values
  shares <- shares[shares > 1e-8]
  test$statistic <- sum((scale * crossprod(contrasts, curve$values)[used])^2)
  test$df <- 1 / sum(shares^2)
  test$p_value <- weighted_f_tail(test$statistic, shares, design_df)
  c(test, list(null = rowSums(errors^2)))
}

# Step down from the least p-value. Each counts as the least of so many independent tests as those
# left are worth, which the draws show at levels that they can resolve.
adjusted_p_values <- function(tests) {
  p <- vapply(tests, `[[`, 0, "p_value")
  sorted <- order(p, decreasing = TRUE, na.last = NA)
  least <- 1
  for (k in seq_along(sorted)) {
    null <- tests[[sorted[k]]]$null
    own <- rank(-null) / length(null)
    least <- pmin(least, own)
    level <- min(max(p[sorted[k]], 40 / length(null)), 0.5)
    worth <- log1p(-mean(least <= level)) / log1p(-mean(own <= level))
    p[sorted[k]] <- -expm1(min(max(worth, 1, na.rm = TRUE), k) * log1p(-p[sorted[k]]))
  }
  replace(p, rev(sorted), cummax(p[rev(sorted)]))
}

# A column for each order of shape: a level, a line and then cosines, each made orthogonal to the
# earlier ones under the `precision`.
shape_contrasts <- function(times, precision) {
  count <- length(times)
  shapes <- cos(pi * outer((rank(times) - 0.5) / count, seq_len(count) - 1L))
  if (count > 1) shapes[, 2] <- (times - mean(times)) / diff(range(times))
  root <- sqrt(precision / max(precision))
  root * qr.Q(qr(root * shapes, tol = 0))
}

# The chance that a sum of chi-squares with these `shares`, over an independent estimate of their
# variance on `df` degrees of freedom, exceeds `x`.
weighted_f_tail <- function(x, shares, df) {
  if (length(shares) == 1 || x <= 0) {
    return(stats::pf(x / sum(shares), 1, df, lower.tail = FALSE))
  }
  # survey's cost grows with the degrees of freedom, which beyond this many make no difference.
  unname(survey::pFsum(x, rep(1, length(shares)), shares, min(floor(df), 2000), lower.tail = FALSE))
}
