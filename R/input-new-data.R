# Between a panel's coding and users' columns, after the fit.

#' Code any rows as the panel's own were coded
#'
#' Absent outcomes and covariates count as missing. Rows without an id or a time, and without
#' answers, are left out. The panel's own data always pass: there, a value that only people outside
#' the fit have, and that the model cannot take, counts as missing.
#' @noRd
code_new_data <- function(panel, newdata) {
  own <- identical(newdata, panel$data)
  if (own) return(suppressMessages(code_rows(panel, newdata, own)))
  if (is_survey_design(newdata)) newdata <- design_variables(newdata, names(panel$coding))
  code_rows(panel, detach_table(newdata, "newdata"), own)
}

code_rows <- function(panel, data, own) {
  rows <- place_new_rows(panel, data, own)
  recode <- function(name, used = TRUE) {
    if (!name %in% names(data)) return(rep(NA_real_, length(rows$row))[used])
    codes <- codes_for(panel$missing_codes, name)
    column <- read_column(table_column(data, name), name, rows$row[used], codes)
    recode_column(column, panel$coding[[name]], own)
  }
  covariates <- lapply(stats::setNames(nm = names(panel$covariates)), function(name) {
    coding <- panel$coding[[name]]
    categorical <- coding$type != "continuous"
    rule <- rule_for(panel$varying, name)
    if (own && !settles(rule, categorical)) rule <- "first"
    settled <- settle_values(recode(name), rows, rule, covariate_title(name), categorical)
    covariate_vector(settled, coding)
  })
  people <- list(
    ids = person_ids(data, panel$id_name, rows),
    covariates = list2DF(covariates, length(rows$keys)),
    person = rows$person,
    time = rows$time,
    row = rows$row,
    answers = value_matrix(lapply(panel$outcomes, function(x) rep(NA_real_, length(rows$row))))
  )
  ruled <- names(panel[["applies"]])
  for (name in c(setdiff(names(panel$outcomes), ruled), ruled)) {
    asked <- asked_interviews(panel, name, people, data, quiet = own)
    people$answers[asked, name] <- answer_codes(recode(name, asked), panel$outcomes[[name]]$type)
  }
  people <- c(people, new_exit_parts(panel, data, rows, own))
  sort_interviews(people, interview_order(rows, people$answers))
}

place_new_rows <- function(panel, data, own) {
  used <- c(panel$id_name, panel$time_name, intersect(names(panel$coding), names(data)))
  require_columns(data, used, "fit", "`newdata`")
  own_codes <- function(name) codes_for(panel$missing_codes, name, shared = FALSE)
  keys <- read_ids(data, panel$id_name, own_codes(panel$id_name))
  rows <- data.frame(row = seq_along(keys), key = keys, time = NA_real_)
  rows$time[!is.na(keys)] <- code_time(
    panel, take_elements(table_column(data, panel$time_name), !is.na(keys)),
    own_codes(panel$time_name)
  )
  if (!own) {
    outcomes <- intersect(names(panel$outcomes), names(data))
    check <- function(unplaced, name) {
      check_unplaced_rows(data, which(unplaced), name, outcomes, panel$missing_codes)
    }
    check(is.na(keys), panel$id_name)
    check(!is.na(keys) & is.na(rows$time), panel$time_name)
  }
  if (all(is.na(rows$time))) {
    abort_input("No row of {.arg newdata} has both an id and a time.", "mixedsurvey_error_rows")
  }
  number_people(rows[!is.na(rows$time), ])
}

#' A column's values under an existing coding; `lenient` makes those that do not fit missing
#' @noRd
recode_column <- function(column, coding, lenient) {
  if (!coding$type %in% categorical_types) {
    number <- column$number
    fits <- abs(number) <= 1e150
    if (coding$type == "count") {
      fits <- number >= 0 & number <= .Machine$integer.max & abs(number - round(number)) <= 1e-8
    }
    if (lenient) column <- keep_values(column, which(fits))
    values <- column_numbers(column)
    if (coding$type == "count") check_counts(column)
    return(values)
  }
  label <- distinct_labels(column)
  level <- match(label, coding$levels)
  for (other in list(
    match(tolower(label), tolower(coding$levels)),
    match(column$number, coding$numbers, incomparables = NA)
  )) {
    level[is.na(level)] <- other[is.na(level)]
  }
  if (anyNA(level) && !lenient) {
    abort_values(
      column, is.na(level), "has values that the fit has not seen",
      paste0("Use the levels ", first_few(coding$levels, 12), ", or NA.")
    )
  }
  level[column$index]
}

#' Whether each row of the panel's data lacks a value for a column
#' @noRd
missing_cells <- function(panel, name) {
  all_missing(panel$data, name, seq_len(nrow(panel$data)), panel$missing_codes)
}

#' A column of the panel's data with `rows` set from the panel's coding, in its own class
#' @noRd
restore_column <- function(panel, name, rows, codes, x = table_column(panel$data, name)) {
  coding <- panel$coding[[name]]
  codes <- as.double(unclass(codes))
  if (inherits(x, "integer64") && !coding$type %in% categorical_types) {
    x[rows] <- bit64::as.integer64(round(codes))
    return(x)
  }
  kept <- attributes(x)
  values <- as.vector(unclass(x))
  if (coding$type %in% categorical_types) {
    from_zero <- coding$type == "binary" && name %in% names(panel$outcomes)
    values[rows] <- values[coding$rows[codes + from_zero]]
  } else if (is.factor(x)) {
    kept$levels <- union(levels(x), number_text(sort(codes)))
    values[rows] <- match(number_text(codes), kept$levels)
  } else {
    values[rows] <- stored_numbers(codes, x)
  }
  attributes(values) <- kept
  values
}

#' Numbers as a column like `x` stores them
#' @noRd
stored_numbers <- function(numbers, x) {
  if (inherits(x, "Date")) numbers <- years_date(numbers)
  if (inherits(x, "POSIXct")) numbers <- years_date_time(numbers, c(attr(x, "tzone"), "")[1])
  numbers <- as.double(unclass(numbers))
  largest <- .Machine$integer.max
  switch(typeof(x),
    character = number_text(numbers),
    integer = as.integer(pmin(pmax(round(numbers), -largest), largest)),
    logical = numbers > 0.5,
    numbers
  )
}
