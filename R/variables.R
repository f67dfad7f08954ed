# The rows of a result: which variables, and which pairs of them.

# One row per outcome, or per level for the outcome types in `split`.
outcome_rows <- function(panel, split) {
  rows <- lapply(seq_along(panel$outcomes), function(k) {
    outcome <- panel$outcomes[[k]]
    if (!outcome$type %in% split) {
      return(data.frame(variable = outcome$name, outcome = k, level = NA_integer_))
    }
    data.frame(
      variable = paste0(outcome$name, ":", outcome$levels),
      outcome = k,
      level = seq_along(outcome$levels)
    )
  })
  do.call(rbind, rows)
}

# The ordered variables that associations are defined on: a nominal level is an indicator.
variable_table <- function(panel) {
  outcome_rows(panel, "nominal")
}

# The means and shares that describe each outcome alone.
marginal_table <- function(panel) {
  outcome_rows(panel, c("nominal", "ordinal"))
}

# The first and second variables of the wanted pairs, ordered by the first and then the second.
# Without a lag a pair joins different outcomes, in their order. With one, it is any ordered pair.
pair_variables <- function(panel, pairs = NULL, lagged = FALSE) {
  variables <- variable_table(panel)
  wanted <- wanted_pairs(panel, variables, pairs)
  if (!lagged) wanted <- (wanted | t(wanted)) & outer(variables$outcome, variables$outcome, "<")
  if (!any(wanted)) abort_no_pairs(panel)
  index <- which(t(wanted), arr.ind = TRUE)
  lapply(list(index[, 2], index[, 1]), function(rows) list2DF(lapply(variables, `[`, rows)))
}

# The `pairs` argument as a logical matrix [first variable, second variable].
wanted_pairs <- function(panel, variables, pairs) {
  outcomes <- names(panel$outcomes)[variables$outcome]
  named <- function(names) {
    unknown <- setdiff(names, c(outcomes, variables$variable))
    if (length(unknown) > 0) {
      abort_input(c(
        "{.arg pairs} names {.field {unknown}}, which {?is/are} not among the outcomes.",
        i = "The outcomes are {.field {unique(outcomes)}}."
      ), "mixedsurvey_error_unknown_column")
    }
    outcomes %in% names | variables$variable %in% names
  }
  pairs <- pairs %||% outcomes
  if (is.character(pairs)) {
    return(outer(named(pairs), named(pairs), "&"))
  }
  is_pair <- function(pair) is.character(pair) && length(pair) == 2
  if (!is.list(pairs) || length(pairs) == 0 || !all(vapply(pairs, is_pair, NA))) {
    abort_argument(pairs, "pairs", "names of outcomes, or a list of two names each")
  }
  Reduce(`|`, lapply(pairs, function(pair) outer(named(pair[1]), named(pair[2]), "&")))
}

abort_no_pairs <- function(panel) {
  if (length(panel$outcomes) < 2L) {
    abort_input(c(
      "Associations need two outcomes, and {.field {names(panel$outcomes)}} is the only one.",
      i = "Name more columns in {.arg outcomes}, give a {.arg lag}, or use {.fn marginals}."
    ), "mixedsurvey_error_single_outcome")
  }
  abort_input(c(
    "{.arg pairs} holds no pair of different outcomes.",
    i = "Name at least two, or give a {.arg lag} to pair an outcome with its later self."
  ), "mixedsurvey_error_argument")
}

# One variable's values at some interviews. `variable` is a row of outcome_rows().
variable_values <- function(panel, variable, interviews) {
  values <- panel$answers[interviews, variable$outcome]
  if (is.na(variable$level)) values else as.double(values == variable$level)
}
