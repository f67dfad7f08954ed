# Outcomes that look as if only some people were asked them, though `applies` does not say so.

# A value leads past a question if at most this share of its interviews answer it ...
most_answered_when_skipped <- 0.03
# ... while at least this share of the other interviews do ...
least_answered_when_asked <- 0.7
# ... and at least this many people are led past it.
least_people_skipped <- 10

#' Say which outcomes are missing almost exactly when another column has some value
#'
#' @param ruled The outcomes for which the user gave a rule.
#' @noRd
report_skip_patterns <- function(panel, ruled) {
  outcomes <- setdiff(names(panel$outcomes), ruled)
  outcomes <- outcomes[colSums(is.na(panel$answers))[outcomes] >= least_people_skipped]
  if (length(outcomes) == 0) return(invisible())
  gates <- gate_levels(panel)
  skips <- lapply(stats::setNames(nm = outcomes), find_skip, panel = panel, gates = gates)
  skips <- skips[lengths(skips) > 0]
  if (length(skips) == 0) return(invisible())
  rules <- c(
    lapply(panel[["applies"]], `[[`, "label"),
    lapply(skips, function(skip) deparse1(skip_rule(panel, skip), backtick = TRUE))
  )
  written <- vapply(lapply(names(rules), as.symbol), deparse1, "", backtick = TRUE)
  argument <- paste0("applies = list(", paste(written, "= ~", rules, collapse = ", "), ")")
  inform_input(c(
    "Whether {.val {names(skips)}} {?is/are} missing depends almost wholly on
     {.val {unique(vapply(skips, `[[`, '', 'gate'))}}, as if only some were asked.",
    i = "If the others have no such answer, set {.code {argument}}.",
    i = "Without a rule, the others count as not responding, and results include the answers
         that they would have given. A rule of {.code ~ TRUE} says that this is meant."
  ), "mixedsurvey_message_applies", rules = argument)
}

#' Each column's level in each interview; a quantity has the levels zero and not zero
#' @noRd
gate_levels <- function(panel) {
  values <- interview_values(panel, rule_columns(panel, "subset"))
  Map(function(x, name) {
    type <- panel$coding[[name]]$type
    if (!type %in% categorical_types) return(1L + (x != 0))
    as.integer(x) + (type == "binary" && !is.factor(x))
  }, values, names(values))
}

#' The `gate` that best tells when an outcome is missing, and its levels `skipped` and `asked`
#'
#' Empty interviews, and waves that left the question out, are no evidence either way.
#' @noRd
find_skip <- function(name, panel, gates) {
  answered <- !is.na(panel$answers[, name])
  wave <- match(panel$time, panel$time)
  left_out <- tabulate(wave) >= least_people_skipped & tabulate(wave[answered], max(wave)) == 0
  used <- which(!left_out[wave] & rowSums(!is.na(panel$answers)) > 0)
  answered <- answered[used]
  best <- NULL
  for (gate in setdiff(names(gates), name)) {
    level <- gates[[gate]][used]
    total <- tabulate(level)
    answers <- tabulate(level[answered], length(total))
    skipped <- total >= 3 & answers <= most_answered_when_skipped * total
    asked <- total > 0 & !skipped
    if (!any(skipped) || sum(answers[asked]) <= sum(answered) / 2) next
    if (sum(answers[asked]) < least_answered_when_asked * sum(total[asked])) next
    if (length(unique(panel$person[used][which(skipped[level])])) < least_people_skipped) next
    mismatch <- (sum(answers[skipped]) + sum((total - answers)[asked])) / sum(answers)
    if (mismatch < (best$mismatch %||% Inf)) {
      best <- list(gate = gate, skipped = which(skipped), asked = which(asked), mismatch = mismatch)
    }
  }
  best
}

#' The rule for a skip, in the terms of the user's column
#' @noRd
skip_rule <- function(panel, skip) {
  gate <- as.symbol(skip$gate)
  if (!panel$coding[[skip$gate]]$type %in% categorical_types) {
    return(call(if (skip$skipped == 1) "!=" else "==", gate, 0))
  }
  values <- column_decoder(panel, skip$gate)$values
  if (is.logical(values)) return(if (values[skip$asked]) gate else call("!", gate))
  values <- if (is.numeric(values)) as.double(values) else as.character(values)
  if (length(skip$asked) == 1) return(call("==", gate, values[skip$asked]))
  if (length(skip$skipped) == 1) return(call("!=", gate, values[skip$skipped]))
  call("%in%", gate, as.call(c(quote(c), as.list(values[skip$asked]))))
}
