# Scores of a result against a survey's reference.

row_keys <- c("time", "var1", "var2", "variable")

# The rows of `table` that match those of `rows`, in their order.
matching_rows <- function(rows, table, by) {
  keys <- intersect(c(by, row_keys), names(rows))
  key <- function(x) do.call(paste, lapply(keys, function(name) x[[name]]))
  list2DF(lapply(table, `[`, match(key(rows), key(table))))
}

# A question's true or holdout `value` and its variance `v`. Those of a population serve all seeds.
reference_rows <- function(task, name) {
  survey <- task$survey
  question <- question_of(survey, name)
  if (!is.null(survey[["truth"]])) {
    rows <- survey[[c(gammas = "truth", marginals = "marginals")[[name]]]]
    return(cbind(stats::setNames(rows, sub("^gamma$", "value", names(rows))), v = 0))
  }
  key <- c(task$name, if (!is.null(survey$holdout)) task$seed, name, "reference")
  remember(task$settings, key, folder = "references", {
    direct_rows(task$population, survey, question, times = survey$times)
  })
}

# The rows that count, with their `reference`, its variance `v`, the sample's `n`, and the `direct`
# estimate and the `smoother` with their standard errors. Odds ratios are on the log scale. `unit`
# is a marginal's standard deviation among people, and otherwise 1.
baseline_rows <- function(task, name) {
  remember(task$settings, c(task$name, task$seed, name, "baselines"), folder = "references", {
    survey <- task$survey
    question <- question_of(survey, name)
    reference <- reference_rows(task, name)
    direct <- direct_rows(survey$data, survey, question, survey$design)
    own <- matching_rows(reference, direct, question$by)
    rows <- cbind(
      reference[intersect(c(question$by, row_keys), names(reference))],
      reference = reference$value, v = reference$v, n = replace(own$n, is.na(own$n), 0),
      direct = own$value, direct_se = sqrt(own$v), smoother = NA_real_, smoother_se = NA_real_,
      unit = if (question$measure == "marginal") marginal_units(survey)[reference$variable] else 1,
      row.names = NULL
    )
    if (name == "gammas") {
      smooth <- matching_rows(rows, smoothed_gammas(survey, direct), question$by)
      rows[c("smoother", "smoother_se")] <- list(smooth$value, sqrt(smooth$v))
    }
    rows <- rows[which(counts_in_score(rows, survey, question)), ]
    if (question$measure == "odds_ratio") as_log_odds(rows) else rows
  })
}

marginal_units <- function(survey) {
  data <- applicable_answers(survey$data, survey)
  variables <- ordered_variables(data, survey$outcomes, c("nominal", "ordinal"))
  vapply(variables, stats::sd, 0, na.rm = TRUE)
}

# An estimated reference must have a variance, of at most 0.01. In the cohort a row needs 100
# interviews. There, and for odds ratios, its gamma must lie within -0.9 to 0.9.
counts_in_score <- function(rows, survey, question) {
  variance <- rows$v / rows$unit^2
  cohort <- startsWith(survey$name, "cohort")
  bounded <- question$measure == "odds_ratio" || (cohort && question$measure != "marginal")
  !is.na(rows$reference) & variance <= 0.01 & (variance > 1e-12 | !is.null(survey[["truth"]])) &
    (!cohort | rows$n >= 100) & (!bounded | abs(rows$reference) <= 0.9)
}

as_log_odds <- function(rows) {
  rows$direct[which(abs(rows$direct) > 1 - 1e-9)] <- NA
  rows$v <- rows$v * (2 / (1 - rows$reference^2))^2
  rows$direct_se <- rows$direct_se * 2 / (1 - rows$direct^2)
  rows[c("reference", "direct")] <- 2 * atanh(rows[c("reference", "direct")])
  rows
}

# baseline_rows() with the result's `estimate`, `lower`, `upper` and `model` beside them. Their
# keys are `group`, `time` and `quantity` for every question, so that they can be stacked.
scored_rows <- function(task, name, result = answer(task, name)$value) {
  # Fitting first keeps the baselines out of the fit's peak memory.
  force(result)
  rows <- baseline_rows(task, name)
  question <- question_of(task$survey, name)
  found <- matching_rows(rows, result, question$by)
  found$model <- found[["model"]] %||% rep(NA_real_, nrow(rows))
  found <- found[c("estimate", "lower", "upper", "model")]
  if (question$measure == "odds_ratio") found[] <- lapply(found, log)
  cbind(
    curve_keys(rows, question$by), rows[setdiff(names(rows), c(question$by, row_keys[-1]))], found
  )
}

