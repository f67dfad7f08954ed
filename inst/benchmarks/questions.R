# Error, coverage and time of the other questions that a fit answers.
#
#   Rscript questions.R [--parts=estimates,bands] [--questions=kendall,transitions]
#                       [--surveys=histories,nlsy_histories] [--seeds=101:103]
#
# Parts:
#   estimates  each question of ask.R against its reference and its direct estimate, and its time
#   bands      how often simultaneous bands hold whole curves
#
# The survey `household` can be asked too, and `yearly_histories` for bands alone. Fits are shared
# with accuracy.R through the output folder. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

all_parts <- c("estimates", "bands")
all_questions <- names(survey_questions(NULL))
settings <- benchmark_settings(
  surveys = c("histories", "nlsy_histories"), parts = all_parts, questions = all_questions
)
check_among(settings$parts, all_parts, "parts")
check_among(settings$questions, all_questions, "questions")
banded <- if (identical(settings$parts, "bands")) "yearly_histories"
check_among(settings$surveys, c(names(panel_plans), "nlsy_histories", banded), "surveys")

# `cost` is the question's time over that of plain gammas, and `size` its rows over theirs.
question_scores <- function(task, name) {
  asked <- answer(task, name)
  plain <- answer(task, "gammas")
  rows <- scored_rows(task, name, asked$value)
  timing <- data.frame(
    question = gsub("_", " ", name), seconds = asked$seconds, cost = asked$seconds / plain$seconds,
    size = nrow(asked$value) / nrow(plain$value)
  )
  cbind(rows, timing[rep(1L, nrow(rows)), ], row.names = NULL)
}

# A band is stretched for the reference's variance in the proportion that a pointwise interval is.
band_scores <- function(task) {
  do.call(rbind, lapply(c("gammas", "marginals"), function(name) {
    pointwise <- scored_rows(task, name)
    band <- scored_rows(task, name, answer(task, name, band = "simultaneous")$value)
    stretch <- sqrt(1 + band$v / interval_se(pointwise)^2)
    curves <- split(which(!is.na(stretch)), band[!is.na(stretch), c("group", "quantity")], TRUE)
    holds <- function(rows) {
      gap <- (rows$reference - rows$estimate) / stretch
      inside <- rows$lower - rows$estimate <= gap & gap <= rows$upper - rows$estimate
      vapply(curves, function(curve) all(inside[curve]), NA)
    }
    widening <- interval_se(band) / interval_se(pointwise)
    data.frame(
      question = name, band_holds = holds(band), pointwise_holds = holds(pointwise),
      widening = vapply(curves, function(curve) mean(widening[curve]), 0)
    )
  }))
}

# The saved scores of a part, after computing those that are lacking.
scores_of <- function(part, assess, key = part) {
  if (part %in% settings$parts) {
    run_tasks(settings, key, assess)
    saved_scores(settings, key)
  }
}

report <- function(title, rows, also, summarise) {
  if (!is.null(rows)) rows <- rows[order(match(rows$data, settings$surveys)), ]
  print_table(title, summarise_runs(rows, c("data", "version", "method", also), summarise))
}

per_survey <- function(part, column) {
  mean(part[[column]][!duplicated(part$seed)])
}

estimates <- do.call(rbind, lapply(settings$questions, function(name) {
  scores_of("estimates", function(task) question_scores(task, name), paste0("question-", name))
}))
report("Questions", estimates, "question", function(part) {
  cbind(
    shown_score(part, c(
      "rows", "unanswered", "error", "model_error", "direct_error", "vs_direct", "coverage",
      "coverage_by_survey", "direct_coverage"
    )),
    seconds = per_survey(part, "seconds"), time_vs_gammas = per_survey(part, "cost"),
    time_per_row_vs_gammas = per_survey(part, "cost") / per_survey(part, "size")
  )
})

report("Simultaneous bands", scores_of("bands", band_scores), "question", function(part) {
  data.frame(
    curves = nrow(part), held_by_the_band = percent(mean(part$band_holds)),
    held_by_pointwise_intervals = percent(mean(part$pointwise_holds)),
    width_vs_pointwise = mean(part$widening)
  )
})
