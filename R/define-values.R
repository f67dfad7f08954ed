# Defined variables' values and labels, from the definitions that R/define.R reads.

holds_values <- function(definition) {
  !is.null(definition[["values"]])
}

#' Covariates, outcomes and defined variables of some interviews, in the panel's coding
#'
#' A defined variable is 1 or 0, and `NA` where one of its columns is missing or was not asked.
#'
#' @param define From read_definitions(), as a question holds it.
#' @noRd
defined_values <- function(panel, define, columns = names(define),
                           rows = seq_along(panel$person)) {
  list2DF(lapply(stats::setNames(nm = columns), function(name) {
    own <- define[[name]]
    if (is.null(own)) interview_values(panel, name, rows)[[1]] else definition_at(panel, own, rows)
  }), length(rows))
}

definition_at <- function(panel, definition, rows) {
  if (holds_values(definition)) {
    return(definition$values[rows])
  }
  definition_values(definition, interview_values(panel, definition$columns, rows))
}

# The `columns`, from `values` of their source_columns().
with_defined <- function(values, define, columns) {
  list2DF(lapply(stats::setNames(nm = columns), function(name) {
    own <- define[[name]]
    if (is.null(own)) values[[name]] else definition_values(own, values[own$columns])
  }), nrow(values))
}

# `values` is a table of the definition's columns, or the vector of its only one.
definition_values <- function(definition, values) {
  if (!is.data.frame(values)) values <- list2DF(stats::setNames(list(values), definition$columns))
  known <- which(stats::complete.cases(values))
  met <- meets_condition(definition, list2DF(lapply(values, `[`, known)))
  replace(rep(NA_real_, nrow(values)), known, met)
}

# Names of columns, with each defined variable's own in its place.
source_columns <- function(define, columns) {
  unique(as.character(unlist(lapply(columns, function(name) define[[name]]$columns %||% name))))
}

#' Which of a question's quantities the model can answer
#'
#' It knows a defined variable as a set of one outcome's answers, and can find the people who meet a
#' condition on covariates and outcomes.
#' @noRd
modelled_quantities <- function(question) {
  people <- c(names(question$groups), names(question$strata), question$condition$columns)
  known <- !any(vapply(question$define[names(question$define) %in% people], holds_values, NA))
  is_set <- function(own) is.null(own) || length(own$columns) == 1 && !is.na(own$outcome)
  Reduce(`&`, lapply(question$variables, function(side) vapply(side$definition, is_set, NA)), known)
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
