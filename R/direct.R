#' Design-based associations, without the model
#'
#' The weighted association of every pair of outcomes at each time, from the interviews of that time
#' alone. These estimates assume nothing, and are noisy where interviews or answers are few. They
#' describe the people who took part and answered both questions.
#'
#' Standard errors are Taylor-linearised, and are those that \pkg{survey} gives for each person's
#' influence. They reflect strata, clusters, finite population corrections, calibration and
#' replicate weights. Limits are computed on the `atanh` scale (for odds ratios, the log scale) with
#' the design's degrees of freedom in each group. They are unreliable when fewer than about ten
#' people give one of the answers.
#'
#' Waves are reported one by one, however many there are. Times are pooled only if there are more
#' than 40 and most are thin: they have fewer than 50 interviews, or fewer than both a quarter of
#' the people and the number of times. A row then holds the interviews within half a step of the
#' default grid. Either way, it does not depend on which other times are asked for.
#'
#' @param data A fit, whose data and design are then used, or data as for [fit_mixed_survey()].
#' @inheritParams survey_input
#' @param by,adjust Covariates or outcomes that define groups, and that are held fixed: names or a
#'   one-sided formula. Without a fit, they are also the default `covariates`.
#' @inheritParams associations
#' @inheritSection associations Measures
#' @param level The confidence level.
#' @param ... Not used.
#' @return A data frame of class `mixedsurvey_direct` with the rows of [associations()]: the `by`
#'   columns, `time`, `var1`, `var2`, `estimate`, `lower`, `upper`, the standard error `se` (for an
#'   odds ratio, of its logarithm), and the number of interviews `n`. The estimate is `NA` where
#'   every pair of interviews is tied. The limits are `NA` where the error cannot be measured: where
#'   the estimate is at an end of its range, only one interview differs from the rest on an outcome,
#'   or the group has no degree of freedom.
#' @seealso [check_fit()] sets these beside the model's estimates; [gk_gamma()].
#' @examples
#' cohort <- simulate_cohort(n = 1000, seed = 1, truth = FALSE)
#' direct_associations(
#'   cohort$data,
#'   outcomes = c(attracted_same = "binary", partners_opposite = "count"),
#'   id = "id", time = "age", covariates = "sex", design = cohort$design,
#'   by = "sex", times = c(15, 21, 28)
#' )
#' @export
direct_associations <- function(data, ...) {
  UseMethod("direct_associations")
}

#' @rdname direct_associations
#' @export
direct_associations.default <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                                        weights = NULL, by = NULL, subset = NULL, times = NULL,
                                        level = 0.95, missing_codes = NULL, varying = "error",
                                        ..., applies = NULL, measure = "gamma", adjust = NULL,
                                        lag = NULL, pairs = NULL, define = NULL, exit = NULL,
                                        wave = NULL, entry = NULL) {
  check_no_dots(...)
  check_supplied(c(outcomes = missing(outcomes), id = missing(id), time = missing(time)))
  grouping <- c(grouping_names(by, "by"), grouping_names(adjust, "adjust"))
  grouping <- setdiff(grouping, c(names(outcomes), names(define)))
  panel <- build_panel(
    data, outcomes, id, time, covariates %||% if (length(grouping) > 0) grouping, design, weights,
    missing_codes, varying, applies, by = grouping_names(by, "by"), exit = exit, wave = wave,
    entry = entry
  )
  direct_table(
    panel, level, measure, by, rlang::enquo(subset), times, adjust, lag, pairs, define = define
  )
}

#' @rdname direct_associations
#' @export
direct_associations.mixedsurvey_fit <- function(data, by = NULL, subset = NULL, times = NULL,
                                                level = 0.95, ..., measure = "gamma", adjust = NULL,
                                                lag = NULL, pairs = NULL, define = NULL) {
  check_no_dots(...)
  panel <- answerable_fit(data)$panel
  direct_table(
    panel, level, measure, by, rlang::enquo(subset), times, adjust, lag, pairs, define = define
  )
}

direct_table <- function(panel, level, measure, ...) {
  level <- check_level(level)
  question <- new_question(panel, check_measure(measure), ...)
  direct <- direct_estimates(panel, question, level)
  table <- new_table(
    question_keys(panel, question), direct[c("estimate", "lower", "upper", "se", "n")],
    c(about_question(panel, question), list(level = level)), "mixedsurvey_direct"
  )
  attr(table, "stored")[c("undefined", "df")] <- list(
    direct_reasons(panel, question, direct$n), direct$df
  )
  table
}

# Why a row has no estimate, or NA. Unlike the model, the survey has none without interviews.
direct_reasons <- function(panel, question, n) {
  reasons <- undefined_rows(panel, question)
  reasons <- ifelse(is.na(reasons), by_time(question, unobserved_times(panel, question)), reasons)
  unanswered <- paste("nobody in the group gave the answers at that", panel$time_name)
  replace(reasons, is.na(reasons) & n == 0, unanswered)
}

#' @export
print.mixedsurvey_direct <- function(x, ...) {
  about <- attr(x, "about")
  cat(table_heading(about, "Direct"), "\n", sep = "")
  print(as.data.frame(x), ...)
  stored <- attr(x, "stored")
  own <- own_rows(x)
  print_notes(c(
    order_note(x, about), question_notes(about),
    undefined_notes(stored$undefined[own], stored$df[own])
  ))
  invisible(x)
}
