# Outcomes: their types, their checks and their codes.

#' The type that a column's class and values suggest
#' @noRd
infer_type <- function(column) {
  count <- length(column$label)
  if (count <= 2) return("binary")
  if (column$kind == "ordered") return("ordinal")
  numbers <- column$number[!is.na(column$number)]
  # Many numbers with a few words among them are numbers with faults, to be reported as such.
  mostly_numbers <- length(numbers) > max(10, count / 2)
  categories <- switch(column$kind,
    labelled = !anyNA(column$label) || length(numbers) < count,
    factor = !mostly_numbers || all(numbers == round(numbers)),
    text = length(numbers) < count && !mostly_numbers && !has_decimal_commas(column),
    FALSE
  )
  if (categories) return("nominal")
  if (all(numbers == round(numbers) & numbers >= 0 & numbers <= 1000)) "count" else "continuous"
}

has_decimal_commas <- function(column) {
  all(grepl("^[-+]?[0-9][0-9.,]*$", column$label))
}

#' Code a column as its type
#'
#' @return `values`, one per row (level numbers from 1 if categorical), and the `coding` with which
#'   new data are read and imputed values are written back: per level its label, its number and
#'   a row of the data that holds it.
#' @noRd
code_column <- function(column, type, people, most_levels) {
  coding <- list(type = type)
  if (type %in% categorical_types) {
    column <- order_levels(column, type)
    check_level_count(column, type, people, most_levels)
    values <- column$index
    coding$levels <- distinct_labels(column)
    coding$numbers <- column$number
    coding$rows <- column$rows[match(seq_along(column$label), values)]
  } else {
    values <- column_numbers(column)
    if (type == "count") check_counts(column)
  }
  warn_likely_codes(column, type)
  list(values = values, coding = coding)
}

#' Labels, told apart by their codes where value labels repeat
#' @noRd
distinct_labels <- function(column) {
  label <- value_labels(column)
  shared <- label %in% label[duplicated(label)] & !is.na(column$number)
  label[shared] <- paste0(label[shared], " (", number_text(column$number[shared]), ")")
  make.unique(label, " ")
}

check_counts <- function(column) {
  number <- column$number
  if (any(number < 0)) {
    abort_values(
      column, number < 0, "is declared a count, but has negative values",
      "They are likely codes for missing answers: if so, list them in `missing_codes`."
    )
  }
  invalid <- abs(number - round(number)) > 1e-8 | number > .Machine$integer.max
  if (any(invalid)) {
    abort_values(
      column, invalid, "is declared a count, but has fractions or values over 2,147,483,647",
      paste(missing_remedy, "Or declare it continuous.")
    )
  }
}

#' Outcome values in the panel's coding, from level numbers or numbers
#' @noRd
answer_codes <- function(values, type) {
  as.double(switch(type, binary = values - 1, count = round(values), values))
}

code_outcome <- function(column, type, people) {
  if (length(column$label) < 2) {
    abort_input(c(
      if (length(column$label) == 0) "Outcome {.val {column$name}} is missing in every interview.",
      if (length(column$label) == 1) {
        "Outcome {.val {column$name}} is always {first_few(shown_values(column))}."
      },
      x = "An outcome that does not vary has no association with anything.",
      i = "Remove it from {.arg outcomes}, or check {.arg missing_codes} and any subset."
    ), "mixedsurvey_error_constant")
  }
  if (is.na(type)) type <- infer_type(column)
  coded <- code_column(column, type, people, most_levels = if (type == "nominal") 50 else 101)
  coded$values <- answer_codes(coded$values, type)
  levels <- coded$coding$levels
  if (type == "binary" && !identical(levels, c("0", "1")) && column$kind != "logical") {
    inform_input(
      "Outcome {.val {column$name}}: {.val {levels[2]}} counts as 1 and {.val {levels[1]}} as 0.",
      "mixedsurvey_message_binary"
    )
  }
  if (type == "count" && any(column$number >= 1e6)) {
    warn_input(c(
      "Count {.val {column$name}} reaches {number_text(max(column$number))}; it is a million or
       more in {name_some('row', rows_holding(column, column$number >= 1e6))}.",
      i = "Check those values. An amount, such as income, is better declared continuous."
    ), "mixedsurvey_warning_large_count")
  }
  coded
}

#' The matrix of answers, the outcomes' descriptions and their codings
#' @noRd
code_outcomes <- function(data, types, rows, people, missing_codes) {
  coded <- Map(function(name, type) {
    column <- read_column(table_column(data, name), name, rows, codes_for(missing_codes, name))
    code_outcome(column, type, people)
  }, names(types), types)
  coding <- lapply(coded, `[[`, "coding")
  if (anyNA(types)) report_inferred_types(vapply(coding[is.na(types)], `[[`, "", "type"))
  list(
    answers = value_matrix(lapply(coded, `[[`, "values")),
    outcomes = Map(function(name, x) {
      list(name = name, type = x$type, levels = x$levels)
    }, names(types), coding),
    coding = coding
  )
}

report_inferred_types <- function(types) {
  inform_input(c(
    "Inferred outcome types: {paste(names(types), 'is', types, collapse = ', ')}.",
    i = "To choose them, write {.code outcomes = c(column = \"type\")}."
  ), "mixedsurvey_message_types")
}

value_matrix <- function(columns) {
  values <- unlist(columns, use.names = FALSE)
  matrix(values, ncol = length(columns), dimnames = list(NULL, names(columns)))
}
