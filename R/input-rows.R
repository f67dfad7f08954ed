# Which rows of the data are interviews, and whose.

#' Whether each of `rows` is missing in all of `columns`
#' @noRd
all_missing <- function(data, columns, rows, missing_codes) {
  empty <- rep(TRUE, length(rows))
  for (name in columns) {
    codes <- codes_for(missing_codes, name)
    column <- suppressMessages(read_column(table_column(data, name), name, rows, codes))
    empty <- empty & is.na(column$index)
  }
  empty
}

#' Report rows without an id or a time
#'
#' @param signal How to report those that have answers.
#' @noRd
check_unplaced_rows <- function(data, rows, name, outcomes, missing_codes, signal = abort_input) {
  if (length(rows) == 0) return(invisible())
  answered <- rows[!all_missing(data, outcomes, rows, missing_codes)]
  if (length(answered) > 0) {
    signal(c(
      "Cannot use {length(answered)} row{?s} with answers but no {.val {name}}:
       {name_some('row', answered)}.",
      i = "Every interview needs an id and a time. Fill them in, or remove those rows."
    ), "mixedsurvey_unplaced_rows")
  }
  empty <- setdiff(rows, answered)
  if (length(empty) > 0) {
    inform_input(
      "Leaving out {length(empty)} empty row{?s}, with no {.val {name}} and no answers:
       {name_some('row', empty)}.",
      "mixedsurvey_message_rows"
    )
  }
}

#' Drop rows that repeat another in every column, and report times that a person has twice
#'
#' @param rows A data frame of `row`, `key` and `time`.
#' @noRd
drop_duplicate_rows <- function(data, rows, time_name, outcomes) {
  visits <- function(rows) complex(real = match(rows$key, rows$key), imaginary = rows$time)
  visit <- visits(rows)
  stacked <- check_imputed_copies(data, rows$row, visit, outcomes)
  shared <- which(visit %in% visit[duplicated(visit)])
  copies <- shared[repeats_earlier_row(data, rows$row[shared])]
  if (length(copies) > 0) {
    warn_input(c(
      "Leaving out {length(copies)} duplicate row{?s}, equal to an earlier row in every column:
       {name_some('row', rows$row[copies])}, of {name_some('id', unique(rows$key[copies]))}.",
      i = "If they are separate interviews, keep a column that tells them apart, such as the wave."
    ), "mixedsurvey_warning_duplicates")
    rows <- rows[-copies, ]
  }
  repeated <- unique(rows$key[duplicated(visits(rows))])
  if (length(repeated) > 0 && !stacked) {
    inform_input(c(
      "{length(repeated)} {?person has/people have} more than one interview at the same
       {.val {time_name}}: {name_some('id', repeated)}.",
      i = "All are used. If some are entered twice, remove them.",
      i = if (length(repeated) > 0.9 * length(unique(rows$key))) {
        "If ids are unique only within a household or school, paste the two into one id."
      }
    ), "mixedsurvey_message_repeated")
  }
  rows
}

#' Number the people in the order of their ids
#' @noRd
number_people <- function(rows) {
  keys <- sorted_ids(rows$key)
  c(as.list(rows), list(person = match(rows$key, keys), keys = keys))
}

#' The order of interviews: by person, by time, and then by answers
#' @noRd
interview_order <- function(rows, answers) {
  do.call(order, c(list(rows$person, rows$time), unname(asplit(answers, 2))))
}

#' Put every part of `people` that has a value per interview in the given order
#' @noRd
sort_interviews <- function(people, order) {
  for (part in intersect(c("person", "time", "row", "wave_weights", "waves"), names(people))) {
    people[[part]] <- people[[part]][order]
  }
  people$answers <- people$answers[order, , drop = FALSE]
  people
}

check_people <- function(keys, id_name) {
  count <- length(unique(keys))
  if (count < 2) {
    abort_input(c(
      "Column {.val {id_name}} gives {count} {?person/people} to analyse; at least 2 are needed.",
      i = "Check that it identifies people, and that any subset is not empty."
    ), "mixedsurvey_error_rows")
  }
}

is_answered <- function(people) {
  rowSums(!is.na(people$answers)) > 0
}
