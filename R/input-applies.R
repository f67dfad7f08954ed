# The `applies` argument, and the coding of the outcomes that it governs.

#' `applies` as quosures named by outcome, each after the rules that it rests on
#' @noRd
check_applies <- function(applies, outcomes) {
  if (length(applies) == 0) return(list())
  if (!is.list(applies) || !rlang::is_named(applies) ||
        !all(vapply(applies, rlang::is_formula, TRUE, lhs = FALSE))) {
    abort_rule("applies", c(
      "{.arg applies} must be a list of one-sided formulas, named by outcome.",
      i = "For example {.code applies = list(wage = ~ employment != \"none\")}."
    ))
  }
  unknown <- setdiff(names(applies), outcomes)
  if (length(unknown) > 0) {
    abort_rule("applies", c(
      "{.arg applies} has a rule for {first_few(unknown)}, which is not among the outcomes.",
      i = "Name each rule by the outcome that only some are asked: {first_few(outcomes, 12)}."
    ))
  }
  if (anyDuplicated(names(applies))) {
    abort_rule("applies", c(
      "{.arg applies} has two rules for {.val {names(applies)[anyDuplicated(names(applies))]}}.",
      i = "Join them into one with {.code &} or {.code |}."
    ))
  }
  # The order in which the user lists the rules must not change the fit.
  rules <- lapply(applies[intersect(outcomes, names(applies))], function(rule) {
    injected_rule(rlang::new_quosure(rlang::f_rhs(rule), rlang::f_env(rule) %||% baseenv()))
  })
  rules[rule_order(rules)]
}

rule_order <- function(rules) {
  needs <- lapply(rules, function(rule) intersect(names_in(rule), names(rules)))
  ordered <- character()
  while (length(needs) > 0) {
    ready <- vapply(needs, function(used) all(used %in% ordered), TRUE)
    if (!any(ready)) abort_circle(needs)
    ordered <- c(ordered, names(needs)[ready])
    needs <- needs[!ready]
  }
  ordered
}

abort_circle <- function(needs) {
  path <- names(needs)[1]
  while (!anyDuplicated(path)) {
    path <- c(path, intersect(needs[[path[length(path)]]], names(needs))[1])
  }
  path <- path[match(path[length(path)], path):length(path)]
  abort_rule("applies", c(
    "The rules of {.arg applies} run in a circle: {paste(path, collapse = ' depends on ')}.",
    i = "A rule can use only what is known before its question is asked. For a code of the
         outcome itself that means no answer, use {.arg missing_codes}."
  ))
}

#' Add to the panel its rules, and the outcomes that they govern
#'
#' An outcome is coded from the interviews to which it may apply, so that a code for "not asked"
#' makes no level or cut-point.
#'
#' @param panel A panel in which those outcomes are still missing everywhere.
#' @noRd
code_ruled_outcomes <- function(panel, rules, types) {
  for (name in names(rules)) {
    panel[["applies"]][[name]] <- store_rule(panel, rules[[name]])
    if (!is.null(panel[["applies"]][[name]])) check_rule_divides(panel, name)
    asked <- asked_interviews(panel, name, panel, panel$data)
    coded <- code_outcomes(
      panel$data, types[name], panel$row[asked], length(panel$ids), panel$missing_codes
    )
    panel$answers[asked, name] <- coded$answers
    panel$outcomes[name] <- coded$outcomes
    panel$coding[name] <- coded$coding
  }
  panel
}

