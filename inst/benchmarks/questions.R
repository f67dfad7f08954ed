# Error, coverage and time of the other questions that a fit answers.
#
#   Rscript questions.R [--parts=estimates,bands,change,logistic] [--questions=kendall,transitions]
#                       [--surveys=histories,nlsy_histories] [--seeds=101:103]
#
# Parts:
#   estimates  each question of ask.R against its reference and its direct estimate, and its time
#   bands      how often simultaneous bands hold whole curves
#   change     the size and power of test_change(), on the simulated surveys
#   logistic   odds ratios against a varying-coefficient logistic regression in mgcv
#
# The survey `household` can be asked too. Fits are shared with accuracy.R through the output
# folder. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

all_parts <- c("estimates", "bands", "change", "logistic")
all_questions <- names(survey_questions(NULL))
settings <- benchmark_settings(
  surveys = c("histories", "nlsy_histories"), parts = all_parts, questions = all_questions
)
check_among(settings$parts, all_parts, "parts")
check_among(settings$questions, all_questions, "questions")
check_among(settings$surveys, c(names(panel_plans), "nlsy_histories"), "surveys")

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

# Each curve's p-value, whether it is truly constant, and the `range` of its reference. The curves
# of steady outcomes are also the same in both groups, so that their differences are truly zero.
change_scores <- function(task) {
  by <- task$survey$by
  is_steady <- function(tests) {
    variables <- tests[intersect(row_keys[-1], names(tests))]
    Reduce(`&`, lapply(variables, function(names) sub(":.*", "", names) %in% task$survey$steady))
  }
  do.call(rbind, lapply(c("gammas", "marginals"), function(name) {
    result <- answer(task, name)$value
    rows <- scored_rows(task, name, result)
    ranges <- tapply(rows$reference / rows$unit, paste(rows$group, rows$quantity), function(curve) {
      diff(range(curve))
    })
    tests <- quietly(test_change(result))
    gaps <- quietly(test_change(differences(result)))
    rbind(
      data.frame(
        question = name, test = "change", p_value = tests$p_value, null = is_steady(tests),
        range = as.vector(ranges[do.call(paste, curve_keys(tests, by))])
      ),
      data.frame(
        question = name, test = "difference", p_value = gaps$p_value, null = is_steady(gaps),
        range = NA_real_
      )
    )
  }))
}

logistic_scores <- function(task) {
  key <- c(task$name, task$seed, "logistic")
  rows <- baseline_rows(task, "odds_ratios")
  survey <- task$survey
  loadNamespace("mgcv")
  regression <- remember(settings, key, timed(varying_log_odds(survey, rows)), "references")
  cbind(
    scored_rows(task, "odds_ratios"), logistic = regression$value,
    logistic_seconds = regression$seconds, fit_seconds = task$fitted$seconds,
    query_seconds = answer(task, "odds_ratios")$seconds
  )[!is.na(regression$value), ]
}

# The saved scores of a part, after computing those that are lacking.
scores_of <- function(part, assess, key = part, surveys = settings$surveys) {
  if (part %in% settings$parts) {
    run_tasks(settings, key, assess, surveys)
    saved_scores(settings, key, surveys)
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

simulated <- intersect(settings$surveys, names(panel_plans))
changes <- scores_of("change", change_scores, surveys = simulated)
report("Tests at the 5% level", changes, c("question", "test"), function(part) {
  part <- part[!is.na(part$p_value), ]
  rejected <- function(curves) percent(mean(part$p_value[which(curves)] < 0.05))
  data.frame(
    null_curves = sum(part$null), size = rejected(part$null), other_curves = sum(!part$null),
    power = rejected(!part$null), power_at_a_range_of_0.2 = rejected(!part$null & part$range >= 0.2)
  )
})

report("Log odds ratios of binary answers", scores_of("logistic", logistic_scores), NULL, \(part) {
  cbind(
    shown_score(part, c("rows", "error", "direct_error")),
    logistic_error = net_error(part, part$logistic), vs_logistic = error_ratio(part, part$logistic),
    fit_seconds = per_survey(part, "fit_seconds"),
    query_seconds = per_survey(part, "query_seconds"),
    logistic_seconds = per_survey(part, "logistic_seconds")
  )
})
