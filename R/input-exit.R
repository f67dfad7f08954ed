# People who leave the population, as by death.
#
# `panel$exit` has each person's time of exit, or NA, and `panel$exit_name` its column. A person is
# out from that time on, unless interviewed at that very time.

#' The time of exit of each of `rows`, from any row of `data` with the same id
#'
#' An exit may name a whole day, month or year. It is then put off to the person's last interview
#' within that period.
#'
#' @param survey The names `id`, `time` and `exit`, the `outcomes` and the `missing_codes`.
#' @param rows The `row`, `key` and `time` of some rows of `data`.
#' @param scale That of the times.
#' @noRd
row_exits <- function(data, survey, rows, scale) {
  own_codes <- function(name) codes_for(survey$missing_codes, name, shared = FALSE)
  keys <- suppressMessages(read_ids(data, survey$id, own_codes(survey$id)))
  given <- which(keys %in% rows$key)
  exits <- read_exits(table_column(data, survey$exit), survey, given, own_codes(survey$exit), scale)
  keys <- keys[given][!is.na(exits$start)]
  exits <- exits[!is.na(exits$start), ]
  changing <- unique(keys[exits$start != exits$start[match(keys, keys)]])
  if (length(changing) > 0) {
    abort_input(c(
      "Column {.val {survey$exit}} gives more than one time of exit for
       {name_some('id', changing)}.",
      i = exit_meaning
    ), "mixedsurvey_error_exit")
  }
  own <- match(rows$key, keys)
  within <- which(rows$time > exits$start[own] & !has_exited(rows$time, exits$end[own]))
  empty <- all_missing(data, names(survey$outcomes), rows$row[within], survey$missing_codes)
  within <- within[!empty][order(rows$time[within[!empty]])]
  replace(exits$start, own[within], rows$time[within])[own]
}

exit_meaning <- "{.arg exit} is the time at which a person leaves the population, in the units of
  {.val {survey$time}}, and {.code NA} for those who do not. It is not a mark of who has left."

# The `start` and `end` of the period that each exit names.
read_exits <- function(x, survey, rows, codes, scale) {
  if (is.atomic(x) && all(is.na(x[rows]))) {
    return(data.frame(start = rep(NA_real_, length(rows)), end = NA_real_))
  }
  refuse <- function(cause, ...) {
    abort_input(
      c("Column {.val {survey$exit}} {cause}.", i = exit_meaning), "mixedsurvey_error_exit", ...
    )
  }
  if (is.logical(x)) refuse("holds TRUE and FALSE")
  # Survival data often give those who stay an infinite time.
  if (is.double(x)) x[which(unclass(x) == Inf)] <- NA
  if (inherits(x, "difftime") && !is.null(scale$units)) units(x) <- scale$units
  times <- tryCatch(
    read_times(x, survey$exit, rows, codes),
    mixedsurvey_error = function(error) refuse("cannot be read as times", parent = error)
  )
  dated <- times$scale$kind != "number"
  if (dated != (scale$kind != "number")) {
    kinds <- if (dated) c("dates", "numbers") else c("numbers", "dates")
    refuse(paste("is in", kinds[1], "and the interviews' times are in", kinds[2]))
  }
  unit <- if (dated) 1 / days_per_year else 1
  count <- (times$values - 1970) / unit
  whole <- all(abs(count - round(count)) < 1e-6, na.rm = TRUE)
  data.frame(start = times$values, end = pmax(times$ends, times$values + whole * unit))
}

#' Speak up if even the first exit follows the last interview by more than the times span
#' @noRd
check_exit_units <- function(rows, survey, scale) {
  first <- min(rows$exit, Inf, na.rm = TRUE)
  wait <- first - max(rows$time)
  span <- diff(range(rows$time))
  if (is.infinite(first) || wait <= max(span, 1)) return(invisible())
  refused <- wait > max(2 * span, 100)
  (if (refused) abort_input else warn_input)(c(
    "Every exit in {.val {survey$exit}} lies long after the last interview: the first is at
     {time_text(scale, first)}, and {.val {survey$time}} ends at
     {time_text(scale, max(rows$time))}.",
    i = exit_meaning,
    i = "Convert it to those units. If nobody left during the survey, leave {.arg exit} out."
  ), if (refused) "mixedsurvey_error_exit" else "mixedsurvey_warning_exit")
}

