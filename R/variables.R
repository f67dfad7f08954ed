# The rows of a result: which variables, and which pairs of them.

# One row per outcome, or per level for the outcome types in `split`. Defined variables follow their
# outcome, and have its index and their `definition`. Those without one come last, with NA.
outcome_rows <- function(panel, split, define) {
  rows <- lapply(seq_along(panel$outcomes), function(k) {
    outcome <- panel$outcomes[[k]]
    by_level <- outcome$type %in% split
    level <- if (by_level) seq_along(outcome$levels) else NA_integer_
    own <- if (by_level) paste0(outcome$name, ":", outcome$levels) else outcome$name
    defined <- names(Filter(function(definition) definition$outcome %in% k, define))
    data.frame(variable = c(own, defined), outcome = k, level = c(level, rep(NA, length(defined))))
  })
  apart <- as.character(names(Filter(function(definition) is.na(definition$outcome), define)))
  none <- rep(NA_integer_, length(apart))
  rows <- do.call(rbind, c(rows, list(data.frame(variable = apart, outcome = none, level = none))))
  rows$definition <- unname(define[match(rows$variable, names(define))])
  rows
}

# The ordered variables that associations are defined on: a nominal level is an indicator.
variable_table <- function(panel, define = list()) {
  outcome_rows(panel, "nominal", define)
}

# The means and shares that describe each outcome alone.
marginal_table <- function(panel, define = list()) {
  outcome_rows(panel, c("nominal", "ordinal"), define)
}

variable_rows <- function(variables, rows) {
  list2DF(lapply(variables, `[`, rows))
}

# For each variable, the indices of the outcomes that it needs answered: for a defined one, any
# number of them.
variable_sources <- function(variables) {
  sources <- function(definition, outcome) definition$outcomes %||% outcome
  unname(Map(sources, variables$definition, variables$outcome))
}

is_defined <- function(variables) {
  lengths(variables$definition) > 0
}

# The rows of marginal_table() that the `variables` argument asks for.
mean_variables <- function(panel, names = NULL, define = list()) {
  variables <- marginal_table(panel, define)
  if (is.null(names)) {
    return(variable_rows(variables, !is.na(variables$outcome)))
  }
  if (rlang::is_formula(names, lhs = FALSE)) names <- formula_terms(rlang::f_rhs(names))
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    abort_argument(names, "variables", "names of outcomes, their levels, or defined variables")
  }
  variable_rows(variables, named_variables(panel, variables, names, "variables"))
}

variable_types <- function(panel, variables) {
  types <- vapply(unname(panel$outcomes), `[[`, "", "type")[variables$outcome]
  replace(types, is_defined(variables), "binary")
}

with_other_levels <- function(panel, variables, define) {
  all <- marginal_table(panel, define)
  split <- !is.na(all$level) & all$outcome %in% variables$outcome[!is.na(variables$level)]
  variable_rows(all, split | all$variable %in% variables$variable)
}

# A row for each `prob` of each count and continuous outcome that is asked for.
quantile_variables <- function(panel, names, define, probs) {
  if (!is.numeric(probs) || length(probs) == 0 || !isTRUE(all(probs > 0 & probs < 1))) {
    abort_argument(probs, "probs", "numbers between 0 and 1, such as 0.5 for the median")
  }
  variables <- mean_variables(panel, names, define)
  numeric <- variable_types(panel, variables) %in% c("count", "continuous")
  if (!any(numeric) || !is.null(names) && !all(numeric)) {
    abort_input(c(
      "{.arg probs} gives quantiles of counts and continuous outcomes, and not of
       {.field {variables$variable[!numeric]}}.",
      i = "Ask for shares in a call without {.arg probs}."
    ), "mixedsurvey_error_argument")
  }
  probs <- observed_values(as.double(probs))
  variables <- variable_rows(variables, rep(which(numeric), each = length(probs)))
  variables$prob <- rep_len(probs, nrow(variables))
  variables
}

# Which of `variables` some names stand for. An outcome's stands for all its levels.
named_variables <- function(panel, variables, names, argument) {
  whole <- ifelse(
    is_defined(variables), variables$variable, names(panel$outcomes)[variables$outcome]
  )
  unknown <- setdiff(names, c(whole, variables$variable))
  if (length(unknown) > 0) {
    abort_input(c(
      "{.arg {argument}} names {.field {unknown}}, which {?is/are} not among the outcomes.",
      i = "It can name {.field {unique(whole)}}.",
      i = "To make a binary variable of an outcome, use {.arg define}."
    ), "mixedsurvey_error_unknown_column")
  }
  whole %in% names | variables$variable %in% names
}

# The first and second variables of the wanted pairs, ordered by the first and then the second.
# Without a lag a pair joins different outcomes, in their order. With one, it is any ordered pair.
pair_variables <- function(panel, pairs = NULL, lagged = FALSE, define = list()) {
  variables <- variable_table(panel, define)
  wanted <- wanted_pairs(panel, variables, pairs)
  if (!lagged) wanted <- (wanted | t(wanted)) & upper.tri(wanted) & !share_outcomes(variables)
  if (!any(wanted)) abort_no_pairs(panel, define)
  index <- which(t(wanted), arr.ind = TRUE)
  lapply(list(index[, 2], index[, 1]), variable_rows, variables = variables)
}

share_outcomes <- function(variables) {
  sources <- variable_sources(variables)
  uses <- vapply(unique(unlist(sources)), function(k) {
    vapply(sources, function(own) k %in% own, NA)
  }, logical(length(sources)))
  tcrossprod(matrix(uses, length(sources))) > 0
}

# The `pairs` argument as a logical matrix [first variable, second variable].
wanted_pairs <- function(panel, variables, pairs) {
  named <- function(names) named_variables(panel, variables, names, "pairs")
  pairs <- pairs %||% variables$variable[!is.na(variables$outcome)]
  if (is.character(pairs)) {
    return(outer(named(pairs), named(pairs), "&"))
  }
  is_pair <- function(pair) is.character(pair) && length(pair) == 2
  if (!is.list(pairs) || length(pairs) == 0 || !all(vapply(pairs, is_pair, NA))) {
    abort_argument(pairs, "pairs", "names of outcomes, or a list of two names each")
  }
  Reduce(`|`, lapply(pairs, function(pair) outer(named(pair[1]), named(pair[2]), "&")))
}

abort_no_pairs <- function(panel, define) {
  if (length(panel$outcomes) < 2L) {
    abort_input(c(
      "Associations need two outcomes, and {.field {names(panel$outcomes)}} is the only one.",
      i = "Name more columns in {.arg outcomes}, give a {.arg lag}, or use {.fn marginals}."
    ), "mixedsurvey_error_single_outcome")
  }
  abort_input(c(
    "{.arg pairs} holds no pair of different outcomes.",
    i = if (length(define) > 0) "A defined variable counts as the outcomes that it is made of.",
    i = "Name at least two, or give a {.arg lag} to pair an outcome with its later self."
  ), "mixedsurvey_error_argument")
}

# One variable's values at some interviews. `variable` is a row of outcome_rows().
variable_values <- function(panel, variable, interviews) {
  definition <- variable$definition[[1]]
  if (!is.null(definition)) {
    return(definition_at(panel, definition, interviews))
  }
  values <- panel$answers[interviews, variable$outcome]
  if (is.na(variable$level)) values else as.double(values == variable$level)
}
