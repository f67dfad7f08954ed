# From a regression's formula to its response and model matrix.

#' The complete observations of a regression
#'
#' @param then,now The candidates' interviews, at which the right side and the response are taken.
#' @param define From read_definitions().
#' @param family,constant,within The user's arguments.
#' @return A list.
#'   * `used`: the indices of the candidates that have all the variables.
#'   * `y`, `x`, `offset` and `time`, for each of those.
#'   * `family`: its `name`, `link`, `title` and `ratio`. For the ordinal one, `y` counts from 1
#'     along `levels`, and `x` has no intercept.
#'   * `terms`: for each column of `x`, its unique name `term`; whether it is the `intercept` or
#'     `constant`; its `role` after split_within(); the index `factor` of its term of the formula;
#'     and its `parts`. Those have a row for each `variable` of an interaction, with its `level` or
#'     NA, and the data's `column` and `lag` if the variable is no more than that column recoded.
#'   * `needs`: each `column` of the data that is known in all the observations, at a `lag` from
#'     the interview of its `side`.
#'   * `model`: what split_within(), formula_contrasts() and unestimable_columns() work from.
#' @noRd
formula_frame <- function(panel, formula, then, now, define, family = NULL, constant = NULL,
                          within = NULL) {
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    abort_argument(formula, "formula", "a formula with a response, such as smokes ~ drinks + sex")
  }
  family <- family_name(family)
  terms <- right_terms(formula)
  constant <- named_terms(terms, constant, "constant")
  within <- named_terms(terms, within, "within")
  scope <- formula_scope(panel, define, environment(formula))
  response <- formula[[2]]
  left <- formula_variables(list(response), scope, now, response_form(panel, response, family))
  right <- formula_variables(term_variables(terms), scope, then, "declared")
  used <- complete_observations(c(left, right))
  frame <- formula_response(
    take_rows(left[[1]]$values, used), left[[1]]$label, family,
    panel$coding[[bare_name(response)]]$type
  )
  is_ordinal <- frame$family$name == "ordinal"
  if (is_ordinal) attr(terms, "intercept") <- 1L
  model <- list(
    terms = terms, values = formula_model_frame(terms, right, used), intercept = !is_ordinal,
    variables = lapply(right, `[`, c("label", "expression", "call", "rows")), scope = scope,
    interviews = then, within = within
  )
  c(list(used = used, time = panel$time[now[used]]), frame, model_columns(model, constant), list(
    needs = rbind(
      needed_columns(right, scope, then[used], "right"),
      needed_columns(left, scope, now[used], "left"),
      make.row.names = FALSE
    ),
    model = model
  ))
}

# The model frame of the observations `used`, in which all categories are factors.
formula_model_frame <- function(terms, variables, used) {
  values <- lapply(variables, function(variable) {
    x <- take_rows(variable$values, used)
    if (holds_levels(x) && !is.factor(x) && !is.matrix(x)) factor(x) else x
  })
  names(values) <- sprintf("variable_%d", seq_along(values))
  attr(terms, "predvars") <- as.call(c(list, lapply(names(values), as.symbol)))
  data <- structure(values, row.names = c(NA, -length(used)), class = "data.frame")
  values <- stats::model.frame(terms, data, na.action = stats::na.pass, drop.unused.levels = TRUE)
  lone <- vapply(values, function(x) is.factor(x) && nlevels(x) < 2, NA)
  if (any(lone)) {
    abort_formula(c(
      "{.code {names(values)[lone][1]}} has one value among the interviews of this regression.",
      i = "Remove it from {.arg formula}."
    ))
  }
  values
}

# The terms to split: those that `within` names, and the interactions that contain one of them.
split_terms <- function(model) {
  has <- term_factors(model$terms) > 0
  named <- has[, model$within, drop = FALSE]
  colSums(crossprod(named, has) == colSums(named)) > 0
}

model_columns <- function(model, constant) {
  terms <- model$terms
  widths <- stats::setNames(term_widths(terms, model$values), labels(terms))
  count <- sum(widths * (1 + split_terms(model))) + attr(terms, "intercept") * model$intercept
  if (count > max_formula_columns) abort_many_columns(count, largest = widths[which.max(widths)])
  if (count == 0) abort_formula(c("{.arg formula} has no terms.", i = "Give it at least one."))
  found <- tryCatch(model_matrix(model, model$values), error = function(error) {
    abort_formula(c("{.arg formula} gives no model matrix.", x = "{conditionMessage(error)}"))
  })
  check_finite_columns(found$x, colnames(found$x))
  check_finite_columns(found$offset, "offset()")
  about <- describe_variables(model$variables, model$scope)
  parts <- c(
    if (any(found$term == 0)) list(term_parts(about[0, ], NULL)),
    column_parts(terms, model$values, about)
  )
  table <- terms_table(colnames(found$x), parts, found$term %in% which(constant), found$term)
  colnames(found$x) <- table$term
  list(x = found$x, offset = found$offset, terms = table)
}

# The matrix `x`, each column's `term`, and the `offset`, of a model frame.
model_matrix <- function(model, values) {
  x <- stats::model.matrix(model$terms, values)
  term <- attr(x, "assign")
  kept <- term > 0 | model$intercept
  rownames(x) <- NULL
  list(
    x = x[, kept, drop = FALSE], term = term[kept],
    offset = as.double(stats::model.offset(values) %||% numeric(nrow(x)))
  )
}

# Functions whose result has the levels of their first argument.
recoding_functions <- c("factor", "as.factor", "ordered", "relevel", "addNA", "droplevels", "C")

describe_variables <- function(variables, scope) {
  recoded <- function(expression) {
    while (called_name(expression) %in% c(recoding_functions, label_readers, "lag")) {
      expression <- if (is_lag_call(expression)) lag_arguments(expression)$x else expression[[2]]
    }
    intersect(bare_name(expression), scope$known)[1]
  }
  column <- vapply(variables, function(variable) recoded(variable$expression), "")
  lag <- vapply(variables, function(variable) {
    max(vapply(call_sources(variable$call, scope), `[[`, 0, "lag"), 0)
  }, 0)
  data.frame(
    variable = vapply(variables, `[[`, "", "label"), column = column,
    lag = replace(lag, is.na(column), NA)
  )
}
