# Time and memory of fits, queries and sweeps.
#
#   Rscript speed.R [--parts=fits,sweeps] [--library=another/version] [--seeds=101]
#
# Parts, of which the first two run by default:
#   fits     default fits of the cohort and the thinned NLSY97, or of --surveys, and their gammas
#   sweeps   one chain's time per sweep and per step on the cohort, from `--sweeps=30` sweeps after
#            `--settle=50`. `--peak=83` is the billions of single-precision multiply-adds that a
#            core can do in a second: two vectors of 16 a cycle, at 2.6 GHz
#   scaling  the time per sweep with more people and more outcomes
#   tenfold  a default fit of ten times the cohort's people
#   whole    a default fit of all of NLSY97, with predict() and 20 imputations
#
# With --library, the version installed there is measured next, and shown beside this one. Fits are
# shared with accuracy.R through the output folder, and keep the time that they took then. Peak
# memory needs Linux. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
for (file in c("common.R", "speed-sweeps.R")) source(file.path(dirname(script), file), chdir = TRUE)

settings <- benchmark_settings(
  parts = c("fits", "sweeps"), surveys = c("cohort", "nlsy"), seeds = 101, sweeps = 30, settle = 50,
  peak = 83
)

fit_costs <- function(task) {
  performance <- fit_performance(task)
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(task$fitted$value, path)
  cbind(
    performance, associations_seconds = answer(task, "gammas")$seconds,
    saved_MB = file.size(path) / 1e6
  )
}

personal_costs <- function(task) {
  fit <- task$fitted$value
  cost <- function(query, fun) {
    isolated(data.frame(
      query, seconds = timed(quietly(fun(fit, seed = 1, cores = settings$cores)))$seconds,
      peak_MB = peak_megabytes()
    ))
  }
  rbind(cost("`predict()`", stats::predict), cost("`imputations()`", imputations))
}

fitted_surveys <- unique(unlist(list(
  fits = settings$surveys, tenfold = c("cohort", "cohort_tenfold"), whole = "nlsy_whole"
)[settings$parts]))
check_among(settings$parts, c("fits", "sweeps", "scaling", "tenfold", "whole"), "parts")
part_survey <- function(part, survey) survey[part %in% settings$parts]
sweep_key <- function(part) paste(part, settings$settle, settings$sweeps, settings$cores, sep = "-")

run_tasks(settings, "costs", fit_costs, fitted_surveys)
run_tasks(settings, "personal", personal_costs, part_survey("whole", "nlsy_whole"))
run_tasks(settings, sweep_key("sweeps"), cohort_sweeps, part_survey("sweeps", "cohort"))
run_tasks(settings, sweep_key("scaling"), scaled_sweeps, part_survey("scaling", "cohort"))
run_other_version(settings)

# Each row's `column` over this version's, among the rows that agree in `keys`.
vs_this_version <- function(table, column, keys) {
  key <- do.call(paste, table[keys])
  own <- table$version == settings$version
  table[[column]] / table[[column]][own][match(key, key[own])]
}

keys <- c("data", "version", "method")
fits <- average_runs(saved_scores(settings, "costs", fitted_surveys), c(keys, "cores"))
if (!is.null(fits)) {
  print_table("Default fits", data.frame(
    fits[c(keys, "cores", "surveys", "sweeps", "seconds")],
    vs_this_version = vs_this_version(fits, "seconds", c("data", "method", "cores")),
    gammas_converged = percent(fits$gammas_converged),
    marginals_converged = percent(fits$marginals_converged),
    fits[c("peak_MB", "saved_MB", "associations_seconds")],
    associations_vs_this_version = vs_this_version(fits, "associations_seconds", "data")
  ))
  sizes <- merge(
    fits[fits$data == "cohort_tenfold", ], fits[fits$data == "cohort", ], c(keys[-1], "cores")
  )
  print_table("Ten times the people", data.frame(
    sizes[keys[-1]], time_vs_cohort = sizes$seconds.x / sizes$seconds.y,
    sweeps_vs_cohort = sizes$sweeps.x / sizes$sweeps.y
  ))
}

personal <- saved_scores(settings, "personal", part_survey("whole", "nlsy_whole"))
print_table("Predictions and imputations", average_runs(personal, c(keys, "query")))

sweeps <- saved_scores(settings, sweep_key("sweeps"), part_survey("sweeps", "cohort"))
if (!is.null(sweeps)) {
  sweep_keys <- c("sampler", "threads", "step")
  sweeps <- average_runs(sweeps, c("version", sweep_keys))
  sweeps$vs_this_version <- vs_this_version(sweeps, "ms", sweep_keys)
  report_sweeps(sweeps, settings)
}

scaling <- saved_scores(settings, sweep_key("scaling"), part_survey("scaling", "cohort"))
print_table("Sweeps of larger surveys", average_runs(scaling, c("version", "survey")))
