# Posterior means and intervals of a result's rows.

# The `estimate`, `lower` and `upper` of each row, on the summary scale. A design with few degrees
# of freedom moves the limits away from the median by the ratio of the t quantile to the normal one.
summarise_rows <- function(draws, level, band = "pointwise") {
  tail <- (1 - level) / 2
  points <- apply(draws$values, 3, function(x) {
    stats::quantile(x[is.finite(x)], c(tail, 0.5, 1 - tail), names = FALSE)
  })
  linked <- function(side) on_scales(points[side, ], draws$scale, "to")
  widening <- t_quantile(stats::qnorm(tail), draws$df) / stats::qnorm(tail)
  limits <- lapply(c(1, 3), function(side) linked(2) + widening * (linked(side) - linked(2)))
  if (band == "simultaneous") {
    wide <- simultaneous_limits(draws, level)
    limits <- list(pmin(limits[[1]], wide$lower), pmax(limits[[2]], wide$upper))
  }
  list(
    estimate = colMeans(draws$values, na.rm = TRUE, dims = 2),
    lower = pmin(on_scales(limits[[1]], draws$scale, "from"), points[1, ]),
    upper = pmax(on_scales(limits[[2]], draws$scale, "from"), points[3, ])
  )
}

# The quantile of t that matches a normal one. Without a degree of freedom there is none.
t_quantile <- function(z, df) {
  -sign(z) * stats::qt(stats::pnorm(-abs(z)), ifelse(df < 1, NA_real_, df))
}

# The rows of each curve: those that differ only in time.
curve_rows <- function(keys) {
  unname(split(seq_len(nrow(keys)), match_rows(keys, keys[names(keys) != "time"])))
}

# Some rows' linked draws, as a matrix [draw, row].
linked_draws <- function(draws, rows) {
  link <- scale_link(draws$scale[rows[1]])
  matrix(link$to(draws$values[, , rows]), ncol = length(rows))
}

# Linked limits that hold each whole curve in a share `level` of the draws: so many SDs each side of
# the mean at every time (Ruppert, Wand and Carroll 2003, section 6.5).
simultaneous_limits <- function(draws, level) {
  centre <- margin <- rep(NA_real_, nrow(draws$keys))
  for (rows in curve_rows(draws$keys)) {
    standard <- scale(linked_draws(draws, rows))
    distance <- replace(abs(standard), !is.finite(standard), 0)
    greatest <- distance[cbind(seq_len(nrow(distance)), max.col(distance, "first"))]
    critical <- stats::quantile(greatest, level, names = FALSE)
    centre[rows] <- attr(standard, "scaled:center")
    margin[rows] <- attr(standard, "scaled:scale") * t_quantile(critical, draws$df[rows])
  }
  list(lower = centre - margin, upper = centre + margin)
}

# The share of positive draws, moved towards a half as the limits are widened.
probability_positive <- function(values, df) {
  share <- colMeans(values > 0, na.rm = TRUE, dims = 2)
  stats::pt(stats::qnorm(replace(share, is.nan(share), NA)), ifelse(df < 1, NA_real_, df))
}
