# The checked panel, from which every model and estimate starts.

#' Check a survey and code it as a panel
#'
#' The arguments are those of `?survey_input`. `by` names groups that the caller will use.
#'
#' @return A `mixedsurvey_panel`. Per person, in the order of their ids: `ids`, `weights`,
#'   `covariates`. Per interview, by person and time: `person`, `time`, `row` (of `data`),
#'   `answers`. `outcomes` describes the answers' columns, and `design` is `NULL` for independent
#'   people. `coding`, `time_scale`, `missing_codes` and `varying` serve to read new data in the
#'   same way. Only where they are used, `wave_weights` has a weight per interview and `applies` the
#'   rules. For `exit` and `exit_name`, see `R/input-exit.R`, and for `waves` and `entry`
#'   `R/input-waves.R`. A fit's panel also has the parts that prepare_panel() adds.
#' @noRd
build_panel <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                        weights = NULL, missing_codes = NULL, varying = "error", applies = NULL,
                        by = NULL, exit = NULL, wave = NULL, entry = NULL) {
  given <- c(data = !missing(data), outcomes = !missing(outcomes), id = !missing(id),
             time = !missing(time))
  if (!all(given)) {
    abort_input(
      "{.arg {names(given)[!given]}} must be given: see {.code ?survey_input}.",
      "mixedsurvey_error_argument"
    )
  }
  survey <- read_survey(
    data, outcomes, id, time, covariates, design, weights, missing_codes, exit, wave, entry
  )
  inform_ignored_groups(list(survey$data, survey$design$variables), c(survey$id, survey$time, by))
  varying <- check_varying(varying, names(survey$covariates), survey$weights$name)
  rules <- check_applies(applies, names(survey$outcomes))
  keep_weights <- rule_for(varying, c(survey$weights$name, "weights")) == "keep" &&
    (!is.null(survey$design) || !is.null(survey$weights))
  rows <- find_interviews(survey, keep_weights)
  panel <- code_ruled_outcomes(code_panel(survey, rows, varying, rules), rules, survey$outcomes)
  report_skip_patterns(panel, names(rules))
  if (keep_weights) panel$wave_weights <- as_design_weights(rows$weight)
  order <- interview_order(rows, cbind(rows[["wave"]], panel$answers, panel[["wave_weights"]]))
  if (!is.null(survey$design)) {
    interviews <- if (keep_weights) interview_design_rows(survey$design, rows, survey$time)[order]
    panel$design <- link_design(survey$design, rows, panel$weights, interviews)
  }
  panel <- c(panel, exit_parts(rows, survey$exit), wave_parts(rows, survey))
  new_panel(sort_interviews(panel, order))
}

new_panel <- function(parts) {
  structure(parts, class = "mixedsurvey_panel")
}

#' The panel in the order of `rows`, without its design and the outcomes that have `rules`
#' @noRd
code_panel <- function(survey, rows, varying, rules) {
  data <- survey$data
  types <- survey$outcomes
  free <- !names(types) %in% names(rules)
  answers <- matrix(NA_real_, length(rows$row), length(types), dimnames = list(NULL, names(types)))
  outcomes <- coding <- lapply(types, function(type) NULL)
  if (any(free)) {
    coded <- code_outcomes(data, types[free], rows$row, length(rows$keys), survey$missing_codes)
    answers[, free] <- coded$answers
    outcomes[free] <- coded$outcomes
    coding[free] <- coded$coding
  }
  covariates <- code_covariates(data, survey$covariates, rows, survey$missing_codes, varying)
  list(
    data = data,
    id_name = survey$id,
    time_name = survey$time,
    ids = person_ids(data, survey$id, rows),
    weights = person_weights(rows$weight, rows, survey$weights$name, varying),
    weighted = !is.null(survey$design) || !is.null(survey$weights),
    covariates = covariates$covariates,
    person = rows$person,
    time = rows$time,
    row = rows$row,
    answers = answers,
    outcomes = outcomes,
    design = NULL,
    coding = c(coding, covariates$coding),
    time_scale = rows$time_scale,
    missing_codes = survey$missing_codes,
    varying = varying
  )
}

