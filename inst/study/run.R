# The simulation study of Kunihama, Halpern and Herring (2016), with the default method, the
# smooth one and the direct estimate beside the paper's three models.
#
#   Rscript run.R [--cases=1:3] [--replicates=1] [--sweeps=15000] [--cores=2] [--out=study-results]
#                 [--methods=paper,extended,covariance_regression,latent_trait,smooth,direct]
#                 [--workers=4 | --plan=plan.R]
#
# Each replicate is a fresh survey with its own truth; the paper has one per case. The paper's three
# models run one chain of `sweeps`, a third of them warm-up. The default method keeps its defaults.
#
# Each fit leaves a small file in the output folder and is not run again, so the same command
# resumes, and a larger --replicates adds to it. The folder also gets summary.csv, the boxplots, and
# study.rds. The vignette shows the copy of that file which is beside this script.
#
# Fits run through future if a plan is set: by --workers on this machine, or by the R code in the
# file --plan. Each then uses `cores` threads. For a quick trial add --n=300 --iter=40 --warmup=40.

library(mixedsurvey)
source(system.file("benchmarks/common.R", package = "mixedsurvey", mustWork = TRUE), chdir = TRUE)
for (helper in c("errors.R", "report.R")) {
  source(system.file("study", helper, package = "mixedsurvey", mustWork = TRUE))
}

settings <- read_settings(c(trial_settings, list(
  cases = 1:3, replicates = 1, sweeps = 15000, methods = names(study_methods), cores = 2,
  out = "study-results", workers = numeric(), plan = character()
)))
check_study_settings(settings)
dir.create(settings$out, showWarnings = FALSE, recursive = TRUE)
settings$out <- normalizePath(settings$out, mustWork = TRUE)
if (length(settings$workers) > 0) future::plan(future::multisession, workers = settings$workers)
if (length(settings$plan) > 0) source(settings$plan)

runs <- expand.grid(
  method = settings$methods, case = settings$cases, replicate = seq_len(settings$replicates),
  stringsAsFactors = FALSE
)
results <- map_tasks(split(runs, seq_len(nrow(runs))), study_run, settings = settings, seed = 1)

study <- list(
  version = format(utils::packageVersion("mixedsurvey")),
  settings = settings[setdiff(names(settings), c("out", "plan"))],
  draws = stack_runs(runs, lapply(results, `[[`, "draws")),
  estimates = stack_runs(runs, lapply(results, `[[`, "estimates")),
  fits = stack_runs(runs, lapply(results, `[[`, "fit"))
)
write_study(study, settings$out)
print_table("Mean absolute error of gamma, averaged over time", study_summary(study))
writeLines(study_verdict(study))
