# Imputation against mice on the thinned NLSY97, and the coverage of pooled intervals.
#
#   Rscript imputation.R [--parts=error,coverage] [--seeds=1:3] [--rows=case2,case3] [--m=20]
#                        [--cores=2] [--out=benchmark-results]
#
# `rows` are the simulated surveys for coverage. Needs mice, nnet, MASS and mitools. Each fit
# leaves a small file in the output folder and is not run again. For a quick trial, add
# the settings --n=900 --iter=40 --warmup=40 --m=2.

library(mixedsurvey)
source(system.file("benchmarks", "common.R", package = "mixedsurvey", mustWork = TRUE))

settings <- read_settings(c(trial_settings, list(
  parts = c(if (has_nlsy()) "error", "coverage"), rows = c("case2", "case3"), seeds = 1:3, m = 20,
  cores = 2, out = "benchmark-results"
)))

# Hides a share of the answers, at random given the observed ones: each interview keeps one random
# outcome, and the chance of losing the others depends on that answer, the time and the group.
hide_answers <- function(survey, seed, share = 0.2) {
  set.seed(seed)
  answers <- survey$data[names(survey$outcomes)]
  values <- scale(apply(data.matrix(answers), 2, rank, na.last = "keep"))
  kept <- cbind(seq_len(nrow(values)), sample.int(ncol(values), nrow(values), replace = TRUE))
  others <- scale(data.matrix(survey$data[c(survey$time, survey$by)]))
  tilt <- 0.7 * replace(values, is.na(values), 0)[kept] + 0.3 * rowSums(others)
  at_risk <- replace(!is.na(values), kept, FALSE)
  chances <- function(shift) at_risk * stats::plogis(shift + tilt)
  excess <- function(shift) sum(chances(shift)) - share * sum(!is.na(values))
  hidden <- stats::runif(length(values)) < chances(stats::uniroot(excess, c(-9, 9))$root)
  survey$data[names(answers)] <- replace(answers, hidden, NA)
  survey
}

our_imputations <- function(survey, seed) {
  fit <- fit_survey(survey, settings, seed = seed)
  quietly(imputations(fit, settings$m, seed = seed, cores = settings$cores))
}

# mice's defaults on one row per person, with the age and the answers of each of three periods.
mice_imputations <- function(survey, seed) {
  data <- survey$data
  categorical <- names(survey$outcomes)[survey$outcomes %in% c("binary", "ordinal")]
  data[categorical] <- lapply(data[categorical], as.ordered)
  data$period <- (data$age - 18) %/% 4
  varying <- c("age", names(survey$outcomes))
  wide <- stats::reshape(
    data[c("id", "period", survey$covariates, varying)],
    direction = "wide", idvar = "id", timevar = "period", v.names = varying
  )
  imputed <- mice::mice(wide[names(wide) != "id"], m = settings$m, seed = seed, printFlag = FALSE)
  lapply(mice::complete(imputed, "all"), function(completed) {
    for (period in unique(data$period)) {
      rows <- data$period == period
      data[rows, varying] <- completed[match(data$id[rows], wide$id), paste0(varying, ".", period)]
    }
    data[categorical] <- lapply(data[categorical], function(x) as.numeric(as.character(x)))
    data
  })
}

# The root mean square error of the imputations' average on the hidden answers. For a binary or
# nominal outcome, that is the root of the Brier score.
imputation_errors <- function(completed, whole, hidden) {
  vapply(names(whole$outcomes), function(name) {
    rows <- is.na(hidden$data[[name]]) & !is.na(whole$data[[name]])
    values <- function(data) do.call(cbind, ordered_variables(data[rows, ], whole$outcomes[name]))
    average <- Reduce(`+`, lapply(completed, values)) / length(completed)
    sqrt(sum((average - values(whole$data))^2) / sum(rows))
  }, numeric(1))
}

compare_with_mice <- function(name, seed) {
  whole <- trial_data(settings, name, seed, truth = FALSE)
  hidden <- hide_answers(whole, seed)
  ours <- imputation_errors(our_imputations(hidden, seed), whole, hidden)
  mice <- imputation_errors(mice_imputations(hidden, seed), whole, hidden)
  data.frame(outcome = names(ours), mixedsurvey = ours, mice, ratio = ours / mice)
}

# Rubin's rules over svymean(), for each mean and share by group and time with 100 interviews.
pooled_coverage <- function(name, seed) {
  survey <- trial_data(settings, name, seed)
  whole <- baseline_marginals(survey, grouped = TRUE)
  analyses <- lapply(our_imputations(hide_answers(survey, seed), seed), function(data) {
    survey$data <- data
    matching_rows(whole, baseline_marginals(survey, grouped = TRUE), survey)
  })
  pooled <- mitools::MIcombine(
    lapply(analyses, `[[`, "direct"), lapply(analyses, function(rows) diag(rows$se^2, nrow(rows))),
    df.complete = survey::degf(survey$design)
  )
  margin <- stats::qt(0.975, pooled$df) * sqrt(diag(stats::vcov(pooled)))
  covered <- whole$direct_lower <= whole$value & whole$value <= whole$direct_upper
  data.frame(
    rows = nrow(whole),
    pooled_coverage = mean(abs(stats::coef(pooled) - whole$value) <= margin),
    coverage_before_hiding = mean(covered)
  )
}

report <- function(title, part, rows, assess, keys = NULL) {
  if (part %in% settings$parts) {
    runs <- expand.grid(seed = settings$seeds, data = rows, stringsAsFactors = FALSE)
    results <- Map(function(data, seed) {
      remember(settings, c("imputation", part, data, seed, settings$m), assess(data, seed))
    }, runs$data, runs$seed)
    print_table(title, average_runs(stack_runs(runs, results), c("data", keys)))
  }
}

report("Error on the hidden answers", "error", "nlsy", compare_with_mice, keys = "outcome")
report("Coverage of pooled 95% intervals", "coverage", settings$rows, pooled_coverage)
