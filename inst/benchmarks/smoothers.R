# What an analyst gets from mgcv: smoothed direct gammas, and odds ratios that vary with time.

# The `direct` rows of the gammas, each pair's smoothed over time with a level and a slope for each
# group. A cell's variance is that of its group's table within two times each side, scaled to the
# cell's effective size, so that a thin cell cannot look precise. A cell with a gamma of -1 or 1 has
# an empty corner, and is left out: one such cell can ruin a whole curve.
smoothed_gammas <- function(survey, direct) {
  windows <- direct_rows(survey$data, survey, question_of(survey, "gammas"), reach = 2)
  cells <- data.frame(
    gamma = direct$value, time = direct$time, centred_time = direct$time - mean(direct$time),
    group = factor(direct[[survey$by]]),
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

# The log odds ratio of each of `rows` whose variables are both binary, and otherwise NA. Within a
# group, one answer has a weighted logistic regression on the other, whose intercept and
# coefficient are penalised splines in time.
varying_log_odds <- function(survey, rows) {
  data <- applicable_answers(survey$data, survey)
  variables <- ordered_variables(data, survey$outcomes)
  is_binary <- survey$outcomes[attr(variables, "outcome")] %in% c("binary", "nominal")
  binary <- which(rows$var1 %in% names(variables)[is_binary] &
    rows$var2 %in% names(variables)[is_binary])
  log_odds <- rep(NA_real_, nrow(rows))
  for (curve in split(binary, rows[binary, c(survey$by, "var1", "var2")], drop = TRUE)) {
    first <- rows[curve[1], ]
    own <- stats::na.omit(data.frame(
      x = variables[[first$var1]], y = variables[[first$var2]], time = data[[survey$time]],
      weight = data$weight
    )[data[[survey$by]] == first[[survey$by]], ])
    regression <- mgcv::bam(
      y ~ s(time, bs = "ps", k = 8) + s(time, bs = "ps", k = 8, by = x),
      family = stats::quasibinomial(), data = own, weights = own$weight / mean(own$weight),
      scale = 1
    )
    at <- function(x) stats::predict(regression, data.frame(x, time = rows$time[curve]))
    log_odds[curve] <- at(1) - at(0)
  }
  log_odds
}
