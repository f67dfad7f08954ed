#' A person's expected answers at any time
#'
#' Gives what each person would be expected to answer in a new interview, from their covariates
#' and from all their own answers, earlier and later. Continuous and count outcomes have a mean.
#' Binary outcomes, and each level of ordinal and nominal ones, have a probability.
#'
#' Predictions are the model's alone: unlike [marginals()], they do not answer to the sample for
#' misfit, nonresponse and the design. Weights, also those of each interview, bear on them only
#' through the fit. They come with a warning if the fit has not converged. A request that cannot fit
#' in memory is refused at once, under the same limit as a run of [fit_mixed_survey()].
#'
#' With an `exit`, a person's predictions are `NA` from that time on, except at an interview that
#' they gave. Other people in `newdata` exit if it has that column.
#'
#' @section Questions that only some are asked:
#' An answer that does not exist by the fit's `applies` is predicted as `NA`. That is so where the
#' person's covariates, the time, or their own answers at that time make its rule false. Where the
#' rule cannot be told, as at a time without an interview, the prediction is of the answer if it
#' exists: each draw of the person's cluster and factors counts by its chance of meeting the rule.
#'
#' @param object A fit.
#' @param newdata The people; by default those of the fit. Either:
#'   * interviews with the columns of the fit's data. They are the whole history that is used,
#'     and may be of new people. Absent or missing answers and covariates count as unknown;
#'   * covariates alone, a row per new person. A message says so if their ids are in the fit;
#'   * ids (and times) alone, to pick people of the fit with their histories.
#' @param times The times at which to predict for every person. The default is the time of each
#'   row of `newdata`.
#' @param draws The number of posterior draws to use, if the fit has as many. The time is in
#'   proportion to this and to the number of interviews. So the default is 200 up to 30,000
#'   interviews, and fewer beyond, down to the fewest with which the limits hold their level: 39 for
#'   95% limits. Fewer draws make each prediction noisier.
#' @inheritParams associations
#' @param ... Not used.
#' @return A data frame with a row per person, time and variable: the id column, `time`,
#'   `variable` (as in [marginals()]), `estimate`, `lower` and `upper`. The interval is for the
#'   expected answer, not for one answer, and makes no allowance for the survey design. Without
#'   `times`, the rows follow those of `newdata`.
#' @example man/examples/small-fit.R
#' @examples
#' predict(fit, newdata = data.frame(id = survey$data$id[1]), times = c(20, 25, 30))
#' predict(fit, newdata = data.frame(sex = c("female", "male")), times = 25)
#' @importFrom stats predict
#' @export
predict.mixedsurvey_fit <- function(object, newdata = NULL, times = NULL, level = 0.95,
                                    draws = NULL, seed = NULL, cores = NULL, ...) {
  check_no_dots(...)
  fit <- usable_fit(object)
  refuse_comparison(fit)
  panel <- fit$panel
  level <- check_level(level)
  if (!is.null(draws)) draws <- check_count(draws, "draws")
  seed <- resolve_seed(seed %||% fit$run$seed)
  cores <- resolve_cores(cores)
  if (!is.null(times)) times <- resolve_times(panel, times)
  request <- prediction_request(panel, newdata, times)
  draws <- min(draws %||% prediction_draws(length(request$people$time), level), total_draws(fit))
  asked <- request$asked
  rows <- if (is.null(times)) length(asked$time) else as.double(length(asked$ids)) * length(times)
  longest_history <- max(tabulate(request$people$person)[request$person]) + length(times)
  check_prediction_memory(panel, rows, longest_history, draws)
  wanted <- wanted_predictions(request, times)
  summaries <- predict_interviews(fit, request$people, wanted, level, draws, seed, cores)
  summaries[, is_out(request$people, wanted$person, wanted$time, wanted$interview), ] <- NA_real_
  warn_unconverged_fit(fit, "predictions")
  variables <- marginal_table(panel)$variable
  row <- rep(seq_len(nrow(wanted)), each = length(variables))
  columns <- list(
    time = restore_time(panel, wanted$time)[row], variable = rep(variables, nrow(wanted)),
    estimate = c(summaries[, , 1]), lower = c(summaries[, , 2]), upper = c(summaries[, , 3])
  )
  id_name <- make.unique(c(names(columns), panel$id_name))[length(columns) + 1]
  ids <- take_elements(request$people$ids, wanted$person[row])
  list2DF(c(stats::setNames(list(ids), id_name), columns))
}

