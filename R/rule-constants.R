# The fixed parts of a condition, found once so that it means the same away from the sample.

comparisons <- c("==", "!=", "<", "<=", ">", ">=", "%in%", "is.element")
rule_operators <- c(
  comparisons, "(", "!", "&", "|", "xor", "+", "-", "*", "/", "^", "abs", "log", "is.na"
)
# Functions that tell a factor or text of numbers from the numbers that the panel reads it as.
storage_readers <- c(
  "as.integer", "as.numeric", "as.double", "unclass", "levels", "startsWith", "endsWith"
)

#' Replace each part that is the same for everyone by its value
#'
#' Such parts are the caller's variables, and summaries such as `median(income)`.
#'
#' @param scope The `panel`, the `known` columns, the caller's environment `home`, and the
#'   `argument` and `label` for messages.
#' @noRd
freeze_constants <- function(expression, scope) {
  if (rlang::is_quosure(expression)) return(freeze_embraced(expression, scope))
  if (is_pronoun(expression)) return(pronoun_column(expression, scope))
  if (is.symbol(expression)) return(freeze_name(as.character(expression), scope))
  if (!is.call(expression)) return(expression)
  expression <- freeze_arguments(expression, scope)
  part <- new_condition(scope$panel, expression, scope$home, scope$label, scope$argument)
  values <- sample_values(scope$panel, part$columns)
  value <- tryCatch(
    evaluate_condition(part, values),
    warning = function(warning) abort_unevaluated(part, warning)
  )
  if (length(part$columns) > 0 && NROW(value) == nrow(values)) expression else value
}

#' A part that another function passed on with `{{ }}`, which has that caller's variables
#'
#' It stays a quosure only if it still needs something that the rest of the rule cannot see.
#' @noRd
freeze_embraced <- function(part, scope) {
  home <- rlang::quo_get_env(part)
  frozen <- freeze_constants(rlang::quo_get_expr(part), replace(scope, "home", list(home)))
  shared <- function(name) identical(get0(name, home), get0(name, scope$home))
  alike <- vapply(setdiff(all.names(frozen), scope$known), shared, NA)
  if (all(alike)) frozen else rlang::new_quosure(frozen, home)
}

freeze_arguments <- function(expression, scope) {
  parts <- as.list(expression)
  if (rlang::is_call(expression, rule_operators)) {
    parts[-1] <- lapply(parts[-1], freeze_constants, scope)
    if (rlang::is_call(expression, comparisons, n = 2)) {
      parts[2:3] <- list(
        comparable(parts[[2]], parts[[3]], scope), comparable(parts[[3]], parts[[2]], scope)
      )
    }
  } else if (any(names_in(expression) %in% scope$known) &&
               !rlang::is_call(expression, c("$", "@", "function", "{", "with"))) {
    parts[-1] <- lapply(parts[-1], freeze_if_possible, scope)
    if (rlang::is_call(expression, storage_readers) && is.symbol(parts[[2]])) {
      parts[[2]] <- as_stored(scope$panel, as.character(parts[[2]]))
    }
  }
  as.call(parts)
}

#' A function may take arguments that have no value of their own, which stay as written
#' @noRd
freeze_if_possible <- function(part, scope) {
  if (rlang::is_missing(part)) return(rlang::missing_arg())
  if (rlang::is_call(part, "~") && !rlang::is_quosure(part)) return(freeze_arguments(part, scope))
  if (rlang::is_call(part, "function")) return(part)
  tryCatch(freeze_constants(part, scope), mixedsurvey_error = function(error) part)
}

#' An expression for a column of categories as the data hold it, if that is as a factor or text
#' @noRd
as_stored <- function(panel, name) {
  x <- if (name %in% names(panel[["data"]])) table_column(panel$data, name)
  rows <- panel$coding[[name]]$rows
  if (is.null(rows) || !(is.factor(x) || is.character(x))) return(as.symbol(name))
  level <- call("match", as.symbol(name), column_decoder(panel, name)$values)
  call("[", bare_values(take_elements(x, rows)), level)
}

