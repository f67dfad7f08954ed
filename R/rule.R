# Conditions on answers, covariates and time, as `subset` and `applies` give them.
#
# A condition is written for the user's own columns, and is asked about values in the panel's
# coding. It is a list of its `rule` (a quosure), its `label`, the `columns` that it uses, the
# `constants` in it, and a decoder for each column.

#' The condition of the `subset` argument, or `NULL` for everyone
#' @noRd
subset_condition <- function(panel, subset) {
  rule <- subset_rule(panel, subset)
  condition <- if (!is.null(rule)) read_condition(panel, rule, "subset")
  if (!is.null(condition)) warn_incomplete_members(panel, condition)
  condition
}

#' A subpopulation needs all of its columns, though `a == 1 | b == 1` can hold without one
#' @noRd
warn_incomplete_members <- function(panel, condition) {
  values <- interview_values(panel, condition$columns)
  lacking <- is.na(values)[meets_condition(condition, values), , drop = FALSE]
  if (!any(lacking)) return(invisible())
  warn_input(c(
    "Leaving out {sum(rowSums(lacking) > 0)} interview{?s} where {.code {condition$label}} holds
     but {.or {.field {names(values)[colSums(lacking) > 0]}}} is missing or was not asked.",
    i = "A subpopulation holds only those who have every column that {.arg subset} names. To
         include the others, compute the condition as a column, and fit with that."
  ), "mixedsurvey_warning_subset")
}

#' A quosure of the condition itself, also when it came as a formula or a quoted call
#' @noRd
subset_rule <- function(panel, subset) {
  if (is.null(subset) || rlang::quo_is_missing(subset)) return(NULL)
  # Columns hide the caller's variables of the same name.
  columns <- lapply(stats::setNames(nm = rule_columns(panel, "subset")), function(name) NA)
  value <- tryCatch(suppressWarnings(rlang::eval_tidy(subset, columns)), error = function(error) NA)
  if (is.null(value)) return(NULL)
  if (is.expression(value)) value <- Reduce(function(a, b) call("&", a, b), as.list(value))
  home <- rlang::quo_get_env(subset)
  if (rlang::is_formula(value, lhs = FALSE)) return(injected_rule(rlang::as_quosure(value, home)))
  injected_rule(if (is.language(value)) rlang::new_quosure(value, home) else subset)
}

#' A rule with its `!!` and `{{ }}` filled in, which a formula leaves as they are written
#' @noRd
injected_rule <- function(rule) {
  call <- rlang::call2(rlang::quo, rlang::quo_get_expr(rule))
  shallow_rule(tryCatch(eval(call, rlang::quo_get_env(rule)), error = function(error) rule))
}

#' The columns that an argument's conditions may use
#' @noRd
rule_columns <- function(panel, argument) {
  c(names(panel$covariates), names(panel$outcomes), if (argument == "applies") panel$time_name)
}

#' A checked condition from a user's quosure, or `NULL` if it is simply `TRUE`
#' @noRd
read_condition <- function(panel, rule, argument) {
  rule <- injected_rule(rule)
  scope <- list(
    panel = panel, home = rlang::quo_get_env(rule), argument = argument,
    known = rule_columns(panel, argument),
    label = paste(trimws(deparse(rlang::quo_squash(rule))), collapse = " ")
  )
  check_hidden_columns(rule, scope)
  expression <- freeze_constants(rlang::quo_get_expr(rule), scope)
  if (isTRUE(expression)) return(NULL)
  condition <- new_condition(panel, expression, scope$home, scope$label, argument)
  if (length(condition$columns) == 0) {
    abort_rule(argument, c(
      "{.arg {argument}} must be a condition on covariates or outcomes, and
       {.code {scope$label}} uses none.",
      i = "Write it without quotes or the table's name, as in {.code sex == \"female\"}."
    ))
  }
  values <- sample_values(panel, condition$columns)
  check_row_wise(condition, values)
  odd <- warn_odd_comparisons(expression, scope)
  if (!odd && argument == "subset") inform_whole_subset(condition, values)
  condition
}

new_condition <- function(panel, expression, home, label, argument) {
  columns <- intersect(names_in(expression), rule_columns(panel, argument))
  list(
    rule = rlang::new_quosure(expression, home), label = label, argument = argument,
    columns = columns, constants = numbers_in(rlang::quo_squash(expression)),
    decoders = lapply(stats::setNames(nm = columns), column_decoder, panel = panel)
  )
}

#' Which rows of `values`, in the panel's coding, are known to meet the condition
#' @noRd
meets_condition <- function(condition, values) {
  truth <- condition_truth(condition, values)
  truth & !is.na(truth)
}

#' `TRUE`, `FALSE`, or `NA` where the values do not tell
#'
#' The model asks about values that nobody gave, so a warning, as from the logarithm of a negative
#' income, is no fault of the rule.
#' @noRd
condition_truth <- function(condition, values) {
  if (is.null(condition)) return(rep(TRUE, nrow(values)))
  truth <- suppressWarnings(evaluate_condition(condition, values))
  if (!is.logical(truth) || length(truth) != nrow(values)) abort_not_row_wise(condition)
  as.vector(truth)
}

evaluate_condition <- function(condition, values) {
  with_classes <- any(all.names(condition$rule) %in% label_readers)
  columns <- Map(decode_values, condition$decoders, values[condition$columns], with_classes)
  tryCatch(
    rlang::eval_tidy(condition$rule, columns),
    error = function(error) abort_unevaluated(condition, error)
  )
}

#' Covariates, outcomes and time of some interviews, in the panel's coding
#'
#' @param people The panel, or other people coded like its own.
#' @noRd
interview_values <- function(panel, columns, rows = seq_along(people$person), people = panel) {
  time <- people$time[rows]
  list2DF(lapply(stats::setNames(nm = columns), function(name) {
    outcome <- match(name, names(panel$outcomes))
    if (!is.na(outcome)) return(unname(people$answers[rows, outcome]))
    if (name == panel$time_name) time else people$covariates[[name]][people$person[rows]]
  }), length(time))
}

#' The sample's values: a row per person if all are covariates, and otherwise per interview
#' @noRd
sample_values <- function(panel, columns) {
  if (all(columns %in% names(panel$covariates))) return(panel$covariates[columns])
  interview_values(panel, columns)
}

#' A row's truth must not depend on which other rows there are, or on their order
#' @noRd
check_row_wise <- function(condition, values) {
  everyone <- meets_condition(condition, values)
  for (rows in split(seq_along(everyone), everyone)) {
    rows <- rev(rows)
    if (any(meets_condition(condition, values[rows, , drop = FALSE]) != everyone[rows])) {
      abort_not_row_wise(condition)
    }
  }
}

abort_rule <- function(argument, message, .envir = parent.frame()) {
  abort_input(message, paste0("mixedsurvey_error_", argument), .envir = .envir)
}

abort_not_row_wise <- function(condition) {
  abort_rule(condition$argument, c(
    "{.arg {condition$argument}} must be true or false for a person from their own values alone.",
    x = "{.code {condition$label}} is not.",
    i = "Compare columns with fixed values, and use {.code %in%} for several categories."
  ))
}

abort_unevaluated <- function(condition, problem) {
  abort_rule(condition$argument, c(
    "{.arg {condition$argument}} could not be evaluated: {.code {condition$label}}.",
    x = "{conditionMessage(problem)}",
    i = "Write it as you would for the data's own columns, using only covariates and outcomes."
  ))
}
