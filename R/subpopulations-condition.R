# The `subset` argument, as a rule that can be applied to any covariate values.

# NULL for everyone; otherwise the rule, the covariates it uses and the numbers in it.
subset_condition <- function(panel, subset) {
  rule <- subset_rule(panel, subset)
  if (is.null(rule)) {
    return(NULL)
  }
  expression <- rlang::quo_get_expr(rule)
  label <- paste(trimws(deparse(expression)), collapse = " ")
  expression <- freeze_constants(expression, panel, rlang::quo_get_env(rule), label)
  if (isTRUE(expression)) {
    return(NULL)
  }
  columns <- intersect(all.vars(expression), names(panel$covariates))
  if (length(columns) == 0) {
    abort_input(c(
      "{.arg subset} must be a condition on the covariates, and {.code {label}} uses none.",
      i = "Write it without quotes or the table's name, as in {.code subset = sex == \"female\"}."
    ), "mixedsurvey_error_subset")
  }
  condition <- list(
    rule = rlang::quo_set_expr(rule, expression), label = label, columns = columns,
    constants = numbers_in(expression)
  )
  check_row_wise(condition, panel$covariates[columns])
  condition
}

# A quosure of the condition itself, also when it came as a formula or a quoted call.
subset_rule <- function(panel, subset) {
  if (is.null(subset) || rlang::quo_is_missing(subset)) {
    return(NULL)
  }
  value <- tryCatch(suppressWarnings(rlang::eval_tidy(subset, rule_mask(panel$covariates))),
    error = function(error) NA
  )
  if (is.null(value)) {
    return(NULL)
  }
  if (is.expression(value)) value <- Reduce(function(a, b) call("&", a, b), as.list(value))
  home <- rlang::quo_get_env(subset)
  if (rlang::is_formula(value, lhs = FALSE)) {
    return(rlang::as_quosure(value, home))
  }
  rlang::new_quosure(if (is.language(value)) value else rlang::quo_squash(subset), home)
}

# Replaces each part that does not vary between people, such as `median(income)` or a variable
# of the caller's, by its value, so that the rule means the same away from the sample.
freeze_constants <- function(expression, panel, home, label) {
  known <- names(panel$covariates)
  if (rlang::is_call(expression, c("$", "[[")) && identical(expression[[2]], quote(.data))) {
    return(pronoun_column(expression, panel, home))
  }
  if (is.symbol(expression)) {
    return(freeze_name(as.character(expression), panel, home))
  }
  if (!is.call(expression)) {
    return(expression)
  }
  if (rlang::is_call(expression, subset_operators)) {
    parts <- lapply(as.list(expression)[-1], freeze_constants, panel, home, label)
    expression <- as.call(c(expression[[1]], parts))
  }
  value <- evaluate_rule(rlang::new_quosure(expression, home), panel$covariates, label)
  varies <- any(all.vars(expression) %in% known) && length(value) == length(panel$ids)
  if (varies && !rlang::is_call(expression, "$")) expression else value
}

# The covariate in `.data$name` or `.data[[name]]`.
pronoun_column <- function(expression, panel, home) {
  name <- expression[[3]]
  name <- as.character(if (rlang::is_call(expression, "[[")) eval(name, home) else name)
  check_covariates_known(panel, name, "subset")
  as.symbol(name)
}

freeze_name <- function(name, panel, home) {
  value <- get0(name, home, ifnotfound = identity)
  if (!name %in% names(panel$covariates) && !is.function(value)) {
    return(value)
  }
  check_covariates_known(panel, name, "subset")
  as.symbol(name)
}

subset_operators <- c(
  "(", "!", "&", "|", "xor", "==", "!=", "<", "<=", ">", ">=", "%in%", "+", "-", "*", "/", "^",
  "abs", "log", "is.na"
)

numbers_in <- function(expression) {
  if (is.call(expression)) {
    return(unlist(lapply(as.list(expression)[-1], numbers_in)))
  }
  if (is.numeric(expression)) expression[is.finite(expression)]
}

# Categories that were logical values or plain numbers behave as such in a condition.
rule_mask <- function(covariates) {
  lapply(covariates, function(x) {
    if (!is.factor(x) || is.ordered(x)) {
      return(x)
    }
    values <- utils::type.convert(levels(x), as.is = TRUE)
    if (!is.character(values) && identical(as.character(values), levels(x))) values[x] else x
  })
}

evaluate_rule <- function(rule, covariates, label) {
  fail <- function(problem) {
    abort_input(c(
      "{.arg subset} could not be evaluated: {.code {label}}.",
      x = "{conditionMessage(problem)}",
      i = "It can use these covariates: {.field {names(covariates)}}."
    ), "mixedsurvey_error_subset")
  }
  value <- tryCatch(rlang::eval_tidy(rule, rule_mask(covariates)),
    error = identity, warning = identity
  )
  if (inherits(value, "condition")) fail(value) else value
}

# Which rows of `covariates` are known to meet the condition.
meets_condition <- function(condition, covariates) {
  if (is.null(condition)) {
    return(rep(TRUE, nrow(covariates)))
  }
  value <- evaluate_rule(condition$rule, covariates, condition$label)
  if (!is.logical(value) || length(value) != nrow(covariates)) {
    abort_not_row_wise(condition)
  }
  as.vector(value & !is.na(value))
}

check_row_wise <- function(condition, people) {
  everyone <- meets_condition(condition, people)
  for (rows in split(seq_along(everyone), everyone)) {
    rows <- rev(rows)
    if (any(meets_condition(condition, people[rows, , drop = FALSE]) != everyone[rows])) {
      abort_not_row_wise(condition)
    }
  }
}

abort_not_row_wise <- function(condition) {
  abort_input(c(
    "{.arg subset} must be true or false for a person from their own covariates alone.",
    x = "{.code {condition$label}} is not.",
    i = "Compare covariates with fixed values, and use {.code %in%} for several categories."
  ), "mixedsurvey_error_subset")
}
