# What an analyst gets from mgcv: smoothed direct gammas.

# The `direct` rows of the gammas, each pair's smoothed over time with a level and a slope for each
# group. A cell's variance is that of its group's table within two times each side, scaled to the
# cell's effective size, so that a thin cell cannot look precise. A cell with a gamma of -1 or 1 has
# an empty corner, and is left out: one such cell can ruin a whole curve.
smoothed_gammas <- function(survey, direct) {
  windows <- direct_rows(survey$data, survey, question_of(survey, "gammas"), reach = 2)
  cells <- data.frame(
    gamma = direct$value, time = direct$time, centred_time = direct$time - mean(direct$time),
    group = interaction(direct[survey$by], drop = TRUE),
    variance = matching_rows(direct, windows, survey$by)$unit_v / direct$size
  )
  direct[c("value", "v")] <- NA_real_
  for (pair in split(seq_len(nrow(cells)), direct[c("var1", "var2")], drop = TRUE)) {
    known <- cells[pair[which(abs(cells$gamma[pair]) < 1 - 1e-9 & cells$variance[pair] > 1e-12)], ]
    if (length(unique(known$time)) < 6L || nrow(known) < 10L || any(table(known$group) == 0)) next
    smooth <- mgcv::gam(
      gamma ~ s(time, k = 6) + s(group, bs = "re") + s(group, centred_time, bs = "re"),
      data = known, weights = 1 / known$variance, scale = 1, method = "REML"
    )
    fitted <- stats::predict(smooth, cells[pair, ], se.fit = TRUE)
    direct$value[pair] <- pmin(pmax(fitted$fit, -1), 1)
    direct$v[pair] <- fitted$se.fit^2
  }
  direct
}
