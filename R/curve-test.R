# One test of a whole curve, for test_change() and check_fit().

# The weight of each order of shape in time: 0 is the level, 1 the trend, 2 a hump, and so on. It
# halves by the second order and then falls as its cube, so the test has most power for simple
# shapes, and some for any.
order_weights <- function(order) {
  1 / (1 + (order / 1.6)^3)
}

#' Whether `values` at some `times` differ from zero, or if `constant` from each other
#'
#' @param precision The weight of each value.
#' @param covariance That of the values if they do not differ.
#' @param design_df The degrees of freedom of that covariance.
#' @noRd
curve_test <- function(values, times, precision, covariance, design_df, constant = FALSE) {
  test <- data.frame(statistic = NA_real_, df = NA_real_, design_df = design_df, p_value = NA_real_)
  if (length(values) <= constant || design_df < 1) {
    return(test)
  }
  contrasts <- shape_contrasts(times, precision)
  spread <- crossprod(contrasts, covariance %*% contrasts)
  order <- seq_along(values) - 1L
  used <- order >= constant & diag(spread) > 1e-10 * max(diag(spread))
  if (!any(used)) {
    return(test)
  }
  scale <- sqrt(proportions(order_weights(order[used])) / diag(spread)[used])
  shares <- eigen(spread[used, used] * tcrossprod(scale), TRUE, only.values = TRUE)$values
  shares <- shares[shares > 1e-8]
  test$statistic <- sum((scale * crossprod(contrasts, values)[used])^2)
  test$df <- 1 / sum(shares^2)
  test$p_value <- weighted_f_tail(test$statistic, shares, design_df)
  test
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
