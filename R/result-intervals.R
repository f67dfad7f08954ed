# Posterior summaries of a result's rows, and the design's effect on their spread.

# The scale on which draws are stretched, so that they stay inside their range.
scale_link <- function(scale) {
  edge <- 1e-9
  switch(scale,
    gamma = list(to = function(x) atanh(pmin(pmax(x, edge - 1), 1 - edge)), from = tanh),
    share = list(
      to = function(x) stats::qlogis(pmin(pmax(x, edge), 1 - edge)), from = stats::plogis
    ),
    count = list(to = function(x) log(pmax(x, edge)), from = exp),
    mean = list(to = identity, from = identity)
  )
}

# Multiplies the variance of draws on the link scale by `inflation`, and keeps their mean.
stretch_draws <- function(x, inflation, link) {
  known <- is.finite(x)
  linked <- link$to(x[known])
  if (!is.finite(inflation) || inflation == 1 || length(unique(linked)) < 2) {
    return(x)
  }
  target <- mean(link$from(linked))
  deviation <- sqrt(inflation) * (linked - mean(linked))
  reach <- max(abs(deviation))
  gap <- function(shift) mean(link$from(link$to(target) + reach * shift + deviation)) - target
  if (!isTRUE(gap(-1) < 0 && gap(1) > 0)) {
    return(x)
  }
  shift <- stats::uniroot(gap, c(-1, 1), tol = 1e-10)$root
  x[known] <- link$from(link$to(target) + reach * shift + deviation)
  x
}

# The draws that a result reports for some of its rows: [draw, chain, row].
corrected_draws <- function(draws, rows) {
  values <- draws$values[, , rows, drop = FALSE]
  if (is.null(draws$inflation)) {
    return(values)
  }
  for (k in seq_along(rows)) {
    link <- scale_link(draws$scale[rows[k]])
    values[, , k] <- stretch_draws(values[, , k], draws$inflation[rows[k]], link)
  }
  values
}

# The mean and equal-tailed limits of each row. A design with few degrees of freedom moves the
# limits away from the median by the ratio of the t quantile to the normal one.
summarise_rows <- function(values, scale, level, df) {
  tail <- (1 - level) / 2
  widening <- stats::qt(tail, max(df, 1)) / stats::qnorm(tail)
  summaries <- vapply(seq_along(scale), function(row) {
    x <- values[, , row]
    x <- x[is.finite(x)]
    if (length(x) == 0) {
      return(rep(NA_real_, 3))
    }
    points <- stats::quantile(x, c(tail, 1 - tail, 0.5), names = FALSE)
    if (is.finite(df)) {
      link <- scale_link(scale[row])
      linked <- link$to(points)
      widened <- link$from(linked[3] + widening * (linked[1:2] - linked[3]))
      points <- range(widened, points)
    }
    c(mean(x), points[1:2])
  }, numeric(3))
  data.frame(estimate = summaries[1, ], lower = summaries[2, ], upper = summaries[3, ])
}

# The share of positive draws, moved towards a half as the limits are widened.
probability_positive <- function(values, df) {
  share <- colMeans(values > 0, na.rm = TRUE, dims = 2)
  share[is.nan(share)] <- NA
  if (is.finite(df)) stats::pt(stats::qnorm(share), max(df, 1)) else share
}
