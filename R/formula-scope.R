# The names in a formula's expressions, bound to the data.
#
# An expression is rewritten so that each column, lag() and vector of the caller's in it is the name
# of a leaf. A leaf has `values` for all of the panel's interviews, a `label`, and its `sources`:
# the data's columns that it is made of, each with its `lag` and where it is `known`.

abort_formula <- function(message, .envir = parent.frame()) {
  abort_input(message, "mixedsurvey_error_formula", .envir = .envir)
}

formula_scope <- function(panel, define, home) {
  rlang::env(
    panel = panel, define = define, home = home %||% globalenv(), leaves = list(),
    known = c(names(define), names(panel$data))
  )
}

#' An expression in terms of leaves, which are added to the `scope`
#'
#' @param form How a bare name is taken: see column_in_form().
#' @noRd
bind_columns <- function(expression, scope, form = "own") {
  if (is_lag_call(expression)) {
    return(bind_lag(expression, scope, form))
  }
  if (!uses_columns(expression, scope)) {
    return(bind_outside(expression, scope))
  }
  if (is.symbol(expression)) {
    return(bind_column(as.character(expression), scope, form))
  }
  check_not_shifted(expression)
  expression <- with_coded_labels(expression, scope)
  arguments <- if (rlang::is_call(expression, c("$", "@"))) 2L else seq_along(expression)[-1]
  for (k in arguments[vapply(as.list(expression)[arguments], is_code, NA)]) {
    expression[[k]] <- bind_columns(expression[[k]], scope, argument_form(expression, k))
  }
  expression
}

is_code <- function(x) {
  is.call(x) || is.symbol(x) && nzchar(as.character(x))
}

# The last part of a function's name, as "lag" of `dplyr::lag(x)`.
called_name <- function(expression) {
  (if (rlang::is_call_simple(expression)) rlang::call_name(expression)) %||% ""
}

is_lag_call <- function(expression) {
  called_name(expression) == "lag"
}

uses_columns <- function(expression, scope) {
  while (rlang::is_call(expression, c("$", "@"))) expression <- expression[[2]]
  !rlang::is_call(expression, "::") &&
    (calls_lag(expression) || any(all.vars(expression) %in% scope$known))
}

# Functions see the user's own values, except those that need a factor or its labels.
argument_form <- function(call, k) {
  name <- called_name(call)
  if (name %in% c("<", "<=", ">", ">=") && is.character(call[[5L - k]])) {
    return("compared")
  }
  if (k == 2 && name %in% c("relevel", "C")) {
    return("factor")
  }
  if (k == 2 && name %in% label_readers) "labelled" else "own"
}

# As in `subset`, a label that is compared with a labelled column stands for its code.
with_coded_labels <- function(call, scope) {
  if (!rlang::is_call(call, comparisons, n = 2)) {
    return(call)
  }
  for (k in 2:3) {
    name <- bare_name(call[[5L - k]])
    if (!name %in% names(scope$panel$data) || uses_columns(call[[k]], scope)) next
    text <- tryCatch(eval(call[[k]], scope$home), error = function(error) NULL)
    if (!is.character(text)) next
    decoder <- column_decoder(scope$panel, name)
    call[[k]] <- if (is.null(decoder$labelled)) text else decoded_constant(decoder, text)
  }
  call
}

# The name that an expression is, or is a lag of, or else NA.
bare_name <- function(expression) {
  while (is_lag_call(expression)) expression <- lag_arguments(expression)$x
  if (is.symbol(expression)) as.character(expression) else NA_character_
}

check_not_shifted <- function(call) {
  if (called_name(call) %in% c("lead", "shift", "diff")) {
    abort_formula(c(
      "{.arg formula} cannot use {.code {deparse1(call)}}, which would mix different people.",
      i = "Use {.code lag(x, k)} for a person's earlier value, and {.code I(x - lag(x))} for their
           change."
    ))
  }
}

