# The `define` argument: binary variables that are made of one outcome each.
#
# A definition is a condition (see R/rule.R) with the index of its `outcome`, and its rule as it was
# `written`. The variable exists, and is missing, wherever that outcome is, so the outcome's rule
# and response weights serve it.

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
  condition <- read_condition(panel, rule, "define")
  columns <- condition$columns
  outcome <- match(columns, names(panel$outcomes))
  if (length(outcome) != 1 || is.na(outcome)) {
    abort_rule("define", c(
      "Each variable of {.arg define} must be a condition on one outcome, and {.field {name}} uses
       {if (length(columns) == 0) 'none'}{.field {columns}}.",
      i = "The outcomes are {.field {names(panel$outcomes)}}.",
      i = "For any other variable, compute it as a column and fit with that."
    ))
  }
  answers <- stats::setNames(list2DF(list(observed_values(panel$answers[, outcome]))), columns)
  check_definition_divides(name, condition, answers, group_labels(panel, answers)[[1]])
  c(condition, list(outcome = outcome, written = injected_rule(rule)))
}

# `answers` has the outcome's distinct answers, and `shown` the same as the user knows them.
check_definition_divides <- function(name, condition, answers, shown) {
  truth <- condition_truth(condition, answers)
  if (anyNA(truth)) {
    abort_rule("define", c(
      "{.field {name}} is neither true nor false where {.field {condition$columns}} is
       {first_few(shown[is.na(truth)])}.",
      i = "Write {.code {condition$label}} so that it decides every answer."
    ))
  }
  if (all(truth) || !any(truth)) {
    abort_rule("define", c(
      "{.field {name}} is constant: {.code {condition$label}} holds for
       {if (any(truth)) 'every' else 'no'} answer.",
      i = if (is.factor(shown)) {
        "Check it against the answers of {.field {condition$columns}}: {first_few(shown, 12)}."
      } else {
        "Check it against the answers of {.field {condition$columns}}, which run from
         {signif(min(shown), 6)} to {signif(max(shown), 6)}."
      }
    ))
  }
}

# The `subset` argument with each defined variable's condition in place of its name.
expand_definitions <- function(panel, subset, define) {
  rule <- if (length(define) > 0) subset_rule(panel, subset)
  if (is.null(rule)) subset else expand_names(rule, define)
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

#' Covariates, outcomes and defined variables of some interviews, in the panel's coding
#'
#' A defined variable is 1 or 0, and `NA` where its outcome is missing or was not asked.
#'
#' @param define From read_definitions(), as a question holds it.
#' @noRd
defined_values <- function(panel, define, columns = names(define),
                           rows = seq_along(panel$person)) {
  with_defined(interview_values(panel, source_columns(define, columns), rows), define, columns)
}

# The `columns`, from `values` of their source_columns().
with_defined <- function(values, define, columns) {
  list2DF(lapply(stats::setNames(nm = columns), function(name) {
    own <- define[[name]]
    if (is.null(own)) values[[name]] else definition_values(own, values[[own$columns]])
  }), nrow(values))
}

definition_values <- function(definition, answers) {
  distinct <- observed_values(answers)
  met <- meets_condition(definition, list2DF(stats::setNames(list(distinct), definition$columns)))
  as.double(met)[match(answers, distinct)]
}

# Names of columns, with each defined variable's outcome in its place.
source_columns <- function(define, columns) {
  unique(look_up(vapply(define, `[[`, "", "columns"), list(columns), as.character(columns)))
}

#' The panel's labels, in which defined variables stand as outcomes
#'
#' @return That of panel_labels(), and the outcomes' `types`. One with two levels is binary.
#' @noRd
question_labels <- function(panel, question) {
  labels <- panel_labels(panel)
  defined <- stats::setNames(nm = as.character(names(question$define)))
  types <- vapply(panel$outcomes, function(outcome) {
    if (length(outcome$levels) == 2 && outcome$type != "count") "binary" else outcome$type
  }, "")
  types[defined] <- "binary"
  sources <- c(seq_along(panel$outcomes), vapply(question$define, `[[`, 0L, "outcome"))
  labels$outcomes <- names(types)[order(sources)]
  labels$variables <- c(labels$variables, defined)
  c(labels, list(types = types))
}
