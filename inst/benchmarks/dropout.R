# The bias of dropout: an estimate, less the same method's on the same sample before anyone leaves.
#
#   Rscript dropout.R [--method=smooth] [--seeds=101:110]
#
# It is taken at ages 22 to 29, for the two quantities on which leaving depends most.
# docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(surveys = "dropout", seeds = 101:110)

at_risk <- function(fit, ...) {
  quietly(list(
    gammas = associations(fit, "sex", times = 22:29, pairs = c("married", "children"), ...),
    marginals = marginals(fit, "sex", times = 22:29, variables = "children", ...)
  ))
}

run_tasks(settings, "dropout", function(task) {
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
})

scores <- saved_scores(settings, "dropout")
print_table("The bias of dropout", summarise_runs(scores, c("method", "question"), function(part) {
  data.frame(
    bias = mean(part$bias), standard_error = stats::sd(part$bias) / sqrt(nrow(part)),
    bias_if_ignored = mean(part$bias_if_ignored), coverage = percent(mean(part$coverage))
  )
}))
