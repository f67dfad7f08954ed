# Time and memory of the sampler, and its efficiency against the paper's, JAGS and jomo.
#
#   Rscript speed.R [--parts=sweeps,fit] [--cores=2] [--out=benchmark-results]
#
# Parts:
#   sweeps  time per sweep and per step, threads, scaling and peak memory, from `--sweeps=30`
#           sweeps after `--settle=50`. `--peak=83` is the billions of single-precision
#           multiply-adds that a core can do in a second: two vectors of 16 a cycle, at 2.6 GHz
#   fit     a default fit of the cohort: time, convergence, associations() and saved size
#   paper   effective draws per second against method = "paper", with `--paper_n=4000` people
#   jags    the same against JAGS (needs rjags): `--jags_n=100 --jags_h=10 --jags_sweeps=200`
#   jomo    jomo's time and error (needs jomo): `--jomo_sweeps=50`, on the thinned NLSY97 and a
#           cohort of `--jomo_n=3000`. Its sweeps grow about as the square of the number of people.
#
# Each measurement leaves a small file in the output folder and is not run again. Peak memory
# needs Linux. For a quick trial add --n=300 --iter=40 --warmup=40.

library(mixedsurvey)
for (file in c("common.R", "speed-sweeps.R", "peer-jags.R", "peer-jomo.R")) {
  source(system.file("benchmarks", file, package = "mixedsurvey", mustWork = TRUE))
}

settings <- read_settings(c(trial_settings, list(
  parts = c("sweeps", "fit", "paper", "jags", "jomo"), cores = 2, out = "benchmark-results",
  sweeps = 30, settle = 50, peak = 83, paper_n = 4000, jags_n = 100, jags_h = 10,
  jags_sweeps = 200, jomo_n = 3000, jomo_sweeps = 50
)))

measure <- function(key, code) {
  remember(settings, c("speed", key), isolated(code))
}

default_fit <- function() {
  survey <- trial_data(settings, "cohort", 1, truth = FALSE)
  fitted <- timed(fit_survey(survey, settings, seed = 1))
  fit_megabytes <- peak_megabytes()
  gammas <- timed(quietly(associations(fitted$value, by = "sex", cores = settings$cores)))
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(fitted$value, path)
  data.frame(
    fit_seconds = fitted$seconds, convergence(gammas$value), peak_MB = fit_megabytes,
    associations_seconds = gammas$seconds, saved_MB = file.size(path) / 1e6
  )
}

small_cohort <- function(n) {
  benchmark_data("cohort", 1, n, truth = FALSE)
}

efficiency <- function(n, method, least_n, times = NULL) {
  fitted <- timed(fit_survey(small_cohort(n), settings, method = method, seed = 1))
  gammas <- quietly(associations(fitted$value, by = "sex", times = times, cores = settings$cores))
  data.frame(seconds = fitted$seconds, convergence(gammas, least_n)[-1])
}

report_efficiency <- function(title, ours, theirs, name) {
  table <- cbind(sampler = c("extended", name), rbind(ours, theirs))
  table$ESS_per_second <- table$median_ess / table$seconds
  table$ratio <- table$ESS_per_second / table$ESS_per_second[2]
  print_table(title, table)
}

against_paper <- function(n = min(settings$paper_n, settings$n)) {
  run <- function(method) measure(c("paper", n, method), efficiency(n, method, least_n = 100))
  title <- paste("Effective draws of gamma against the paper's sampler,", n, "people")
  report_efficiency(title, run("extended"), run("paper"), "paper")
}

# Fewer than the paper's 60 components only make JAGS faster, and chains that disagree still get
# an ESS of two or more however short they are. Both favour JAGS.
against_jags <- function(n = min(settings$jags_n, settings$n), ages = c(15, 21, 28)) {
  survey <- small_cohort(n)
  rows <- with_survey(survey, direct_associations, by = "sex", times = ages)
  rows <- rows[rows$n > 0, ]
  theirs <- measure(
    c("jags", n, settings$jags_h, settings$jags_sweeps),
    jags_efficiency(survey, rows, settings$jags_h, settings$jags_sweeps, settings$cores)
  )
  ours <- measure(c("jags", n, "extended"), efficiency(n, "extended", least_n = 1, times = ages))
  title <- paste("Effective draws of gamma against JAGS,", n, "people")
  report_efficiency(title, ours, theirs, paste("JAGS, H =", settings$jags_h))
}

against_jomo <- function(sweeps = settings$jomo_sweeps) {
  runs <- lapply(c(if (has_nlsy()) "nlsy", "cohort"), function(name) {
    n <- min(if (name == "nlsy") 3000 else settings$jomo_n, settings$n)
    measure(c("jomo", name, n, sweeps), jomo_performance(benchmark_data(name, 1, n), sweeps))
  })
  print_table("jomo, then the direct gamma", do.call(rbind, runs))
}

for (part in settings$parts) {
  switch(match.arg(part, c("sweeps", "fit", "paper", "jags", "jomo")),
    sweeps = report_sweeps(settings, measure),
    fit = print_table("A default fit of the cohort", measure("fit", default_fit())),
    paper = against_paper(),
    jags = against_jags(),
    jomo = against_jomo()
  )
}
