# Scores of a result against a survey's truth.

# One row of scores for associations(fit, by = survey$by), or for marginals() with or without `by`.
# A ratio compares the model with a baseline on the rows where that baseline exists.
score <- function(result, survey) {
  rows <- scored_rows(result, survey)
  error <- abs(rows$estimate - rows$truth)
  width <- rows$upper - rows$lower
  direct_error <- abs(rows$direct - rows$truth)
  pooled_error <- abs(rows$pooled - rows$truth)
  direct_width <- rows$direct_upper - rows$direct_lower
  ratio <- function(ours, theirs) sum(ours[!is.na(theirs)]) / sum(theirs, na.rm = TRUE)
  covered <- function(lower, upper) lower <= rows$truth & rows$truth <= upper
  cbind(
    data.frame(
      rows = nrow(rows),
      mae = mean(error),
      mae_direct = mean(direct_error, na.rm = TRUE),
      mae_pooled = mean(pooled_error, na.rm = TRUE),
      vs_direct = ratio(error, direct_error),
      vs_pooled = ratio(error, pooled_error),
      coverage = mean(covered(rows$lower, rows$upper)),
      coverage_direct = mean(covered(rows$direct_lower, rows$direct_upper), na.rm = TRUE),
      width = mean(width),
      width_vs_direct = ratio(width, direct_width),
      design_effect = stats::median(rows$design_effect, na.rm = TRUE)
    ),
    convergence(result)
  )
}

# The rows that count, with the truth, the baselines and the result side by side.
scored_rows <- function(result, survey) {
  if ("variable" %in% names(result)) {
    rows <- baseline_marginals(survey, grouped = survey$by %in% names(result))
    rows <- cbind(rows, truth = rows$value, pooled = NA_real_)
  } else {
    rows <- cbind(survey$baseline, truth = survey$baseline$gamma, design_effect = NA_real_)
  }
  cbind(rows, matching_rows(rows, result, survey)[c("estimate", "lower", "upper")])
}

# Among the rows with 100 interviews or more: the share that has converged, and the medians.
convergence <- function(result, least_n = 100) {
  large <- result$n >= least_n
  rhat <- as.numeric(result$rhat)[large]
  ess <- as.numeric(result$ess)[large]
  data.frame(
    converged = mean((rhat <= 1.05 & ess >= 100) %in% TRUE),
    median_rhat = stats::median(rhat, na.rm = TRUE),
    median_ess = stats::median(ess, na.rm = TRUE)
  )
}
