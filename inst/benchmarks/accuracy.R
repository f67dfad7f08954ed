# Error and coverage of default fits, against a known truth or a holdout.
#
#   Rscript accuracy.R [--surveys=nlsy,household] [--seeds=101:103] [--method=paper] [--short]
#                      [--library=another/version] [--cores=2] [--out=benchmark-results]
#
# docs/benchmarks.md has the surveys, the scores and the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(surveys = c(
  "dropout", "nlsy", "women", "nlsy_waves", "household", "case1", "case2", "case3", "cohort",
  "cohort_schools"
))

assess <- function(task) {
  do.call(rbind, lapply(c("gammas", "marginals"), function(question) {
    rows <- scored_rows(task, question)
    cbind(question = rep(question, nrow(rows)), rows)
  }))
}

beside_svyby <- function(task) {
  key <- c(task$name, task$seed, "svyby")
  rows <- remember(settings, key, svyby_rows(task$survey), "references")
  rows <- rows[which(rows$se > 0 & rows$time %in% (task$survey$times %||% rows$time)), ]
  found <- matching_rows(rows, answer(task, "marginals")$value, task$survey$by)
  data.frame(gap = (found$estimate - rows$value) / rows$se, width = interval_se(found) / rows$se)
}

with_wave_weights <- intersect(settings$surveys, c("nlsy_waves", "household"))
run_tasks(settings, "accuracy", assess)
run_tasks(settings, "svyby", beside_svyby, with_wave_weights)
run_other_version(settings)

rows <- saved_scores(settings, "accuracy")
keys <- c("data", "version", "method")
report <- function(title, rows, summarise, also = NULL) {
  print_table(title, summarise_runs(rows, c(keys, also), summarise))
}

report("Gammas", rows[rows$question == "gammas", ], function(part) {
  shown_score(part, c(
    "rows", "unanswered", "error", "model_error", "direct_error", "smoother_error", "vs_direct",
    "vs_smoother", "coverage", "coverage_by_survey", "smoother_coverage", "width_vs_direct"
  ))
})

report("Means and shares", rows[rows$question == "marginals", ], function(part) {
  shown_score(part, c(
    "rows", "unanswered", "error", "model_error", "direct_error", "vs_direct", "coverage",
    "coverage_by_survey", "direct_coverage", "width_vs_direct"
  ))
})

oldest <- rows[rows$data == "household" & rows$time >= 58, ]
report("Each sex's oldest third", oldest, also = c("question", "group"), function(part) {
  shown_score(part, c("rows", "coverage"))
})

report("Means and shares beside svyby()", saved_scores(settings, "svyby"), function(part) {
  data.frame(
    rows = nrow(part), within_two_standard_errors = percent(mean((abs(part$gap) <= 2) %in% TRUE)),
    mean_width_vs_svyby = mean(part$width, na.rm = TRUE)
  )
})

# The rows that both this version's default method and another version or method have answered.
own <- rows$version == settings$version & rows$method == "extended"
row_key <- if (!is.null(rows)) {
  do.call(paste, rows[c("data", "seed", "question", "group", "time", "quantity")])
}
others <- rows[!own, ]
others$default <- rows$estimate[own][match(row_key[!own], row_key[own])]
others <- if (!is.null(rows)) others[!is.na(others$default + others$estimate), ]
report("The default beside others, on the same surveys", others, also = "question", \(part) {
  default <- replace(part, "estimate", part["default"])
  data.frame(
    their_error = net_error(part), their_coverage = percent(score(part)$coverage),
    default_error = net_error(default), ratio = error_ratio(default, part$estimate),
    ratio_of_absolute_errors = score(default)$absolute_error / score(part)$absolute_error
  )
})