#' A rule that holds for nobody or for everybody is likely misspelt
#' @noRd
check_rule_divides <- function(panel, name) {
  exists <- applicability(panel)
  skipped <- exists[, name] %in% FALSE
  condition <- applies_condition(panel, match(name, names(panel$outcomes)))
  if (all(skipped)) {
    abort_rule("applies", c(
      "By {.arg applies}, nobody is asked {.val {name}}: {.code {condition$label}} is false in
       every interview.",
      i = "Check the rule against the columns' values. It says who is asked, not who is skipped."
    ))
  }
  unknown <- is.na(as.matrix(interview_values(panel, condition$columns)))
  gates <- intersect(condition$columns, colnames(exists))
  unknown[, gates] <- unknown[, gates] & !exists[, gates] %in% FALSE
  if (!any(skipped & rowSums(unknown) == 0)) {
    warn_input(c(
      "By {.arg applies}, everybody is asked {.val {name}}: {.code {condition$label}} is never
       false where its columns are known.",
      i = "Check the rule against the columns' values. An answer that is only missing still
           exists, unless its own rule says otherwise."
    ), "mixedsurvey_warning_applies")
  }
}

#' Which interviews of `people` an outcome may apply to, with a warning of answers in the others
#' @noRd
asked_interviews <- function(panel, name, people, data, quiet = FALSE) {
  asked <- !rule_truth(panel, match(name, names(panel$outcomes)), people) %in% FALSE
  if (quiet || all(asked) || !name %in% names(data)) return(asked)
  codes <- codes_for(panel$missing_codes, name)
  skipped <- suppressMessages(
    read_column(table_column(data, name), name, people$row[!asked], codes)
  )
  rows <- sort(skipped$rows[!is.na(skipped$index)])
  if (length(rows) > 0) {
    warn_input(c(
      "Leaving out {length(rows)} answer{?s} to {.val {name}} given where
       {.code {panel$applies[[name]]$label}} is false: {name_some('row', rows)}.",
      x = "Found {first_few(shown_values(skipped))}.",
      i = "That is right for a code that means \"not asked\". Otherwise check the rule in
           {.arg applies}, and those rows."
    ), "mixedsurvey_warning_applies")
  }
  asked
}

#' A rule as plain data, or `NULL` if it is simply `TRUE`
#' @noRd
store_rule <- function(panel, rule) {
  condition <- read_condition(panel, rule, "applies")
  if (is.null(condition)) return(NULL)
  list(label = condition$label, code = store_code(rlang::quo_get_expr(condition$rule), condition))
}

#' An expression as nested lists, which needs nothing of the caller's to be evaluated
#' @noRd
store_code <- function(expression, condition) {
  if (rlang::is_quosure(expression)) abort_unstored(condition)
  if (is.call(expression)) {
    parts <- lapply(as.list(expression)[-1], store_code, condition)
    return(list(call = c(list(store_function(expression[[1]], condition)), parts)))
  }
  if (is.symbol(expression)) {
    name <- as.character(expression)
    is_column <- name %in% c(condition$columns, "")
    return(if (is_column) list(name = name) else store_function(expression, condition))
  }
  list(value = store_value(expression, condition))
}

store_value <- function(value, condition) {
  if (is.atomic(value) || is.null(value)) return(value)
  if (inherits(value, "POSIXlt")) return(as.POSIXct(value))
  if (!is.list(value) || !all(vapply(value, is.atomic, TRUE))) abort_unstored(condition)
  value
}

#' A function by its name, with its package unless that is base R
#' @noRd
store_function <- function(name, condition) {
  if (rlang::is_call(name, "::")) {
    parts <- as.character(as.list(name))
  } else {
    found <- if (is.symbol(name)) {
      get0(as.character(name), rlang::quo_get_env(condition$rule), mode = "function")
    }
    if (is.null(found)) abort_unstored(condition)
    name <- as.character(name)
    if (identical(found, get0(name, baseenv()))) return(list(name = name))
    home <- environment(found)
    if (!isNamespace(home) || !name %in% getNamespaceExports(home)) abort_unstored(condition)
    parts <- c("::", unname(getNamespaceName(home)), name)
  }
  list(call = lapply(parts, function(part) list(name = part)))
}

abort_unstored <- function(condition) {
  abort_rule("applies", c(
    "A fit cannot keep the rule {.code {condition$label}}, which uses a function or an object of
     your own.",
    i = "Write the condition out, with comparisons, {.code %in%}, {.code &} and {.code |}."
  ))
}
