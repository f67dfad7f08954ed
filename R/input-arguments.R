# The arguments that name columns and say how to read them.

outcome_types <- c("continuous", "binary", "count", "ordinal", "nominal")
categorical_types <- c("binary", "ordinal", "nominal")
varying_rules <- c("error", "first", "last", "mode", "mean", "keep")

#' Column names from a character vector or a one-sided formula, which is never evaluated
#' @noRd
column_names <- function(x, argument) {
  x <- evaluated_names(x, argument)
  if (inherits(x, "formula") && length(x) == 2) {
    return(formula_names(x[[2]], argument))
  }
  if (!is.character(x) || anyNA(x) || !all(nzchar(x))) {
    abort_input(c(
      "{.arg {argument}} must give column names, as text or as a one-sided formula.",
      i = "For example {.code \"age\"} or {.code ~age}.",
      i = if (is_survey_design(x)) "Give a survey design as {.arg design}."
    ), "mixedsurvey_error_argument")
  }
  x
}

#' The value of an argument that names columns, which people often leave unquoted
#' @noRd
evaluated_names <- function(x, argument) {
  withCallingHandlers(x, simpleError = function(error) {
    abort_input(c(
      "{.arg {argument}} cannot be evaluated: {conditionMessage(error)}.",
      i = "Put the names of columns in quotes, as in {.code \"age\"}, or write {.code ~age}."
    ), "mixedsurvey_error_argument")
  })
}

formula_names <- function(term, argument) {
  if (is.name(term)) return(as.character(term))
  if (identical(term, 1)) return(character())
  if (rlang::is_call(term, c("+", "("))) {
    return(unlist(lapply(as.list(term)[-1], formula_names, argument)))
  }
  abort_input(c(
    "The formula for {.arg {argument}} holds {.code {deparse1(term)}}, which is not a column name.",
    i = "Compute it as a column first, and join names with {.code +}."
  ), "mixedsurvey_error_argument")
}

one_column_name <- function(x, argument) {
  name <- unname(column_names(x, argument))
  if (length(name) != 1) {
    abort_input(
      "{.arg {argument}} must name one column, not {length(name)}.", "mixedsurvey_error_argument"
    )
  }
  name
}

#' Types named by column, `NA` where the type is to be inferred
#' @noRd
declared_types <- function(x, argument, allowed = outcome_types) {
  x <- evaluated_names(x, argument)
  if (length(x) == 0) return(stats::setNames(character(), character()))
  if (is.list(x) && all(vapply(x, rlang::is_string, TRUE))) x <- unlist(x)
  x <- column_names(x, argument)
  named <- nzchar(rlang::names2(x))
  types <- stats::setNames(rep(NA_character_, length(x)), ifelse(named, names(x), x))
  types[named] <- text_key(x[named])
  unknown <- named & !types %in% allowed
  if (any(unknown)) {
    abort_input(c(
      "{.arg {argument}} gives {name_some('column', names(types)[unknown])} the unknown
       {name_some('type', x[unknown])}.",
      i = "Write {.code c(column = \"type\")}, with types among {.val {allowed}}."
    ), "mixedsurvey_error_argument")
  }
  types
}

#' Stop if a column has two roles
#' @noRd
check_roles <- function(roles) {
  columns <- unlist(roles, use.names = FALSE)
  doubled <- columns %in% columns[anyDuplicated(columns)]
  if (any(doubled)) {
    abort_input(c(
      "Column {.val {columns[doubled][1]}} is named more than once, in
       {.arg {unique(rep(names(roles), lengths(roles))[doubled])}}.",
      i = "Give each column one role."
    ), "mixedsurvey_error_argument")
  }
}

#' `missing_codes` as a list: named elements for one column, unnamed ones for all
#' @noRd
check_missing_codes <- function(missing_codes, data) {
  if (length(missing_codes) == 0) return(list())
  if (is.atomic(missing_codes)) {
    by_column <- any(names(missing_codes) %in% names(data))
    missing_codes <- if (by_column) as.list(missing_codes) else list(unname(missing_codes))
  }
  plain <- function(x) is.null(x) || is.numeric(x) || is.character(x) || identical(x, NA)
  if (!is.list(missing_codes) || !all(vapply(missing_codes, plain, TRUE))) {
    abort_input(c(
      "{.arg missing_codes} must be numbers or text, or a list of them named by column.",
      i = "For example {.code c(-9, 99)} or {.code list(partners = c(996, 998))}."
    ), "mixedsurvey_error_argument")
  }
  require_columns(data, setdiff(names(missing_codes), ""), "missing_codes")
  missing_codes
}

#' The missing codes of one column
#'
#' Unnamed codes are `shared` by outcomes and covariates only: 99 is a fine id, age or weight.
#' @noRd
codes_for <- function(missing_codes, name, shared = TRUE) {
  missing_codes[rlang::names2(missing_codes) %in% c(name, if (shared) "")]
}

#' `varying` as a named vector; the rule for all other columns has the empty name
#' @noRd
check_varying <- function(varying, covariates, weight = NULL) {
  columns <- c(covariates, weight)
  if (is.list(varying)) varying <- unlist(varying)
  if (!is.character(varying) || !all(varying %in% varying_rules) ||
        anyDuplicated(rlang::names2(varying))) {
    abort_input(c(
      "{.arg varying} must be one of {.val {varying_rules}}, or such rules named by column.",
      i = "For example {.code c(weights = \"keep\", race = \"first\")}."
    ), "mixedsurvey_error_argument")
  }
  names(varying) <- rlang::names2(varying)
  unknown <- setdiff(names(varying), c("", "weights", columns))
  if (length(unknown) > 0) {
    abort_input(c(
      "{.arg varying} names {first_few(unknown)}, which is not a covariate or the weight.",
      i = "Use the names {first_few(unique(c(columns, 'weights')), 12)}."
    ), "mixedsurvey_error_argument")
  }
  kept <- intersect(names(varying)[varying == "keep"], setdiff(covariates, c(weight, "weights")))
  if (length(kept) > 0) {
    abort_input(c(
      "{.arg varying} can keep only the weights, not the {name_some('covariate', kept)}.",
      changing_covariate_remedy
    ), "mixedsurvey_error_varying")
  }
  varying
}

rule_for <- function(varying, names) {
  c(unname(varying[stats::na.omit(match(c(names, ""), names(varying)))]), "error")[1]
}

changing_covariate_remedy <- c(
  i = "To follow its changes, move it from {.arg covariates} to {.arg outcomes}: {.arg by} and
       {.arg subset} take outcomes too.",
  i = "To fix it per person, set {.arg varying} to {.val first}, {.val last}, {.val mode} or, for
       numbers, {.val mean}; or by column, as in {.code varying = c(race = \"first\")}."
)
