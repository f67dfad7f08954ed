# The bias of dropout, and what the response weights cost on a whole cohort.
#
#   Rscript dropout.R [--parts=bias,whole] [--method=smooth] [--seeds=101:110]
#
# Parts:
#   bias   an estimate, less the same method's on the same sample before anyone leaves, at ages 22
#          to 29 and for the two quantities on which leaving depends most
#   whole  on all NLSY97, without `wave` and with it: the completers, and the least share of the
#          effective size that is kept at an age with 300 interviews
#
# docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(surveys = "dropout", seeds = 101:110, parts = c("bias", "whole"))
check_among(settings$parts, c("bias", "whole"), "parts")

at_risk <- function(fit, ...) {
  quietly(list(
    gammas = associations(fit, "sex", times = 22:29, pairs = c("married", "children"), ...),
    marginals = marginals(fit, "sex", times = 22:29, variables = "children", ...)
  ))
}

dropout_scores <- function(task) {
  whole <- thinned_nlsy(task$seed, c(settings$n, 4500)[1])
  before <- at_risk(fit_survey(whole, settings, method = settings$method, seed = task$seed))
  after <- at_risk(task$fitted$value)
  ignored <- at_risk(task$fitted$value, nonresponse = "ignore")
  do.call(rbind, lapply(names(after), function(name) {
    rows <- scored_rows(task, name, after[[name]])
    gap <- function(found) mean(found[[name]]$estimate - before[[name]]$estimate)
    data.frame(
      question = name, bias = gap(after), bias_if_ignored = gap(ignored),
      coverage = score(rows)$coverage
    )
  }))
}

if ("bias" %in% settings$parts) {
  run_tasks(settings, "dropout", dropout_scores)
  scores <- saved_scores(settings, "dropout")
  print_table("The bias of dropout", summarise_runs(scores, c("method", "question"), \(part) {
    data.frame(
      bias = mean(part$bias), standard_error = stats::sd(part$bias) / sqrt(nrow(part)),
      bias_if_ignored = mean(part$bias_if_ignored), coverage = percent(mean(part$coverage))
    )
  }))
}

if ("whole" %in% settings$parts) {
  survey <- benchmark_survey("nlsy_by_age", settings$seeds[1], settings$n)
  for (wave in list(NULL, "year")) {
    found <- participation(fit_survey(survey, settings, method = "smooth", wave = wave))
    ages <- found$times[found$times$interviews >= 300, ]
    kept <- ages$adjusted / ages$effective
    print_table(if (is.null(wave)) "Without `wave`" else "With `wave`", data.frame(
      found$people, at_the_last_wave = sum(survey$data$year == max(survey$data$year)),
      least_kept = percent(min(kept)), at_age = ages$time[which.min(kept)]
    ))
  }
}
