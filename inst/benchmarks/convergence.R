# Whether default fits converge, and whether their diagnostics are true.
#
#   Rscript convergence.R [--parts=converged,seeds,noise] [--surveys=nlsy,women] [--seeds=101:103]
#
# Parts:
#   converged  the share of the model's own gammas and marginals that have converged
#   seeds      the gaps between two fits of the same data, beside what their `ess` implies
#   noise      the difference between two seeds of the integration, on the first seed's fit
#
# Each part has its own surveys, unless --surveys is given. Fits are shared with accuracy.R through
# the output folder. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

part_surveys <- list(
  converged = c(
    "yearly_histories", "women", "nlsy", "nlsy_awkward", "dropout", "household", "case1", "case2",
    "case3", "cohort", "males"
  ),
  seeds = c("yearly_histories", "women", "nlsy_awkward", "case2"),
  noise = "cohort_small"
)
settings <- benchmark_settings(parts = names(part_surveys))
check_among(settings$parts, names(part_surveys), "parts")

# `assess(get)` for the smoothed and for the model's own results, where `get(task, question, ...)`
# gives one of that kind.
for_both_estimates <- function(assess) {
  named <- function(name, rows) cbind(estimates = rep(name, nrow(rows)), rows)
  rbind(
    named("smoothed", assess(function(...) answer(...)$value)),
    named("model alone", assess(function(...) answer(..., calibrate = FALSE)$value))
  )
}

# A posterior standard deviation is the interval's width over 3.92.
sampler_gaps <- function(task) {
  again <- new_task(task$name, task$seed, settings = settings, repetition = 1)
  for_both_estimates(function(get) {
    do.call(rbind, lapply(c("gammas", "marginals"), function(question) {
      first <- as.data.frame(get(task, question))
      second <- as.data.frame(get(again, question))
      variances <- cbind(interval_se(first), interval_se(second))^2
      gap <- first$estimate - second$estimate
      data.frame(
        question, gap = abs(gap) / sqrt(rowMeans(variances)),
        vs_ess = gap^2 / rowSums(variances / cbind(first$ess, second$ess))
      )[which(first$n >= 100 & rowSums(variances) > 0), ]
    }))
  })
}

# The root mean square difference between two seeds' draws, in posterior standard deviations. A row
# is rare if fewer than 5% differ from the commonest value of one of its variables.
integration_noise <- function(task) {
  variables <- ordered_variables(task$survey$data, task$survey$outcomes)
  minority <- vapply(variables, function(values) 1 - max(proportions(table(values))), numeric(1))
  for_both_estimates(function(get) {
    first <- get(task, "gammas")
    defined <- !is.na(first$estimate)
    draws <- function(result) as.matrix(coda::as.mcmc.list(result[defined, ]))
    gaps <- draws(first) - draws(get(task, "gammas", seed = task$seed + 1))
    noise <- sqrt(colMeans(gaps^2)) / apply(draws(first), 2L, stats::sd)
    rare <- pmin(minority[first$var1], minority[first$var2])[defined] < 0.05
    data.frame(
      median_row = stats::median(noise, na.rm = TRUE),
      median_rare_row = stats::median(unname(noise[rare]), na.rm = TRUE)
    )
  })
}

surveys_of <- function(part) {
  if (length(settings$surveys) > 0) settings$surveys else part_surveys[[part]]
}

seeds_of <- function(part) {
  if (part == "noise") settings$seeds[1] else settings$seeds
}

assessors <- list(converged = fit_performance, seeds = sampler_gaps, noise = integration_noise)
for (part in settings$parts) {
  run_tasks(settings, part, assessors[[part]], surveys_of(part), seeds_of(part))
}
run_other_version(settings)

scores_of <- function(part) {
  if (part %in% settings$parts) saved_scores(settings, part, surveys_of(part), seeds_of(part))
}
keys <- c("data", "version", "method")

print_table("The model's own rows", summarise_runs(scores_of("converged"), keys, function(part) {
  data.frame(
    gammas_converged = percent(mean(part$gammas_converged)),
    gammas_by_survey = percent_range(part$gammas_converged),
    marginals_converged = percent(mean(part$marginals_converged)),
    marginals_by_survey = percent_range(part$marginals_converged),
    median_ESS = mean(part$median_ess), fits_that_say_converged = sum(part$says_converged),
    sweeps_per_chain = mean(part$sweeps), seconds = mean(part$seconds),
    cores = toString(unique(part$cores))
  )
}))

print_table("Two seeds of the sampler", summarise_runs(
  scores_of("seeds"), c(keys, "estimates", "question"), function(part) {
    data.frame(
      median_gap = stats::median(part$gap),
      `95th_percentile` = stats::quantile(part$gap, 0.95, names = FALSE),
      squared_gap_vs_ESS = mean(part$vs_ess, na.rm = TRUE), check.names = FALSE
    )
  }
))

print_table("Two seeds of the integration", average_runs(scores_of("noise"), c(keys, "estimates")))
