# Posterior means, intervals and p-values of a result's rows.

# The `estimate`, `lower` and `upper` of each row, on the summary scale, and of a row whose scale is
# the identity the chance that it is `positive` and its `p_value`. A design with few degrees of
# freedom moves the limits away from the centre by the ratio of the t quantile to the normal one.
summarise_rows <- function(draws, level, band = "pointwise") {
  z <- stats::qnorm((1 + level) / 2)
  points <- if (isTRUE(draws$normal)) normal_points(draws, z) else quantile_points(draws, level)
  widening <- t_quantile(z, draws$df) / z
  limits <- lapply(points[c("lower", "upper")], function(limit) {
    points$centre + widening * (limit - points$centre)
  })
  if (band == "simultaneous") {
    limits <- Map(function(pick, own, wide) pick(own, wide), c(lower = pmin, upper = pmax), limits,
      simultaneous_limits(draws, level)
    )
  }
  df <- ifelse(draws$df < 1, NA_real_, draws$df)
  limits <- lapply(limits, on_scales, draws$scale, "from")
  # The mean of very skewed draws can lie beyond their limits.
  estimate <- colMeans(draws$values, na.rm = TRUE, dims = 2)
  list(
    estimate = estimate, lower = pmin(limits$lower, estimate), upper = pmax(limits$upper, estimate),
    positive = stats::pt(points$z, df), p_value = 2 * stats::pt(-abs(points$z), df)
  )
}

# Linked limits and their `centre`, with the normal score `z` of the chance of being above zero.
normal_points <- function(draws, z) {
  centre <- sd <- numeric(length(draws$scale))
  # A few rows at a time, so that the draws are never copied whole.
  for (rows in split(seq_along(sd), list(draws$scale, seq_along(sd) %/% 64L), drop = TRUE)) {
    linked <- linked_draws(draws, rows)
    centre[rows] <- colMeans(linked)
    sd[rows] <- matrixStats::colSds(linked)
  }
  score <- replace(centre / sd, is.nan(centre / sd), NA_real_)
  list(lower = centre - z * sd, centre = centre, upper = centre + z * sd, z = score)
}

quantile_points <- function(draws, level) {
  points <- apply(draws$values, 3, function(x) {
    stats::quantile(x[is.finite(x)], c(1 - level, 1, 1 + level) / 2, names = FALSE)
  })
  linked <- lapply(c(lower = 1, centre = 2, upper = 3), function(side) {
    on_scales(points[side, ], draws$scale, "to")
  })
  share <- colMeans(draws$values > 0, na.rm = TRUE, dims = 2)
  c(linked, list(z = stats::qnorm(replace(share, is.nan(share), NA))))
}

# The quantile of t that matches a normal one. Without a degree of freedom there is none.
t_quantile <- function(z, df) {
  -sign(z) * stats::qt(stats::pnorm(-abs(z)), ifelse(df < 1, NA_real_, df))
}

# The rows of each curve: those that differ only in time.
curve_rows <- function(keys) {
  unname(split(seq_len(nrow(keys)), match_rows(keys, keys[names(keys) != time_key(keys)])))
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
