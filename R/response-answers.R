# Weights for columns that a question needs and an interview lacks.
#
# Columns are taken one after another: those who have each stand for those who lack it, among those
# who have the ones before. A fit holds each column's calibration by itself. Among the rest, only
# its strength is found again, and the part of the columns before.

#' The stages by which a column comes to be known: whether it is asked, and whether it is answered
#'
#' @return For each stage in which someone is absent, who is `at_risk` and who is `present`.
#' @noRd
column_stages <- function(panel, name) {
  held <- !is.na(panel$schedule$round)
  known <- !is.na(if (is_declared(panel, name)) {
    interview_values(panel, name)[[1]]
  } else {
    read_data_column(panel, name)$index
  })
  asked <- if (name %in% names(panel[["applies"]])) {
    rule_truth(panel, match(name, names(panel$outcomes)))
  } else {
    held
  }
  Filter(function(stage) any(stage$at_risk & !stage$present), list(
    asked = list(at_risk = held, present = !is.na(asked), applies = asked %in% TRUE, known = known),
    answered = list(at_risk = held & asked %in% TRUE, present = known)
  ))
}

# A question comes after those that decide whether it is asked.
in_asking_order <- function(panel, columns) {
  gated <- names(panel[["applies"]])
  declared <- c(names(panel$covariates), setdiff(names(panel$outcomes), gated), gated)
  c(intersect(declared, columns), sort(setdiff(columns, c(declared, panel$time_name))))
}

# A column's own history, and the interview's other answers. A covariate may be missing by the first
# answers.
answer_terms <- function(panel, history, name) {
  at <- seq_along(panel$person)
  outcomes <- names(panel$outcomes)
  earlier <- history_terms(history, outcomes, panel$schedule$previous)
  own <- names(history_terms(history, intersect(name, outcomes), integer()))
  c(
    lapply(earlier[own], replace, "first", TRUE),
    earlier[startsWith(names(earlier), "last") & !names(earlier) %in% own],
    current_terms(history, setdiff(outcomes, name), at),
    person_terms(panel, history, at, setdiff(names(panel$covariates), name)),
    if (!name %in% outcomes) {
      over_columns(outcomes, function(own) {
        named_terms_of(history(own)$scores, "first", own, history(own)$first)
      })
    }
  )
}

stage_trials <- function(panel, stage, weight, able = TRUE) {
  schedule <- panel$schedule
  step <- schedule$round
  step[!(stage$at_risk & able)] <- NA
  new_trials(step, schedule$stratum[panel$person], stage$present, weight)
}

# What a fit holds of a column: its stages, each with what calibrate() `found` among all interviews.
calibrated_stages <- function(panel, history, name, weight, cores) {
  stages <- column_stages(panel, name)
  terms <- if (length(stages) > 0) answer_terms(panel, history, name)
  lapply(stages, function(stage) {
    trials <- stage_trials(panel, stage, weight)
    c(stage, list(found = calibrate(trials, terms, most_terms[["answers"]], cores)))
  })
}

#' The interviews that have some columns and one more
#'
#' @param so_far A list of the `columns`; who is `able`, by having them; each interview's `weight`;
#'   and the `calibrations` behind it.
#' @param stages From calibrated_stages().
#' @noRd
with_column <- function(panel, history, so_far, name, stages, cores) {
  at <- seq_along(panel$person)
  for (kind in names(stages)) {
    stage <- stages[[kind]]
    trials <- stage_trials(panel, stage, so_far$weight, so_far$able)
    found <- stage$found
    calibration <- if_any_absent(trials, {
      if (any(stage$at_risk & !so_far$able)) {
        declared <- Filter(function(own) is_declared(panel, own), so_far$columns)
        terms <- c(
          list(odds = new_term(log(found$odds), replace(at, found$odds == 0, NA), first = TRUE)),
          lapply(current_terms(history, declared, at), replace, "paired", FALSE)
        )
        found <- calibrate(trials, terms, most_terms[["answers"]], cores)
      }
      new_calibration(trials, found, panel$schedule$previous)
    })
    factor <- interview_factors(calibration, panel$person)
    if (kind == "asked") factor <- less_known(panel, stage, so_far, factor)
    so_far$weight <- so_far$weight * factor
    so_far$calibrations <- c(so_far$calibrations, if (!is.null(calibration)) list(calibration))
  }
  for (stage in stages) {
    so_far$able <- so_far$able & (stage$present | stage$known %||% !stage$at_risk)
  }
  so_far$columns <- c(so_far$columns, name)
  so_far
}

# Where it cannot be told whether a question is asked, those who answered it stand for themselves.
# Only the rest of whom it is asked there are stood for by others.
less_known <- function(panel, stage, so_far, factor) {
  round <- pmax(panel$schedule$round, 1L, na.rm = TRUE)
  total <- function(x) sum_by(so_far$weight * so_far$able * stage$at_risk * x, round, max(round))
  known <- total(!stage$present & stage$known) / total((factor - 1) * stage$applies)
  1 + (factor - 1) * stage$present * pmin(pmax(1 - known, 0, na.rm = TRUE), 1)[round]
}