prediction_draws <- function(interviews, level, most = 200, most_interviews = 30000) {
  least <- ceiling(2 / (1 - level) - 1 - 1e-9)
  min(max(floor(most * most_interviews / interviews), least), most)
}

# The people `asked` about, the `people` whose histories are used, and which `person` among those
# each of the first is. They differ where `newdata` only `picks` people of the fit.
prediction_request <- function(panel, newdata, times) {
  asked <- panel
  if (!is.null(newdata)) {
    asked <- code_new_data(panel, with_id_and_time(panel, newdata, times))
  }
  if (is.data.frame(newdata) && !any(names(panel$coding) %in% names(newdata))) {
    person <- fitted_people(panel, asked$ids)
    return(list(asked = asked, people = panel, person = person, picks = TRUE))
  }
  if (is.data.frame(newdata) && panel$id_name %in% names(newdata)) {
    inform_unused_histories(panel, asked)
  }
  list(asked = asked, people = asked, person = seq_along(asked$ids), picks = FALSE)
}

# Of each prediction the person, the time and the person's own `interview` at that time, if any.
wanted_predictions <- function(request, times) {
  asked <- request$asked
  wanted <- if (is.null(times)) {
    rows <- order(asked$row)
    data.frame(person = asked$person[rows], time = asked$time[rows], interview = rows)
  } else {
    expand.grid(time = times, person = seq_along(asked$ids))
  }
  wanted$person <- request$person[wanted$person]
  if (request$picks || !is.null(times)) {
    wanted$interview <- match_rows(wanted, list2DF(request$people[c("person", "time")]))
  }
  wanted
}

# Rows without answers need no id, and no time when `times` is given.
with_id_and_time <- function(panel, newdata, times) {
  if (!is.data.frame(newdata) || any(names(panel$outcomes) %in% names(newdata))) {
    return(newdata)
  }
  newdata <- as.data.frame(newdata)
  if (any(names(panel$covariates) %in% names(newdata))) {
    newdata[[panel$id_name]] <- newdata[[panel$id_name]] %||% seq_len(nrow(newdata))
  }
  if (!is.null(times)) {
    newdata[[panel$time_name]] <- rep(restore_time(panel, times[1]), nrow(newdata))
  } else if (!panel$time_name %in% names(newdata)) {
    abort_input(c(
      "There is no time at which to predict.",
      i = "Give {.arg times}, or a column {.field {panel$time_name}} in {.arg newdata}."
    ), "mixedsurvey_error_times")
  }
  newdata
}

id_keys <- function(ids) {
  read_ids(list2DF(list(id = ids)), "id", list())
}

fitted_people <- function(panel, ids) {
  person <- match(id_keys(ids), id_keys(panel$ids))
  if (anyNA(person)) {
    abort_input(c(
      "The fit has no history for {name_some('id', id_keys(ids)[is.na(person)])}.",
      i = "To predict for new people, put their answers or covariates in {.arg newdata}."
    ), "mixedsurvey_error_rows")
  }
  person
}

# New people may well be numbered like the fit's, so their ids alone cannot bring in a history.
inform_unused_histories <- function(panel, people) {
  answering <- function(x) id_keys(x$ids)[unique(x$person[is_answered(x)])]
  ids <- intersect(setdiff(id_keys(people$ids), answering(people)), answering(panel))
  if (length(ids) > 0) {
    inform_input(c(
      "Predicting for {name_some('id', ids)} as for new people, without their earlier answers in
       the fit.",
      i = "To use a person's history, give only {.field {panel$id_name}} and the time in
           {.arg newdata}, or give their interviews in full."
    ), "mixedsurvey_message_history")
  }
}
