# Design-based estimates of a question's rows, and their linearised standard errors.
#
# An estimate's error is, to first order, the weighted total of the observations' scores, so that
# `survey` can give its design variance.

# Applies `summarise(observations, moments, question)` to each quantity. It gives a list of values
# by cell, which become columns in the order of a result's rows.
map_quantities <- function(panel, question, response, summarise) {
  over_time_layers(panel, question, function(question) {
    observe <- question_sample(panel, question, response)
    standard <- standard_shares(panel, question, response)
    parts <- lapply(seq_len(quantity_count(question)), function(k) {
      observations <- observe(k)
      moments <- sample_moments(observations, cell_count(question), question$moments, standard)
      summarise(observations, moments, question)
    })
    columns <- stats::setNames(nm = names(parts[[1]]))
    list2DF(lapply(columns, function(name) c(do.call(rbind, lapply(parts, `[[`, name)))))
  })
}

# The `estimate` alone, on the reported scale, and the count `n`. A result keeps them for its plot,
# so that it need not keep anybody's answers.
direct_points <- function(panel, question, response = NULL) {
  measure <- measure_of(question$measure)
  map_quantities(panel, question, response, function(observations, moments, asked) {
    list(
      estimate = reported_ratio(measure, measure_ratio(measure_parts(measure, moments$values))),
      n = tabulate(observations$cell, cell_count(asked))
    )
  })
}

# A ratio on its bound is an odds ratio of zero or infinity.
reported_ratio <- function(measure, ratio) {
  value <- to_summary_scale(measure, ratio)
  if (measure$log) value[which(abs(ratio) == 1)] <- Inf * ratio[which(abs(ratio) == 1)]
  to_reported_scale(measure, value)
}

# For each row: `estimate`, `lower`, `upper` and `se` as they are reported; the measure's `ratio`
# with its `ratio_se`; the people who are the `support` of that, the design's `df`, `n`, and the
# `offset` of the observations' mean time.
direct_estimates <- function(panel, question, level = 0.95, response = NULL) {
  measure <- measure_of(question$measure)
  direct <- map_quantities(panel, question, response, function(observations, moments, asked) {
    c(
      direct_errors(panel, measure, observations, moments),
      list(offset = time_offsets(panel, asked$times, observations, cell_count(asked)))
    )
  })
  direct[!is.na(undefined_rows(panel, question)), c("ratio", "ratio_se")] <- NA_real_
  direct$df <- row_df(question, group_df(panel, question))
  direct$ratio_se[direct$df < 1] <- NA_real_
  scale <- rep_len(question$scale, nrow(direct))
  linked <- on_scales(direct$ratio, scale, "to")
  linked_se <- direct$ratio_se / on_scales(direct$ratio, scale, "slope")
  margin <- stats::qt((1 + level) / 2, pmax(direct$df, 1)) * linked_se
  limit <- function(sign) reported_ratio(measure, on_scales(linked + sign * margin, scale, "from"))
  cbind(direct, data.frame(
    estimate = reported_ratio(measure, direct$ratio), lower = limit(-1), upper = limit(1),
    se = if (measure$log) linked_se else direct$ratio_se
  ))
}

# Applies a function of each value's own link.
on_scales <- function(values, scale, name) {
  for (own in unique(scale)) values[scale == own] <- scale_link(own)[[name]](values[scale == own])
  values
}

direct_errors <- function(panel, measure, observations, moments) {
  cell <- observations$cell
  parts <- measure_parts(measure, moments$values)
  ratio <- measure_ratio(parts)
  score <- measure_scores(measure, moments, cell, ratio) / parts$denominator[cell]
  score[is.na(ratio[cell])] <- 0
  influence <- person_influence(panel, observations, score, length(ratio))
  support <- influence_support(influence)
  if (!is.null(observations$y)) {
    # An association does not move with the weight of a lone exception, whose error goes unmeasured.
    minority <- minority_counts(cbind(observations$x, observations$y), cell, length(ratio))
    support <- pmin(support, pmax(minority - 1, 0))
    support[which(abs(ratio) > 1 - 1e-12)] <- 0
  }
  se <- rep(NA_real_, length(ratio))
  live <- which(support > 0)
  # Taking a few cells at a time avoids the cost of covariances between them all.
  for (chunk in split(live, ceiling(seq_along(live) / 50))) {
    picks <- outer(seq_along(ratio), chunk, "==")
    se[chunk] <- sqrt(pmax(diag(score_covariance(panel, observations, score, picks)), 0))
  }
  # A cell within one sampling unit shows no variance, however many units its group has.
  for (own in which(se < 1e-6 * sqrt(Matrix::colSums(influence^2)))) {
    if (design_df(panel, observations$person[cell == own]) < 1) se[own] <- NA_real_
  }
  list(ratio = ratio, ratio_se = se, support = support, n = tabulate(cell, length(ratio)))
}