#' The arguments, checked against the data and each in one form
#' @noRd
read_survey <- function(data, outcomes, id, time, covariates, design, weights, missing_codes,
                        exit = NULL, wave = NULL, entry = NULL) {
  refuse_imputations(data, "data")
  refuse_imputations(design, "design")
  from_design <- is_survey_design(data)
  if (from_design + (!is.null(design)) + (!is.null(weights)) > 1) {
    abort_input(c(
      "The weights are given twice.",
      i = "Use only one of {.arg weights}, {.arg design} and a design as {.arg data}."
    ), "mixedsurvey_error_argument")
  }
  survey <- list(
    id = one_column_name(id, "id"),
    time = one_column_name(time, "time"),
    exit = if (!is.null(exit)) one_column_name(exit, "exit"),
    wave = if (!is.null(wave)) one_column_name(wave, "wave"),
    entry = if (!is.null(entry)) one_column_name(entry, "entry"),
    outcomes = declared_types(outcomes, "outcomes"),
    covariates = declared_types(covariates, "covariates", setdiff(outcome_types, "count"))
  )
  if (length(survey$outcomes) == 0) {
    abort_input("{.arg outcomes} must name at least one column.", "mixedsurvey_error_argument")
  }
  roles <- c(survey[c("id", "time", "exit")], lapply(survey[c("outcomes", "covariates")], names))
  check_roles(roles)
  # The round may also be the time, and the entry a covariate.
  roles <- c(roles, survey[c("wave", "entry")])
  if (from_design) design <- data
  if (!is.null(design)) design <- read_design(design, survey$id, unlist(roles), from_design)
  data <- detach_table(if (from_design) design$variables else data)
  check_long_table(data, roles, weights)
  for (role in c("id", "time", "outcomes")) require_columns(data, roles[[role]], role)
  if (!is.null(design)) {
    data <- borrow_covariates(data, design, survey$id, c(roles$covariates, roles$exit, roles$entry))
  }
  for (role in c("covariates", "exit", "wave", "entry")) require_columns(data, roles[[role]], role)
  c(survey, list(
    data = data,
    design = design,
    weights = if (!is.null(weights)) weight_source(weights, data),
    missing_codes = check_missing_codes(missing_codes, data)
  ))
}

#' The rows that enter the fit, with their people, times and weights
#' @noRd
find_interviews <- function(survey, keep_weights = FALSE) {
  data <- survey$data
  own_codes <- function(name) codes_for(survey$missing_codes, name, shared = FALSE)
  drop_unplaced <- function(rows, unplaced, name, signal) {
    check_unplaced_rows(
      data, rows$row[unplaced], name, names(survey$outcomes), survey$missing_codes,
      if (all(unplaced)) abort_input else signal
    )
    rows <- rows[!unplaced, ]
    check_people(rows$key, survey$id)
    rows
  }
  keys <- read_ids(data, survey$id, own_codes(survey$id))
  rows <- data.frame(row = seq_along(keys), key = keys, weight = 1)
  rows <- drop_unplaced(rows, is.na(keys), survey$id, abort_input)
  times <- table_column(data, survey$time)
  times <- read_times(times, survey$time, rows$row, own_codes(survey$time))
  rows$time <- times$values
  if (!is.null(survey$design)) rows <- join_design(rows, survey$design, data, survey$time)
  if (!is.null(survey$weights)) {
    rows$weight <- read_weights(survey$weights, rows, survey$missing_codes, keep_weights)
  }
  if (keep_weights) rows <- drop_unweighted_rows(rows, survey)
  rows <- drop_zero_weights(rows)
  rows <- drop_unplaced(rows, is.na(rows$time), survey$time, warn_input)
  codes <- warn_likely_times(times$column)
  warn_far_times(rows$time, rows$row, survey$time, times$scale, codes)
  rows <- with_exits(rows, survey, times$scale)
  rows <- drop_duplicate_rows(data, rows, survey$time, names(survey$outcomes))
  rows <- number_people(with_waves(rows, survey))
  warn_similar_ids(rows$keys, survey$id)
  c(rows, list(time_scale = times$scale))
}
