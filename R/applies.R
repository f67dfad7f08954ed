# Questions that only some people are asked: who they are, from a panel's stored rules.
#
# `panel$applies` has an element for each outcome with a rule, named by it, and after those of the
# outcomes that the rule uses. Each holds the rule's `label` and its `code`, as plain data.

#' The condition under which an outcome exists, or `NULL` if it always does
#'
#' It includes the rules of the outcomes that it uses.
#' @noRd
applies_condition <- function(panel, outcome) {
  name <- names(panel$outcomes)[outcome]
  rule <- panel[["applies"]][[name]]
  if (is.null(rule)) return(NULL)
  new_condition(panel, chained_rule(panel, name), baseenv(), rule$label, "applies")
}

#' Whether each answer exists: a matrix `[interview, outcome]`, `NA` where that cannot be told
#'
#' @param people The panel, or other people coded like its own.
#' @noRd
applicability <- function(panel, people = panel) {
  names <- names(panel$outcomes)
  exists <- matrix(TRUE, length(people$person), length(names), dimnames = list(NULL, names))
  for (outcome in match(names(panel[["applies"]]), names)) {
    exists[, outcome] <- shown_to_apply(
      rule_truth(panel, outcome, people), people$answers[, outcome]
    )
  }
  exists
}

#' Whether anybody may be asked each outcome at some times: a matrix `[outcome, time]`
#' @noRd
asked_at <- function(panel, times) {
  do.call(rbind, lapply(seq_along(panel$outcomes), function(outcome) {
    condition <- applies_condition(panel, outcome)
    if (!panel$time_name %in% condition$columns) return(rep(TRUE, length(times)))
    # With all else unknown, only time can make a rule false, unless it asks what is unknown.
    values <- interview_values(panel, condition$columns, rep(NA_integer_, length(times)))
    values[[panel$time_name]] <- times
    mentions_missing(rlang::quo_get_expr(condition$rule)) |
      !condition_truth(condition, values) %in% FALSE
  }))
}

rule_truth <- function(panel, outcome, people = panel) {
  condition <- applies_condition(panel, outcome)
  condition_truth(condition, interview_values(panel, condition$columns, people = people))
}

#' Where a rule cannot be told, a given answer shows that it held
#' @noRd
shown_to_apply <- function(truth, answers) {
  replace(truth, is.na(truth) & !is.na(answers), TRUE)
}

#' An outcome's rule, in which a statement about an answer that does not exist never holds
#'
#' Neither `hours < 10` nor `!(hours < 10)` holds for someone without work, though
#' `hours < 10 | employment == "none"` and `is.na(hours)` do.
#' @noRd
chained_rule <- function(panel, name) {
  guard <- function(part, affirmed) {
    if (rlang::is_call(part, c("(", "&", "|", "!"))) {
      affirmed <- xor(affirmed, rlang::is_call(part, "!"))
      return(as.call(c(part[[1]], lapply(as.list(part)[-1], guard, affirmed))))
    }
    if (rlang::is_call(part, "is.na")) affirmed <- FALSE
    columns <- intersect(names_in(part), rule_columns(panel, "applies"))
    if (!mentions_missing(part)) part <- as.call(c(told_by, part, lapply(columns, as.symbol)))
    for (used in intersect(columns, names(panel$applies))) {
      exists <- as.call(list(shown_to_apply, chained_rule(panel, used), as.symbol(used)))
      part <- if (affirmed) call("&", part, exists) else call("|", part, call("!", exists))
    }
    part
  }
  guard(restore_code(panel$applies[[name]]$code), TRUE)
}

#' A statement cannot be told from missing values, though `%in%` and `grepl()` call it false
#' @noRd
told_by <- function(truth, ...) {
  for (column in list(...)) {
    if (length(column) == length(truth)) truth[is.na(column)] <- NA
  }
  truth
}

#' An expression from the nested lists that `store_code()` makes
#' @noRd
restore_code <- function(code) {
  switch(names(code),
    call = as.call(lapply(code$call, restore_code)),
    name = if (nzchar(code$name)) as.symbol(code$name) else rlang::missing_arg(),
    value = code$value
  )
}

#' The rules in one line of text, or `NULL` if there are none
#' @noRd
describe_applies <- function(panel) {
  rules <- panel[["applies"]]
  if (length(rules) == 0) return(NULL)
  paste(names(rules), "where", vapply(rules, `[[`, "", "label"), collapse = "; ")
}
