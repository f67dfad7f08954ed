# What a part of the default model, or a move of its sampler, is worth.
#
#   Rscript ablation.R [--surveys=case2,women] [--seeds=101:103]
#   Rscript ablation.R --version=name [--set=basis,random_effects --to=6,2]
#
# Run the first form, and then the second for each variant, into one output folder. A variant has
# other model_options(), or is an installed build from which a term or a step has been deleted.
# Every run has the same length, and is shown beside the first form's. docs/benchmarks.md has the
# other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(
  surveys = c("nlsy_thin_groups", "nlsy_histories", "women", "case1", "case2", "case3"),
  set = character(), to = numeric()
)

assess <- function(task) {
  survey <- task$survey
  options <- do.call(model_options, as.list(stats::setNames(settings$to, settings$set)))
  run <- utils::modifyList(settings, list(chains = 2, iter = 400))
  run <- utils::modifyList(run, given(settings, c("chains", "iter")))
  cost <- system.time(fit <- fit_survey(survey, run, options = options, thin = 2, seed = task$seed))
  error <- function(question) {
    result <- ask(fit, survey, question, calibrate = FALSE, cores = settings$cores)
    net_error(scored_rows(task, question, result))
  }
  ess <- stats::quantile(fit$convergence$rows$ess, c(0.05, 0.5), na.rm = TRUE, names = FALSE)
  data.frame(
    seconds = cost[["user.self"]], slow_ESS = ess[1], median_ESS = ess[2],
    clusters = fit$chains[[1]]$monitor[1, "clusters"],
    error = error("gammas"),
    lagged_error = if (is.null(survey$roles)) NA_real_ else error("lagged_gammas")
  )
}

run_tasks(settings, "ablation", assess)

runs <- saved_scores(settings, "ablation")
key <- paste(runs$data, runs$seed)
whole <- runs[runs$version == "current", ][match(key, key[runs$version == "current"]), ]
relative <- c("seconds", "slow_ESS", "median_ESS", "error", "lagged_error")
print_table("The whole model", average_runs(runs[runs$version == "current", ], "data"))
runs[relative] <- log(runs[relative] / whole[relative])
for (keys in list(c("version", "data"), "version")) {
  print_table("Variants over the whole model: geometric means", summarise_runs(
    runs[runs$version != "current", ], keys, function(part) {
      ratios <- as.list(exp(colMeans(part[relative], na.rm = TRUE)))
      data.frame(ratios, runs = nrow(part), clusters = toString(part$clusters))
    }
  ))
}
