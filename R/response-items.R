# Weights for questions that were asked and not answered.

# Another answer goes missing with an item, and so cannot predict that, if the item's
# nonrespondents give it less than this share as often as its respondents do.
least_shared_answers <- 0.8

#' A function that gives each interview's weight for answering all of some outcomes
#'
#' That is the inverse chance of the first, times that of the second given the first, and so on.
#' @noRd
item_weights <- function(panel, features, period) {
  answered <- !is.na(panel$answers)
  asked <- applicability(panel)
  # Who is asked, by the rule alone: an answer must not be what puts a person at risk of giving it.
  ruled <- asked
  gated <- match(names(panel[["applies"]]), names(panel$outcomes))
  for (outcome in gated) ruled[, outcome] <- rule_truth(panel, outcome)
  chances <- item_chances(features, period, interview_numbers(panel))

  weights_of <- remembered(function(outcome, given) {
    able <- rowSums(!answered[, given, drop = FALSE]) == 0
    applies <- ruled[, outcome]
    weights <- 1 / chances(outcome, "answer", answered[, outcome], applies %in% TRUE, able)
    untold <- able & is.na(applies)
    if (!any(untold)) {
      return(weights)
    }
    # Where the deciding question is unanswered, those who gave the answer stand for themselves.
    # The rest of whom it is asked there are stood for by like people whose rule can be told.
    odds <- 1 / chances(outcome, "rule", !is.na(applies), rep(TRUE, length(able)), able) - 1
    by_period <- function(x) sum_by(x, period, max(period))
    present <- by_period(untold & answered[, outcome]) / by_period(odds * (applies %in% TRUE))
    weights * (1 + odds * (!untold) * pmax(1 - present, 0, na.rm = TRUE)[period])
  })
  function(outcomes) {
    # A question comes after those that decide whether it is asked.
    outcomes <- intersect(c(setdiff(seq_along(panel$outcomes), gated), gated), outcomes)
    parts <- lapply(seq_along(outcomes), function(k) {
      weights_of(outcomes[k], outcomes[seq_len(k - 1)])
    })
    Reduce(`*`, parts, rep(1, length(period)))
  }
}

# A function that gives the chance of an `event` of an outcome, in the interviews that are `at_risk`
# and `able`, and one in the others. Each event has one model, of all who are at risk. Among the
# able only its strength is fitted again, which is none if the same people skip both questions.
item_chances <- function(features, period, number) {
  previous <- features$answers[ifelse(number > 1L, seq_along(number) - 1L, NA), , drop = FALSE]
  colnames(previous) <- sub("answer", "previous", colnames(previous))
  # First interviews have no previous answers, and often another questionnaire.
  stratum <- period + max(period) * (number > 1L)
  models <- new.env()
  function(outcome, kind, event, at_risk, able) {
    trials_of <- function(rows) response_trials(rows, event[rows], stratum[rows])
    chances <- rep(1, length(event))
    if (all(event[at_risk & able])) {
      return(chances)
    }
    key <- paste(kind, outcome)
    if (is.null(models[[key]])) {
      given <- function(rows) 1 - colMeans(features$unanswered[rows, , drop = FALSE])
      others <- which(given(at_risk & !event) > least_shared_answers * given(at_risk & event))
      others <- features$answers[, features$outcome %in% setdiff(others, outcome), drop = FALSE]
      model <- response_model(cbind(others, previous, features$person), trials_of(which(at_risk)))
      assign(key, model, models)
    }
    model <- models[[key]]
    trials <- trials_of(which(at_risk & able))
    if (!all(able[at_risk])) model <- fit_logistic(cbind(model$predictor), 1, trials)
    replace(chances, trials$row, trial_chances(model, trials))
  }
}