#' One side of a comparison; a constant that faces a column is put in that column's terms
#' @noRd
comparable <- function(side, other, scope) {
  while (rlang::is_call(other, "(")) other <- other[[2]]
  if (!is.atomic(side) || !is.symbol(other)) return(side)
  name <- as.character(other)
  tryCatch(decoded_constant(column_decoder(scope$panel, name), side), error = function(error) {
    abort_unevaluated(scope, error)
  })
}

is_pronoun <- function(expression) {
  rlang::is_call(expression, c("$", "[[")) && identical(expression[[2]], quote(.data))
}

#' The column in `.data$name` or `.data[[name]]`
#' @noRd
pronoun_column <- function(expression, scope) {
  name <- pronoun_name(expression, scope$home)
  if (!name %in% scope$known) abort_unknown_name(name, scope)
  as.symbol(name)
}

pronoun_name <- function(expression, home) {
  name <- expression[[3]]
  as.character(if (rlang::is_call(expression, "[[")) eval(name, home) else name)
}

freeze_name <- function(name, scope) {
  if (name %in% scope$known) return(as.symbol(name))
  value <- tryCatch(get0(name, scope$home, ifnotfound = identity), error = function(error) {
    abort_rule(scope$argument, c(
      "{.arg {scope$argument}} uses {.code {name}}, which cannot be evaluated.",
      x = "{conditionMessage(error)}",
      i = "To pass a condition on from a function of your own, embrace it:
           {.code {paste('{{', name, '}}')}}."
    ))
  })
  if (is.function(value)) abort_unknown_name(name, scope)
  value
}

#' @param hidden Whether the caller has a variable of that name too.
#' @noRd
abort_unknown_name <- function(name, scope, hidden = FALSE) {
  abort_input(c(
    "{.arg {scope$argument}} names {.field {name}}, which is not among the covariates or outcomes.",
    i = if (hidden) "To mean your variable of that name, write {.code .env${name}}.",
    i = "It can use {.field {scope$known}}.",
    i = if (name == scope$panel$time_name) {
      "Results are already by time. Choose times with {.arg times}."
    } else {
      "To use another column, name it in {.arg covariates} if it is fixed per person, and
       otherwise in {.arg outcomes}."
    }
  ), c("mixedsurvey_error_unknown_column", paste0("mixedsurvey_error_", scope$argument)))
}

#' The names that an expression looks up: `sex` in `.data$sex`, but not in `wanted$sex`
#' @noRd
names_in <- function(expression, home = baseenv()) {
  if (rlang::is_quosure(expression)) {
    return(names_in(rlang::quo_get_expr(expression), rlang::quo_get_env(expression)))
  }
  if (is.symbol(expression)) return(as.character(expression))
  if (!is.call(expression) || rlang::is_call(expression, c("::", ":::"))) return(character())
  if (is_pronoun(expression)) {
    return(tryCatch(pronoun_name(expression, home), error = function(error) character()))
  }
  parts <- if (rlang::is_call(expression, c("$", "@"))) 2 else -1
  unique(as.character(unlist(lapply(as.list(expression)[parts], names_in, home))))
}

#' The numbers and dates in an expression, in the panel's coding
#' @noRd
numbers_in <- function(expression) {
  if (is.call(expression)) return(unname(unlist(lapply(as.list(expression)[-1], numbers_in))))
  if (inherits(expression, c("Date", "POSIXt"))) expression <- date_years(expression)
  if (!is.factor(expression) && typeof(expression) %in% c("integer", "double")) {
    numbers <- as.double(unclass(expression))
    numbers[is.finite(numbers)]
  }
}

mentions_missing <- function(expression) {
  if (!is.call(expression)) return(is.atomic(expression) && anyNA(expression))
  rlang::is_call(expression, "is.na") || any(vapply(as.list(expression)[-1], mentions_missing, NA))
}