add_leaf <- function(scope, name, label, values, sources) {
  scope$leaves[[name]] <- scope$leaves[[name]] %||%
    list(label = label, values = values, sources = sources)
  as.symbol(name)
}

bind_column <- function(name, scope, form) {
  panel <- scope$panel
  defined <- name %in% names(scope$define)
  own <- scope$leaves[[name]]$values %||%
    if (defined) defined_values(panel, scope$define, name)[[1]] else own_column(panel, name)
  # Text is compared with an ordinal answer by its rank, and with anything else as R does.
  if (form == "compared") {
    form <- if (identical(panel$coding[[name]]$type, "ordinal")) "ranked" else "own"
  }
  values <- if (defined) own else column_in_form(panel, name, own, form)
  sources <- lapply(source_columns(scope$define, name), function(column) {
    list(column = column, lag = 0, known = !is.na(own))
  })
  add_leaf(scope, name, name, own, sources)
  leaf <- if (identical(values, own)) name else paste(name, "as", form)
  add_leaf(scope, leaf, name, values, sources)
}

# As in glm(), a vector of the caller's with an element for each row of the data is a column.
bind_outside <- function(expression, scope) {
  value <- tryCatch(suppressWarnings(eval(expression, scope$home)), error = function(error) NULL)
  if (!is.atomic(value) || NROW(value) != nrow(scope$panel$data) || !is.language(expression)) {
    return(expression)
  }
  label <- deparse1(expression)
  add_leaf(scope, label, label, take_rows(value, scope$panel$row), list())
}

lag_arguments <- function(call) {
  matched <- tryCatch(match.call(function(x, k = 1) NULL, call), error = function(error) NULL)
  if (is.null(matched$x)) {
    abort_formula(c(
      "{.arg formula} cannot use {.code {deparse1(call)}}.",
      i = "Write {.code lag(x, k)} for the person's own {.code x}, {.code k} units of time earlier."
    ))
  }
  list(x = matched$x, k = matched$k %||% 1)
}

bind_lag <- function(call, scope, form) {
  panel <- scope$panel
  label <- deparse1(call)
  arguments <- lag_arguments(call)
  lag <- check_lag(panel, evaluate_call(arguments$k, list(), scope, label))
  inner <- bind_columns(arguments$x, scope, form)
  values <- evaluate_variable(inner, leaf_values(scope, inner, seq_along(panel$time)), scope, label)
  earlier <- earlier_interviews(panel, lag)
  if (all(is.na(earlier))) {
    abort_formula(c(
      "{.code {label}} has no values: no two interviews of a person are {lag} apart in
       {.field {panel$time_name}}.",
      i = "Give {.code lag(x, k)} the time between interviews as {.code k} (years, for dates)."
    ))
  }
  sources <- call_sources(inner, scope)
  # An expression may fill in missing answers, but still needs the interview.
  if (!is.symbol(inner)) {
    sources <- c(sources, list(list(column = panel$time_name, lag = 0, known = !is.na(panel$time))))
  }
  sources <- lapply(sources, function(source) {
    list(column = source$column, lag = source$lag + lag, known = source$known[earlier] %in% TRUE)
  })
  name <- paste0("lag(", deparse1(inner, backtick = FALSE), ", ", lag, ")")
  add_leaf(scope, name, label, take_rows(values$values, earlier), sources)
}

call_leaves <- function(call, scope) {
  scope$leaves[intersect(all.vars(call), names(scope$leaves))]
}

call_sources <- function(call, scope) {
  do.call(c, unname(lapply(call_leaves(call, scope), `[[`, "sources")))
}

# The leaves of a call at some interviews.
leaf_values <- function(scope, call, interviews) {
  values <- lapply(call_leaves(call, scope), function(leaf) take_rows(leaf$values, interviews))
  structure(values, row.names = c(NA, -length(interviews)), class = "data.frame")
}
