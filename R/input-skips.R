# Outcomes that look as if only some people were asked them, though `applies` does not say so.

# A value leads past a question if at most this share of its interviews answer it ...
most_answered_when_skipped <- 0.03
# ... while at least this share of the other interviews do ...
least_answered_when_asked <- 0.7
# ... and at least this many people are led past it.
least_people_skipped <- 10

# Words for a column that says which random part of the sample was given which questions.
ballot_words <- c(
  "ballot", "booklet", "form", "module", "questionnaire", "random", "split", "subsample", "version"
)

#' Say which outcomes are missing almost exactly when another column has some value
#'
#' @param ruled The outcomes for which the user gave a rule.
#' @noRd
report_skip_patterns <- function(panel, ruled) {
  outcomes <- setdiff(names(panel$outcomes), ruled)
  outcomes <- outcomes[colSums(is.na(panel$answers))[outcomes] >= least_people_skipped]
  if (length(outcomes) == 0) return(invisible())
  gates <- gate_levels(panel)
  gates <- gates[!vapply(names(gates), is_ballot, NA, panel)]
  skips <- lapply(stats::setNames(nm = outcomes), find_skip, panel = panel, gates = gates)
  skips <- skips[lengths(skips) > 0]
  if (length(skips) == 0) return(invisible())
  rules <- c(
    lapply(panel[["applies"]], `[[`, "label"),
    lapply(skips, function(skip) {
      deparse1(Reduce(function(a, b) call("&", a, b), skip), backtick = TRUE)
    })
  )
  written <- vapply(lapply(names(rules), as.symbol), deparse1, "", backtick = TRUE)
  argument <- paste0("applies = list(", paste(written, "= ~", rules, collapse = ", "), ")")
  inform_input(c(
    "Whether {.val {names(skips)}} {?is/are} missing depends almost wholly on
     {.val {unique(unlist(lapply(unlist(skips), all.vars)))}}, as if only some were asked.",
    i = "If the others have no such answer, set {.code {argument}}.",
    i = "Without a rule, the others count as not responding, and results include the answers
         that they would have given. A rule of {.code ~ TRUE} says that this is meant."
  ), "mixedsurvey_message_applies", rules = argument)
}

is_ballot <- function(name, panel) {
  words <- unlist(strsplit(tolower(c(name, variable_label(panel$data, name))), "[^a-z]+"))
  name %in% names(panel$covariates) && any(words %in% ballot_words)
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

#' The conditions, on another column and on age, under which an outcome seems to be asked
#'
#' Empty interviews are no evidence either way. Nor, for another column, are the times at which
#' the question was left out.
#' @noRd
find_skip <- function(name, panel, gates) {
  answered <- !is.na(panel$answers[, name])
  held <- rowSums(!is.na(panel$answers)) > 0
  ages <- asked_ages(panel, answered, held)
  wave <- match(panel$time, panel$time)
  left_out <- tabulate(wave) >= least_people_skipped & tabulate(wave[answered], max(wave)) == 0
  used <- which(held & !left_out[wave] & ages$inside)
  skip <- best_gate(panel, gates[names(gates) != name], answered, used)
  if (!is.null(skip)) {
    held <- held & gates[[skip$gate]] %in% skip$asked
    ages <- asked_ages(panel, answered, held)
  }
  explained <- mean(answered[held & ages$inside]) >= least_answered_when_asked
  c(if (!is.null(skip)) list(skip_rule(panel, skip)), if (isTRUE(explained)) ages$limits)
}

#' The `limits` on age beyond which next to none of the interviews `held` answer, and those `inside`
#'
#' Time is taken for age if it spans far more than one person is followed for. Otherwise a wave
#' without answers is more likely one that left the question out. Such a wave also shows among
#' ages: answers then fade out over several of them, or nobody answers in that round of interviews.
#' @noRd
asked_ages <- function(panel, answered, held) {
  ages <- list(limits = list(), inside = TRUE)
  age <- floor(panel$time)
  if (panel$time_scale$kind != "number" ||
        length(unique(age)) <= 2 * max(tabulate(panel$person))) {
    return(ages)
  }
  shares <- tapply(answered[held], age[held], mean)
  asked <- as.double(names(shares))[shares > 2 * most_answered_when_skipped]
  if (length(asked) == 0) return(ages)
  time <- as.symbol(panel$time_name)
  round <- sequence(tabulate(panel$person))[order(order(panel$person, panel$time))]
  put <- held & round %in% round[answered]
  sharp <- shares[as.character(range(asked))] >=
    least_answered_when_asked * mean(answered[held & age %in% asked])
  for (limit in list(call(">=", time, min(asked)), call("<", time, max(asked) + 1))[sharp]) {
    inside <- match.fun(limit[[1]])(panel$time, limit[[3]])
    if (length(unique(panel$person[put & !inside])) >= least_people_skipped) {
      ages <- list(limits = c(ages$limits, limit), inside = ages$inside & inside)
    }
  }
  ages
}

#' The `gate` that best tells which of the `used` interviews answer, and its levels `skipped` and
#' `asked`
#' @noRd
best_gate <- function(panel, gates, answered, used) {
  answered <- answered[used]
  best <- NULL
  for (gate in names(gates)) {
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
