# Error, coverage and convergence of default fits on surveys whose truth is known.
#
#   Rscript accuracy.R [--rows=case1,nlsy] [--methods=extended,paper] [--seeds=1:5]
#                      [--cores=2] [--out=benchmark-results]
#
# Rows are case1, case2, case3, nlsy, cohort and cohort_schools, with five seeds each and three for
# the cohorts. No prior was chosen on the default seeds; the cohort's bore on the default number of
# sweeps. Each fit leaves a small file in the output folder and is not run again. For a quick trial,
# add the settings --n=300 --chains=2 --iter=40 --warmup=40.

library(mixedsurvey)
source(system.file("benchmarks", "common.R", package = "mixedsurvey", mustWork = TRUE))

settings <- read_settings(c(trial_settings, list(
  rows = setdiff(benchmark_names, if (!has_nlsy()) "nlsy"), methods = c("extended", "paper"),
  seeds = numeric(), cores = 2, out = "benchmark-results"
)))

# The root mean square difference between the draws of two calls with different seeds, over the
# posterior standard deviation: in the median row, and in the median row of rare categories.
seed_noise <- function(first, second, survey) {
  draws <- function(result) as.matrix(coda::as.mcmc.list(result))
  ratio <- sqrt(colMeans((draws(first) - draws(second))^2)) / apply(draws(first), 2, stats::sd)
  variables <- ordered_variables(survey$data, survey$outcomes)
  minority <- vapply(variables, function(values) 1 - max(proportions(table(values))), numeric(1))
  rare <- pmin(minority[first$var1], minority[first$var2]) < 0.05
  data.frame(
    seed_noise = stats::median(ratio, na.rm = TRUE),
    seed_noise_rare = stats::median(unname(ratio[rare]), na.rm = TRUE)
  )
}

race_shares <- function(fit, survey, seed) {
  design_based <- survey::svymean(~race, survey$design)
  population <- simulate(
    fit,
    seed = seed, n = 1e5, times = survey$data[[survey$time]][1], draws = 200, cores = settings$cores
  )
  shares <- data.frame(
    race = levels(survey$data$race),
    unweighted = c(proportions(table(survey$design$variables$race))),
    svymean = unname(stats::coef(design_based)),
    model = c(proportions(table(population$race)))
  )
  shares$standard_errors_apart <- abs(shares$model - shares$svymean) / survey::SE(design_based)
  shares
}

assess <- function(name, method, seed) {
  survey <- trial_data(settings, name, seed)
  fitted <- timed(fit_survey(survey, settings, method = method, seed = seed))
  result <- function(fun, ...) quietly(fun(fitted$value, cores = settings$cores, ...))
  gammas <- result(associations, by = survey$by)
  first <- seed == min(runs$seed[runs$data == name])
  list(
    gammas = cbind(score(gammas, survey), fit_seconds = fitted$seconds),
    uncalibrated = if (method == "extended" && name %in% c("nlsy", "cohort")) {
      score(result(associations, by = survey$by, calibrate = FALSE), survey)
    },
    marginals = if (name == "cohort_schools") {
      rbind(
        cbind(by = "age", score(result(marginals), survey)),
        cbind(by = "sex and age", score(result(marginals, by = survey$by), survey))
      )
    },
    # These two do not need averaging over surveys.
    noise = if (first && name %in% c("nlsy", "cohort")) {
      seed_noise(gammas, result(associations, by = survey$by, seed = seed + 1), survey)
    },
    race = if (first && name == "nlsy") race_shares(fitted$value, survey, seed)
  )
}

runs <- do.call(rbind, lapply(settings$rows, function(data) {
  seeds <- if (startsWith(data, "cohort")) 31:33 else if (data == "nlsy") 41:45 else 31:35
  if (length(settings$seeds) > 0) seeds <- settings$seeds
  expand.grid(data = data, seed = seeds, method = settings$methods, stringsAsFactors = FALSE)
}))
results <- Map(function(data, method, seed) {
  remember(settings, c("accuracy", data, method, seed), assess(data, method, seed))
}, runs$data, runs$method, runs$seed)

report <- function(title, part, columns, keys = NULL) {
  table <- stack_runs(runs, lapply(results, `[[`, part))
  keys <- c("data", "method", keys)
  if (!is.null(table)) print_table(title, average_runs(table[c(keys, columns)], keys))
}

report("Gammas", "gammas", c(
  "mae", "mae_direct", "mae_pooled", "vs_direct", "vs_pooled", "coverage", "width_vs_direct"
))
report("Gammas with calibrate = FALSE", "uncalibrated", c(
  "mae", "vs_direct", "vs_pooled", "coverage", "converged", "median_rhat", "median_ess"
))
report("Marginals against svymean", "marginals", keys = "by", c(
  "design_effect", "mae", "vs_direct", "coverage", "coverage_direct", "width_vs_direct"
))
report("Convergence of the rows with 100 interviews or more", "gammas", c(
  "converged", "median_rhat", "median_ess", "fit_seconds"
))
report("Noise between two seeds of associations()", "noise", c("seed_noise", "seed_noise_rare"))
report("Shares of race", "race", keys = "race", c(
  "unweighted", "svymean", "model", "standard_errors_apart"
))
