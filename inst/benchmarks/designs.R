# Bias, coverage, size and width of every kind of result, on generated surveys with an exact truth.
#
#   Rscript designs.R [--seeds=1:300] [--kinds=gamma,average] [--items=ballots,strays] [--n=20000]
#                     [--nonresponse=ignore] [--save=scores.rds] [--read=scores.rds] [--full]
#                     [--worst=10] [--method=smooth] [--cores=1] [--jobs=1]
#
# Each seed draws a design from the features in designs-features.R. Any feature can be confined to
# some of its levels, as `--items` is above. designs-questions.R has the kinds of result. `--save`
# keeps the features, rows and errors, and `--read` reports on saved ones, of the seeds, kinds and
# levels that are asked for. `--full` prints every kind in every family.
#
# To look into one design, source common.R and call fit_design(draw_design(17), method = "smooth").

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

unforced <- lapply(design_features, function(levels) character())
settings <- read_settings(c(trial_settings, unforced, list(
  seeds = 1:300, kinds = names(design_kinds), nonresponse = "adjust", method = "smooth", cores = 1,
  jobs = 1, save = character(), read = character(), full = FALSE, worst = 10
)))
check_among(settings$kinds, names(design_kinds), "kinds")
forced <- given(settings, names(design_features))
for (name in names(forced)) check_among(forced[[name]], unique(design_features[[name]]), name)
options(mc.cores = settings$cores)

score_seed <- function(seed) {
  if (seed %% 25 == 0) message(format(Sys.time(), "%H:%M:%S"), " Design ", seed)
  design <- draw_design(seed, forced, settings$n)
  run <- given(settings, c("kinds", "nonresponse", "method", "chains", "iter", "warmup"))
  do.call(score_design, c(list(design), run))
}

saved_designs <- function(files) {
  scores <- stack_designs(lapply(files, readRDS))
  wanted <- c(forced, seed = list(settings$seeds))
  seeds <- scores$features$seed[Reduce(`&`, Map(`%in%`, scores$features[names(wanted)], wanted))]
  scores$rows <- scores$rows[scores$rows$kind %in% settings$kinds, ]
  lapply(scores, function(table) if (any(table$seed %in% seeds)) table[table$seed %in% seeds, ])
}

scores <- if (length(settings$read) > 0) {
  saved_designs(settings$read)
} else {
  loadNamespace("survey")
  stack_designs(in_parallel(settings$seeds, settings$jobs, score_seed))
}
if (length(settings$save) > 0) saveRDS(scores, settings$save)
report_designs(scores, settings$full, settings$worst)
