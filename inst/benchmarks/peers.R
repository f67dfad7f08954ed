# The default method against the paper's sampler, JAGS and jomo.
#
#   Rscript peers.R [--parts=paper,jags,jomo]
#
# Parts:
#   paper  effective draws per second against method = "paper", with `--paper_n=4000` people
#   jags   the same against JAGS (needs rjags): `--jags_n=100 --jags_h=10 --jags_sweeps=200`
#   jomo   jomo's time and error (needs jomo): `--jomo_sweeps=50`, on the thinned NLSY97 and a
#          cohort, of `--jomo_n=3000`. Its sweeps grow about as the square of the number of people.
#
# Each measurement leaves a small file in the output folder and is not run again.
# docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
for (file in c("common.R", "peer-jags.R", "peer-jomo.R")) {
  source(file.path(dirname(script), file), chdir = TRUE)
}

all_parts <- c("paper", "jags", "jomo")
settings <- benchmark_settings(
  parts = all_parts, paper_n = 4000, jags_n = 100, jags_h = 10, jags_sweeps = 200, jomo_n = 3000,
  jomo_sweeps = 50
)
check_among(settings$parts, all_parts, "parts")

measure <- function(key, code) {
  remember(settings, key, isolated(code), c("peers", settings$version))
}

small_cohort <- function(n) {
  simulate_cohort(n, seed = 1, truth = FALSE)
}

# The draws are the model's own, as the other samplers' are.
efficiency <- function(n, method, least_n, times = NULL) {
  fitted <- timed(fit_survey(small_cohort(n), settings, method = method, seed = 1))
  gammas <- quietly(associations(
    fitted$value,
    by = "sex", times = times, cores = settings$cores, calibrate = FALSE
  ))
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

against_jomo <- function(n = min(settings$jomo_n, settings$n), sweeps = settings$jomo_sweeps) {
  runs <- lapply(Filter(has_survey, c("nlsy", "cohort")), function(name) {
    task <- new_task(name, 1, n = n, out = settings$out)
    measure(c("jomo", name, n, sweeps), jomo_performance(task, sweeps))
  })
  print_table("jomo, then the direct gamma", do.call(rbind, runs))
}

for (part in settings$parts) {
  switch(part, paper = against_paper(), jags = against_jags(), jomo = against_jomo())
}