#' Which of `rows` are empty rows of people who have exited. One with answers is an error.
#' @noRd
exited_rows <- function(data, survey, rows, outcomes) {
  reached <- which(has_exited(rows$time, rows$exit))
  empty <- all_missing(data, outcomes, rows$row[reached], survey$missing_codes)
  later <- reached[!empty & !has_exited(rows$exit[reached], rows$time[reached])]
  if (length(later) > 0) {
    abort_input(c(
      "{length(later)} interview{?s} {?is/are} later than the exit in {.val {survey$exit}}:
       {name_some('row', rows$row[later])}, of {name_some('id', unique(rows$key[later]))}.",
      i = exit_meaning,
      i = "Correct the times, or list codes for those who stay in {.arg missing_codes}, under this
           column's name."
    ), "mixedsurvey_error_exit")
  }
  seq_along(rows$row) %in% reached[empty]
}

# Whether a time has reached an exit, but for rounding.
has_exited <- function(time, exit) {
  !is.na(exit) & time >= exit - 1e-9 * abs(exit)
}

#' `rows` with their `exit`, and without the empty rows that a table may keep after it
#' @noRd
with_exits <- function(rows, survey, scale) {
  if (is.null(survey$exit)) {
    return(rows)
  }
  rows$exit <- row_exits(survey$data, survey, rows, scale)
  check_exit_units(rows, survey, scale)
  gone <- exited_rows(survey$data, survey, rows, names(survey$outcomes))
  if (any(gone)) {
    inform_input(
      "Leaving out {sum(gone)} row{?s} without answers from the exit in {.val {survey$exit}} on.",
      "mixedsurvey_message_rows"
    )
  }
  if (!anyNA(rows$exit)) {
    inform_input(c(
      "Everyone has an exit in {.val {survey$exit}}.",
      i = "If it holds the end of follow-up for those who lived, set those to {.code NA}."
    ), "mixedsurvey_message_exit")
  }
  check_people(rows$key[!gone], survey$id)
  rows[!gone, ]
}

#' The parts of a panel that say who exits; none without an `exit`
#' @noRd
exit_parts <- function(rows, name) {
  if (!is.null(name)) {
    list(exit = rows$exit[match(seq_along(rows$keys), rows$person)], exit_name = name)
  }
}

#' The same for other rows, if they have the panel's column
#' @noRd
new_exit_parts <- function(panel, data, rows, own) {
  name <- panel[["exit_name"]]
  if (!isTRUE(name %in% names(data))) {
    return(NULL)
  }
  survey <- list(
    id = panel$id_name, time = panel$time_name, exit = name, missing_codes = panel$missing_codes,
    outcomes = panel$outcomes[names(panel$outcomes) %in% names(data)]
  )
  rows$exit <- row_exits(data, survey, rows, panel$time_scale)
  if (!own) exited_rows(data, survey, rows, names(survey$outcomes))
  exit_parts(rows, name)
}

#' Whether some of the `people` are out of the population at some times
#'
#' @param interview The person's own at that time, if any.
#' @noRd
is_out <- function(people, person, time, interview = NA_integer_) {
  if (is.null(people[["exit"]])) {
    return(logical(length(person)))
  }
  has_exited(time, people$exit[person]) & !is_answered(people)[interview] %in% TRUE
}

describe_exit <- function(panel) {
  if (!is.null(panel[["exit"]])) {
    sprintf(
      "%s of the people, at %s; results describe the living",
      format_count(sum(!is.na(panel$exit))), panel$exit_name
    )
  }
}

exit_note <- function(about) {
  if (is.null(about[["exit"]])) {
    return(NULL)
  }
  if (isFALSE(about[["calibrate"]])) {
    return(sprintf("The model alone ignores %s: it describes people as if none left.", about$exit))
  }
  sprintf("Among the living: people count until their %s.", about$exit)
}

warn_ignored_exit <- function(panel) {
  if (!is.null(panel[["exit"]])) {
    warn_input(c(
      "The model has no {.val {panel$exit_name}}, so its synthetic people never exit.",
      i = "For the living, use {.fn marginals} or {.fn associations}."
    ), "mixedsurvey_warning_exit")
  }
}