curve_keys <- function(rows, by) {
  label <- function(keys) {
    if (length(keys) == 0) rep("all", nrow(rows)) else do.call(paste, unname(as.list(rows)[keys]))
  }
  data.frame(group = label(by), quantity = label(intersect(row_keys[-1], names(rows))))
}

interval_se <- function(rows) {
  (rows$upper - rows$lower) / 3.92
}

# The root mean square error, net of the reference's own variance.
net_error <- function(rows, estimate = rows$estimate) {
  sqrt(max(mean(((estimate - rows$reference)^2 - rows$v) / rows$unit^2, na.rm = TRUE), 0))
}

# The package's net error over another estimate's, on the rows where both exist.
error_ratio <- function(rows, other) {
  both <- !is.na(rows$estimate) & !is.na(other)
  net_error(rows[both, ]) / net_error(rows[both, ], other[both])
}

is_within <- function(rows, estimate, se) {
  abs(estimate - rows$reference) <= 1.96 * sqrt(se^2 + rows$v)
}

# An exact truth must lie in the interval itself.
is_covered <- function(rows) {
  inside <- rows$lower <= rows$reference & rows$reference <= rows$upper
  ifelse(rows$v == 0, inside, is_within(rows, rows$estimate, interval_se(rows)))
}

# One row of scores for scored_rows(), of one survey or of several. Rows that the result leaves
# `unanswered` are counted, and are in no other score.
score <- function(rows) {
  answered <- !is.na(rows$estimate + rows$lower + rows$upper)
  rows <- rows[answered, ]
  share <- function(x) mean(x, na.rm = TRUE)
  has_se <- which(rows$direct_se > 0)
  data.frame(
    rows = nrow(rows), unanswered = sum(!answered),
    error = net_error(rows), absolute_error = mean(abs(rows$estimate - rows$reference) / rows$unit),
    model_error = net_error(rows, rows$model), direct_error = net_error(rows, rows$direct),
    smoother_error = net_error(rows, rows$smoother),
    vs_direct = error_ratio(rows, rows$direct), vs_smoother = error_ratio(rows, rows$smoother),
    coverage = share(is_covered(rows)),
    direct_coverage = share(is_within(rows, rows$direct, rows$direct_se)[has_se]),
    smoother_coverage = share(is_within(rows, rows$smoother, rows$smoother_se)),
    width_vs_direct = sum((interval_se(rows) / rows$unit)[has_se]) /
      sum((rows$direct_se / rows$unit)[has_se])
  )
}

# score() for a table: the `columns` wanted, with shares as percentages.
shown_score <- function(rows, columns) {
  scores <- score(rows)
  shares <- endsWith(names(scores), "coverage")
  scores[shares] <- lapply(scores[shares], percent)
  by_seed <- vapply(split(rows, rows$seed), function(own) score(own)$coverage, 0)
  cbind(scores, coverage_by_survey = percent_range(by_seed))[columns]
}

# Among the defined rows with 100 interviews or more: the share that has converged, and the medians.
convergence <- function(result, least_n = 100) {
  large <- result$n >= least_n & !is.na(result$estimate)
  rhat <- as.numeric(result$rhat)[large]
  ess <- as.numeric(result$ess)[large]
  data.frame(
    converged = mean((rhat <= 1.05 & ess >= 100) %in% TRUE),
    median_rhat = stats::median(rhat, na.rm = TRUE),
    median_ess = stats::median(ess, na.rm = TRUE)
  )
}

# What a task's fit cost, its own verdict, and the convergence of the model's own rows.
fit_performance <- function(task) {
  own <- function(question) convergence(answer(task, question, calibrate = FALSE)$value)
  gammas <- own("gammas")
  fit <- task$fitted$value
  data.frame(
    task$fitted[c("seconds", "cores", "peak_MB")], sweeps = fit$run$warmup + fit$run$iter,
    says_converged = isTRUE(fit$convergence$converged), gammas_converged = gammas$converged,
    marginals_converged = own("marginals")$converged, median_ess = gammas$median_ess
  )
}
