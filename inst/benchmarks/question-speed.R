# The time of a question, and of a fit without a model beside the mgcv smoother.
#
#   Rscript question-speed.R [--parts=smooth,growth,default] [--library=another/version]
#
# Parts:
#   smooth   method = "smooth" and its first question, beside the direct gammas and their smoothing
#   growth   the same for the cohort and for ten times its people
#   default  associations() by sex on a default fit of the cohort, which is shared with accuracy.R
#
# Run it with nothing else on the machine. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

all_parts <- c("smooth", "growth", "default")
settings <- benchmark_settings(
  parts = all_parts, seeds = 101, surveys = c("nlsy", "women", "cohort")
)
check_among(settings$parts, all_parts, "parts")
invisible(lapply(c("mgcv", "survey"), loadNamespace))
seed <- settings$seeds[1]

# The least of some runs, which is the one that the machine disturbed least.
least_seconds <- function(run, times = 3) {
  min(replicate(times, timed(run())$seconds))
}

smooth_seconds <- function(survey, ...) {
  least_seconds(\() ask(fit_survey(survey, settings, method = "smooth"), survey, "gammas"), ...)
}

# A version without the method measures only its default.
has_smooth <- "smooth" %in% eval(formals(fit_mixed_survey)$method)

if ("smooth" %in% settings$parts && has_smooth) {
  print_table("Seconds for all gammas by group", do.call(rbind, lapply(
    Filter(has_survey, settings$surveys), function(name) {
      survey <- benchmark_survey(name, seed, settings$n)
      direct <- \() direct_rows(survey$data, survey, question_of(survey, "gammas"), survey$design)
      data.frame(
        data = name, smooth = smooth_seconds(survey),
        mgcv = least_seconds(function() smoothed_gammas(survey, direct()))
      )
    }
  )))
}

if ("growth" %in% settings$parts && has_smooth) {
  seconds <- vapply(c("cohort", "cohort_tenfold"), function(name) {
    smooth_seconds(benchmark_survey(name, seed, settings$n), times = 1)
  }, 0)
  print_table("Ten times the people", data.frame(as.list(seconds), ratio = seconds[2] / seconds[1]))
}

if ("default" %in% settings$parts) {
  run_tasks(settings, "question-speed", surveys = "cohort", seeds = seed, function(task) {
    fit <- task$fitted$value
    data.frame(seconds = timed(ask(fit, task$survey, "gammas", cores = settings$cores))$seconds)
  })
  run_other_version(settings)
  print_table("A question on the cohort", saved_scores(settings, "question-speed", "cohort", seed))
}
