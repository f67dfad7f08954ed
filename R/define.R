# The `define` argument: binary variables that are made of the data's columns.
#
# A definition is a condition (see R/rule.R) with its rule as it was `written`, and the indices of
# the `outcomes` in it, of which the last, or NA, is its `outcome`. The variable is missing wherever
# one of its columns is, so those outcomes' rules and response weights serve it. A definition that
# uses time, or a column that the fit was not told of, also holds its `values` at all interviews.

#' The checked definitions, named by their variables
#' @noRd
read_definitions <- function(panel, define) {
  if (length(define) == 0) {
    return(list())
  }
  is_condition <- function(x) rlang::is_formula(x, lhs = FALSE)
  if (!is.list(define) || !rlang::is_named(define) || !all(vapply(define, is_condition, NA))) {
    abort_rule("define", c(
      "{.arg define} must be a list of one-sided formulas, each named by its new variable.",
      i = "For example {.code define = list(obese = ~ bmi >= 30)}."
    ))
  }
  own <- c(names(panel$covariates), names(panel$outcomes), panel$time_name)
  taken <- names(define) %in% c(own, marginal_table(panel)$variable) | duplicated(names(define))
  if (any(taken)) {
    abort_rule("define", c(
      "{.arg define} cannot use the name {.field {names(define)[taken][1]}}: another variable has
       it.",
      i = "Give each defined variable a new name."
    ))
  }
  Map(read_definition, define, names(define), MoreArgs = list(panel = panel))
}

read_definition <- function(formula, name, panel) {
  rule <- rlang::new_quosure(rlang::f_rhs(formula), rlang::f_env(formula) %||% baseenv())
  rule <- injected_rule(rule)
  check_unlagged(rule, "define")
  others <- setdiff(names(panel[["data"]]), rule_columns(panel, "define"))
  others <- intersect(names_in(rule), others)
  wide <- Reduce(with_data_column, others, panel)
  condition <- read_condition(wide, rule, "define")
  if (is.null(condition)) {
    abort_rule("define", c(
      "Each variable of {.arg define} must use a column, and {.field {name}} uses none.",
      i = "For example {.code define = list(obese = ~ bmi >= 30)}."
    ))
  }
  values <- interview_values(wide, condition$columns)
  check_definition_divides(name, condition, wide, values)
  outcomes <- which(names(panel$outcomes) %in% condition$columns)
  definition <- c(condition, list(
    outcomes = outcomes, outcome = rev(outcomes)[1], written = rule
  ))
  if (any(others %in% condition$columns)) definition$values <- definition_values(definition, values)
  definition
}

# R's own lag() would leave each answer where it is.
check_unlagged <- function(rule, argument) {
  if (calls_lag(rule)) {
    abort_rule(argument, c(
      "{.arg {argument}} cannot use {.fn lag}.",
      i = "To take it at an earlier time, give the result a {.arg lag}. In a regression's formula,
           {.fn lag} also takes defined variables."
    ))
  }
}

# The panel with one more outcome, so that a condition can use it.
with_outcome <- function(panel, name, answers, type, levels = NULL) {
  panel$answers <- cbind(panel$answers, answers)
  colnames(panel$answers)[ncol(panel$answers)] <- name
  panel$outcomes[[name]] <- list(name = name, type = type, levels = levels)
  panel
}

with_data_column <- function(panel, name) {
  if (name == panel$time_name) {
    return(with_outcome(panel, name, panel$time, "continuous"))
  }
  column <- read_data_column(panel, name)
  if (column$kind %in% c("number", "date") || column$kind == "labelled" && !anyNA(column$number)) {
    return(with_outcome(panel, name, column$number[column$index], "continuous"))
  }
  panel$coding[[name]] <- list(rows = column$rows[match(seq_along(column$label), column$index)])
  type <- if (column$kind == "ordered") "ordinal" else "nominal"
  with_outcome(panel, name, column$index, type, distinct_labels(column))
}

check_definition_divides <- function(name, condition, panel, values) {
  answers <- distinct_rows(values[stats::complete.cases(values), , drop = FALSE])
  truth <- condition_truth(condition, answers)
  shown <- group_labels(panel, answers)
  if (anyNA(truth)) {
    abort_rule("define", c(
      "{.field {name}} is neither true nor false where {.field {condition$columns}} {?is/are}
       {first_few(do.call(paste, c(unname(shown), sep = ', '))[is.na(truth)])}.",
      i = "Write {.code {condition$label}} so that it decides every answer."
    ))
  }
  if (all(truth) || !any(truth)) {
    abort_rule("define", c(
      "{.field {name}} is constant: {.code {condition$label}} holds for
       {if (any(truth)) 'every' else 'no'} answer.",
      i = if (nrow(shown) == 0) {
        "No interview has all of {.field {condition$columns}}."
      } else if (is.factor(shown[[1]])) {
        "Check it against the answers of {.field {names(shown)[1]}}:
         {first_few(unique(shown[[1]]), 12)}."
      } else {
        "Check it against the answers of {.field {names(shown)[1]}}, which run from
         {paste(decode_values(condition$decoders[[1]], range(shown[[1]])), collapse = ' to ')}."
      }
    ))
  }
}

#' The condition of the `subset` argument, which may name defined variables
#'
#' Each stands for its own condition, but one that holds its values is among the `columns` itself.
#' @noRd
defined_subset <- function(panel, subset, define) {
  held <- vapply(define, holds_values, NA)
  for (name in names(define)[held]) {
    panel <- with_outcome(panel, name, define[[name]]$values, "binary", c("FALSE", "TRUE"))
    panel$data <- panel$data[names(panel$data) != name]
  }
  rule <- subset_rule(panel, subset)
  if (is.null(rule)) {
    return(NULL)
  }
  check_unlagged(rule, "subset")
  subset_condition(panel, expand_names(rule, define[!held]))
}

expand_names <- function(part, define) {
  if (rlang::is_quosure(part)) {
    return(rlang::quo_set_expr(part, expand_names(rlang::quo_get_expr(part), define)))
  }
  name <- if (is.symbol(part) || is_pronoun(part)) names_in(part)
  if (any(name %in% names(define))) {
    return(call("(", define[[name]]$written))
  }
  if (!is.call(part) || rlang::is_call(part, c("$", "@", "::", "function"))) {
    return(part)
  }
  as.call(c(part[[1]], lapply(as.list(part)[-1], expand_names, define)))
}
