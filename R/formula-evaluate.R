# From the expressions of one side of a formula to their values.

#' The variables of one side of a formula, at some interviews
#'
#' @param form How bare names are taken: see column_in_form().
#' @return For each expression: its `label`, its `call` in terms of the scope's leaves, its
#'   `values`, and the `rows` of `interviews` on which it was evaluated.
#' @noRd
formula_variables <- function(expressions, scope, interviews, form) {
  lapply(expressions, function(expression) {
    label <- deparse1(expression)
    call <- bind_columns(expression, scope, form)
    found <- evaluate_variable(call, leaf_values(scope, call, interviews), scope, label)
    c(list(label = label, expression = expression, call = call), found)
  })
}

# An expression sees missing values, so that it can fill them in. One that cannot take them, as
# `poly(x, 2)` and `x - mean(x)` cannot, is evaluated where its columns are known.
evaluate_variable <- function(call, data, scope, label) {
  rows <- seq_len(nrow(data))
  complete <- rows[!Reduce(`|`, lapply(data, missing_rows), FALSE)]
  values <- try_call(call, data, scope)
  failed <- !is.atomic(values) || is.null(values) || all(is.na(values))
  if (failed && length(complete) == 0) {
    return(list(values = rep(NA, length(rows)), rows = rows))
  }
  if (failed) {
    rows <- complete
    values <- evaluate_call(call, lapply(data, take_rows, rows), scope, label)
  }
  check_variable(values, length(rows), call, data, scope, label)
  list(values = take_rows(values, match(seq_len(nrow(data)), rows)), rows = rows)
}

check_variable <- function(values, count, call, data, scope, label) {
  if (!is.atomic(values) || is.complex(values) || NROW(values) != count) {
    check_names_found(call, data, scope)
    abort_formula(c(
      "{.code {label}} in {.arg formula} does not have one value for each interview.",
      i = "Make it of the data's columns."
    ))
  }
}

try_call <- function(call, data, scope) {
  tryCatch(suppressWarnings(eval(call, data, scope$home)), error = function(error) NULL)
}

evaluate_call <- function(call, data, scope, label) {
  tryCatch(suppressWarnings(eval(call, data, scope$home)), error = function(error) {
    check_names_found(call, data, scope)
    abort_formula(c(
      "{.code {label}} in {.arg formula} cannot be evaluated.",
      x = "{conditionMessage(error)}",
      i = "Inside a function, a column is as the data hold it. Write it as you would for {.fn glm}."
    ))
  })
}

# A name that stands alone and finds only a function, as `time` or `weights` do, is no variable.
check_names_found <- function(call, data, scope) {
  unknown <- Filter(function(name) {
    !exists(name, scope$home) || is.symbol(call) && is.function(get(name, scope$home))
  }, setdiff(names_in(call), c(names(data), "")))
  if (length(unknown) > 0) {
    abort_input(c(
      "{.arg formula} names {.field {unknown}}, which {?is/are} not among the data's columns.",
      i = "{column_hint(unknown, scope$known)}"
    ), c("mixedsurvey_error_unknown_column", "mixedsurvey_error_formula"))
  }
}

# Which observations have all the variables. An undefined value, as of log(-1), is no missing
# answer: it stays, to be refused.
complete_observations <- function(variables) {
  unanswered <- function(x) if (is.double(x)) is.na(x) & !is.nan(x) else is.na(x)
  lacking <- lapply(variables, function(variable) missing_rows(variable$values, unanswered))
  used <- which(!Reduce(`|`, lacking))
  if (length(used) == 0) {
    labels <- vapply(variables, `[[`, "", "label")
    empty <- unique(labels[vapply(lacking, all, NA)])
    abort_formula(c(
      "No interview in the subpopulation has all of {.code {unique(labels)}}.",
      x = if (length(empty) > 0) "{.code {empty}} {?is/are} missing in every one.",
      i = "Leave out a variable that is seldom answered, or check any lag."
    ))
  }
  used
}

check_finite_columns <- function(x, names) {
  bad <- colSums(!is.finite(as.matrix(x)))
  if (any(bad > 0)) {
    abort_formula(c(
      "{.code {names[bad > 0][1]}} is infinite or undefined in {bad[bad > 0][1]} interview{?s}.",
      i = "Change the transformation, as from {.fn log} to {.fn log1p}, or use {.arg subset}."
    ))
  }
}

# The data's columns behind some variables that are known at all of `interviews`.
needed_columns <- function(variables, scope, interviews, side) {
  sources <- do.call(c, lapply(variables, function(variable) call_sources(variable$call, scope)))
  sources <- Filter(function(source) all(source$known[interviews]), sources)
  unique(data.frame(
    column = vapply(sources, `[[`, "", "column"), lag = vapply(sources, `[[`, 0, "lag"),
    side = rep(side, length(sources))
  ))
}
