# Conditions that can be evaluated, but likely select other people than were meant.

equalities <- c("==", "!=", "%in%", "is.element")

# A column of numbers with no more values than this may well hold codes for categories.
max_coded_values <- 20L

#' Question names that are both a variable of the caller and a column that the rule cannot use
#'
#' Beside a usable column, as in `region == area`, the variable may be meant. Elsewhere it would
#' stand in for the column.
#' @noRd
check_hidden_columns <- function(expression, scope, beside_column = FALSE) {
  if (rlang::is_quosure(expression)) {
    scope$home <- rlang::quo_get_env(expression)
    return(check_hidden_columns(rlang::quo_get_expr(expression), scope, beside_column))
  }
  if (is.symbol(expression)) {
    return(check_hidden_name(as.character(expression), scope, beside_column))
  }
  if (!is.call(expression) || rlang::is_call(expression, c("$", "@", "::", ":::", "function"))) {
    return(invisible())
  }
  joins <- rlang::is_call(expression, c("&", "|", "xor", "!", "("))
  beside_column <- (beside_column && !rlang::is_call(expression, comparisons)) ||
    (!joins && any(names_in(expression, scope$home) %in% scope$known))
  lapply(as.list(expression)[-1], check_hidden_columns, scope, beside_column)
  invisible()
}

check_hidden_name <- function(name, scope, beside_column) {
  panel <- scope$panel
  unusable <- setdiff(c(names(panel[["data"]]), panel[["design"]][["columns"]]), scope$known)
  if (!name %in% unusable) return(invisible())
  value <- tryCatch(get0(name, scope$home), error = function(error) NULL)
  if (is.null(value) || !is.atomic(value)) return(invisible())
  # In a formula, as in a model's, a column of the data comes before a variable of the caller.
  if (scope$argument == "applies" || !beside_column) abort_unknown_name(name, scope, hidden = TRUE)
  warn_rule(scope$argument, c(
    "{.field {name}} in {.code {scope$label}} is taken to be your variable, not the column of that
     name, which is not among the covariates or outcomes.",
    i = "To mean the variable, write {.code .env${name}}. To use the column, name it in
         {.arg covariates} or {.arg outcomes}."
  ))
}

#' Warn of each comparison with a value that its column cannot have
#'
#' @param expression A rule whose constants are frozen.
#' @return Whether any was found.
#' @noRd
warn_odd_comparisons <- function(expression, scope) {
  if (rlang::is_quosure(expression)) {
    scope$home <- rlang::quo_get_env(expression)
    return(warn_odd_comparisons(rlang::quo_get_expr(expression), scope))
  }
  if (!is.call(expression) || rlang::is_call(expression, c("function", "{", "with"))) return(FALSE)
  parts <- as.list(expression)[-1]
  found <- any(vapply(parts, warn_odd_comparisons, NA, scope))
  fixed <- vapply(parts, is.atomic, NA)
  if (!rlang::is_call(expression, comparisons, n = 2) || sum(fixed) != 1) return(found)
  side <- new_condition(scope$panel, parts[!fixed][[1]], scope$home, scope$label, scope$argument)
  constant <- parts[fixed][[1]]
  equality <- rlang::is_call(expression, equalities)
  warn_odd_comparison(scope, side, unique(constant[!is.na(constant)]), equality) || found
}

#' @param side The condition for the side of a comparison that faces `constant`.
#' @noRd
warn_odd_comparison <- function(scope, side, constant, equality) {
  held <- held_values(scope$panel, side)
  if (!equality && is.character(held)) {
    if (!rlang::quo_is_symbol(side$rule) || !is.character(constant)) return(FALSE)
    warn_rule(scope$argument, c(
      "{.code {scope$label}} compares the text of {.field {side$columns}} in alphabetical order.",
      i = "List the values with {.code %in%}, or make the column an ordered factor."
    ))
    return(TRUE)
  }
  unknown <- unknown_values(scope$panel, side, held, constant, equality)
  if (length(unknown) == 0) return(FALSE)
  warn_rule(scope$argument, c(
    "{.field {rlang::as_label(side$rule)}} is never {first_few(unknown)}, so {.code {scope$label}}
     may not select the people you mean.",
    i = "Its values are {first_few(as.vector(held), 12)}. Check the spelling and the letter case."
  ))
  TRUE
}

#' The sorted values that one side of a comparison takes in the sample, unless they are times
#' @noRd
held_values <- function(panel, side) {
  held <- tryCatch(
    suppressWarnings(evaluate_condition(side, sample_values(panel, side$columns))),
    mixedsurvey_error = function(error) NULL
  )
  if (is.factor(held)) return(factor(levels(held), levels(held)))
  if (is.atomic(held) && !inherits(held, c("Date", "POSIXt", "difftime"))) {
    observed_values(as.vector(unclass(held)))
  }
}

#' Texts that a side cannot equal; or numbers, if it is a column of codes and can equal none
#' @noRd
unknown_values <- function(panel, side, held, constant, equality) {
  if (length(held) == 0) return(NULL)
  name <- if (rlang::quo_is_symbol(side$rule)) side$columns
  possible <- c(value_text(held), stored_values(panel, name))
  unknown <- constant[!value_text(constant) %in% possible & !constant %in% held]
  if (is.character(constant)) return(unknown)
  # A range such as 1:9 need not be used in full.
  if (equality && length(unknown) == length(constant) && holds_codes(panel, name, held)) unknown
}

holds_codes <- function(panel, name, held) {
  length(name) == 1 && !isTRUE(panel$outcomes[[name]]$type %in% c("count", "continuous")) &&
    (!is.numeric(held) || length(held) <= max_coded_values)
}

#' What the data's own column holds or provides for, also outside the panel and as missing codes
#' @noRd
stored_values <- function(panel, name) {
  if (!any(name %in% names(panel[["data"]]))) return(NULL)
  x <- table_column(panel$data, name)
  value_text(levels(x) %||% unique(c(as.vector(unclass(x)), attr(x, "labels", exact = TRUE))))
}

#' A subset that leaves nobody out is seldom what was meant, unless it asks what is missing
#' @noRd
inform_whole_subset <- function(condition, values) {
  truth <- condition_truth(condition, values)
  if (mentions_missing(rlang::quo_squash(condition$rule))) return(invisible())
  if (!any(truth %in% TRUE)) return(invisible())
  if (any(!truth & stats::complete.cases(values), na.rm = TRUE)) return(invisible())
  inform_input(c(
    "{.code {condition$label}} holds for everyone who has {.field {condition$columns}}.",
    i = "If it should leave some out, check it against the columns' values. A variable of yours
         that has a column's name needs {.code .env$} before it."
  ), "mixedsurvey_message_subset")
}

warn_rule <- function(argument, message, .envir = parent.frame()) {
  warn_input(message, paste0("mixedsurvey_warning_", argument), .envir = .envir)
}
