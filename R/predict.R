#' A person's expected answers at any time
#'
#' Gives what each person would be expected to answer in a new interview, from their covariates
#' and from all their own answers, earlier and later. Continuous and count outcomes have a mean.
#' Binary outcomes, and each level of ordinal and nominal ones, have a probability.
#'
#' @param object A fit.
#' @param newdata The people; by default those of the fit. Either:
#'   * interviews with the columns of the fit's data. They are the whole history that is used,
#'     and may be of new people. Absent or missing answers and covariates count as unknown;
#'   * covariates alone, a row per new person;
#'   * ids (and times) alone, to pick people of the fit with their histories.
#' @param times The times at which to predict for every person. The default is the time of each
#'   row of `newdata`.
#' @param draws The number of posterior draws to use, if the fit has as many. The time is in
#'   proportion to this and to the number of interviews.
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
                                    draws = 200, seed = NULL, cores = NULL, ...) {
  check_no_dots(...)
  fit <- usable_fit(object)
  panel <- fit$panel
  level <- check_level(level)
  draws <- min(check_count(draws, "draws"), total_draws(fit))
  seed <- resolve_seed(seed %||% fit$run$seed)
  cores <- resolve_cores(cores)
  if (!is.null(times)) times <- resolve_times(panel, times)
  request <- prediction_request(panel, newdata, times)
  wanted <- request$wanted
  variables <- marginal_table(panel)$variable

  # People go in batches, since all the draws of a large survey would not fit in memory.
  load <- cumsum(tabulate(c(request$people$person, wanted$person))) * length(variables) * draws
  summaries <- array(NA_real_, c(nrow(wanted), length(variables), 3))
  for (rows in split(seq_len(nrow(wanted)), (load %/% 4e6)[wanted$person])) {
    batch <- with_new_interviews(request$people, wanted[rows, ])
    expected <- person_draws(fit, batch, draws, seed, cores, "expected")
    summaries[rows, , ] <- row_summaries(
      matrix(expected[seq_along(rows), , , drop = FALSE], ncol = draws), level
    )
  }
  warn_unconverged_fit(fit, "predictions")
  row <- rep(seq_len(nrow(wanted)), each = length(variables))
  columns <- list(
    time = restore_time(panel, wanted$time)[row], variable = rep(variables, nrow(wanted)),
    estimate = c(t(summaries[, , 1])), lower = c(t(summaries[, , 2])),
    upper = c(t(summaries[, , 3]))
  )
  id_name <- make.unique(c(names(columns), panel$id_name))[length(columns) + 1]
  list2DF(c(stats::setNames(list(request$people$ids[wanted$person[row]]), id_name), columns))
}

# The `people` whose histories are used, and the person and time of each `wanted` prediction.
prediction_request <- function(panel, newdata, times) {
  people <- panel
  if (!is.null(newdata)) {
    people <- code_new_data(panel, with_id_and_time(panel, newdata, times))
  }
  wanted <- if (is.null(times)) {
    data.frame(person = people$person, time = people$time)[order(people$row), ]
  } else {
    expand.grid(time = times, person = seq_along(people$ids))
  }
  if (is.data.frame(newdata) && !any(names(panel$coding) %in% names(newdata))) {
    wanted$person <- fitted_people(panel, people$ids)[wanted$person]
    people <- panel
  }
  list(people = people, wanted = wanted)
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

fitted_people <- function(panel, ids) {
  keys <- function(ids) read_ids(list2DF(list(id = ids)), "id", list())
  person <- match(keys(ids), keys(panel$ids))
  if (anyNA(person)) {
    abort_input(c(
      "The fit has no history for {name_some('id', keys(ids)[is.na(person)])}.",
      i = "To predict for new people, put their answers or covariates in {.arg newdata}."
    ), "mixedsurvey_error_rows")
  }
  person
}

# The wanted interviews, unanswered, followed by the histories of the same people.
with_new_interviews <- function(people, wanted) {
  members <- sort(unique(wanted$person))
  history <- which(people$person %in% members)
  list(
    covariates = people$covariates[members, , drop = FALSE],
    person = match(c(wanted$person, people$person[history]), members),
    time = c(wanted$time, people$time[history]),
    answers = people$answers[c(rep(NA_integer_, nrow(wanted)), history), , drop = FALSE]
  )
}

# The mean and equal-tailed limits of each row, by one sort: there can be millions of rows.
row_summaries <- function(draws, level) {
  sorted <- matrix(draws[order(row(draws), draws)], ncol(draws))
  quantile <- function(probability) {
    place <- 1 + probability * (ncol(draws) - 1)
    below <- sorted[floor(place), ]
    below + (place - floor(place)) * (sorted[ceiling(place), ] - below)
  }
  cbind(rowMeans(draws), quantile((1 - level) / 2), quantile((1 + level) / 2))
}
