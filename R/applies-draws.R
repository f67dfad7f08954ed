# Drawn answers under the rules of `applies`. The model draws every answer for everybody, and the
# rules then say which of them exist.

# The most interviews in one attempt to redraw people, unless a single copy of each has more.
redraw_interviews <- 5000L

# Redrawing gives up after this many attempts of full size in a row that mend nothing.
futile_redraws <- 5L

# `m` completed copies of `people`, each of which keeps the rules and answers to the sample.
ruled_draws <- function(fit, people, m, seed, cores) {
  panel <- fit$panel
  drawn <- person_draws(fit, people, m, seed, cores)
  known <- applicability(panel, people)
  shown <- known & is.na(rule_truths(panel, people))
  shown[is.na(shown)] <- FALSE
  keeps_rules <- function(some) rowSums(shown & !rule_truths(panel, some), na.rm = TRUE) == 0
  drawn <- with_seed(seed, map_batches(seq_len(m), "Matching to the sample", function(at) {
    redraw <- function(some, attempt) {
      person_draws(fit, some, m, as.double(seed) + at + m * attempt, cores, only = at)[[1]]
    }
    ruled <- meeting_rules(panel, people, drawn[[at]], shown, redraw)
    matched_draw(panel, people, ruled, known, keeps_rules)
  }))
  warn_unmet_rules(people$row[unique(unlist(lapply(drawn, `[[`, "unmet")))])
  lapply(drawn, without_skipped, panel = panel, known = known)
}

# A matrix [interview, outcome] of the rules' truth, whether or not the answers are given.
rule_truths <- function(panel, people) {
  truths <- array(TRUE, dim(people$answers))
  for (outcome in match(names(panel[["applies"]]), names(panel$outcomes))) {
    truths[, outcome] <- rule_truth(panel, outcome, people)
  }
  truths
}

# Completed people without the answers that do not exist. The data decide where it is `known`, and
# the drawn values elsewhere.
without_skipped <- function(panel, drawn, known = NULL) {
  exists <- rule_truths(panel, drawn)
  told <- which(!is.na(known))
  exists[told] <- known[told]
  drawn$answers[!exists %in% TRUE] <- NA
  drawn
}

#' A draw of `people` in which the rules hold wherever a given answer has `shown` that they do
#'
#' This is rejection sampling, with several copies of a person at a time. A long history would
#' seldom pass as a whole, so an interview that passes keeps its values of the rules' columns.
#'
#' @param redraw Completes any people under the same parameters, anew for each attempt.
#' @return The draw. The rules' columns stay missing in any interviews that are still `unmet`.
#' @noRd
meeting_rules <- function(panel, people, drawn, shown, redraw) {
  is_broken <- function(some, rows) {
    rowSums(shown[rows, , drop = FALSE] & !rule_truths(panel, some), na.rm = TRUE) > 0
  }
  gates <- gate_columns(panel, which(colSums(shown) > 0))
  answers <- names(panel$outcomes) %in% gates
  constrained <- rowSums(shown) > 0
  broken <- is_broken(drawn, seq_along(people$person))
  attempt <- futile <- 0L
  while (any(broken) && futile < futile_redraws) {
    attempt <- attempt + 1L
    members <- unique(people$person[broken])
    room <- max(redraw_interviews %/% sum(people$person %in% members), 1)
    copies <- min(2^(attempt - 1), room)
    some <- some_people(people, rep(members, each = copies))
    passed <- (constrained & !broken)[some$rows]
    some$answers[passed, answers] <- drawn$answers[some$rows[passed], answers]
    again <- redraw(some, attempt)
    still <- is_broken(again, some$rows)
    faults <- matrix(tabulate(some$person[still], copies * length(members)), copies)
    best <- max.col(-t(faults), "first") + copies * (seq_along(members) - 1)
    better <- faults[best] < tabulate(people$person[broken], max(members))[members]
    taken <- some$person %in% best[better]
    drawn$answers[some$rows[taken], ] <- again$answers[taken, ]
    drawn$covariates[members[better], ] <- again$covariates[best[better], ]
    broken[some$rows[taken]] <- still[taken]
    futile <- if (any(better)) 0L else futile + (copies == room)
  }
  drawn$answers[broken, answers] <- people$answers[broken, answers]
  for (name in intersect(gates, names(people$covariates))) {
    members <- people$person[broken]
    drawn$covariates[[name]][members] <- people$covariates[[name]][members]
  }
  c(drawn, list(unmet = which(broken)))
}

# The columns that decide whether some outcomes exist.
gate_columns <- function(panel, outcomes = seq_along(panel$outcomes)) {
  columns <- lapply(outcomes, function(outcome) applies_condition(panel, outcome)$columns)
  unique(as.character(unlist(columns)))
}

warn_unmet_rules <- function(rows) {
  if (length(rows) > 0) {
    warn_input(c(
      "In {name_some('row', sort(rows))}, an answer shows that its rule in {.arg applies} held, but
       the model gives that next to no chance.",
      "!" = "The rule's columns are left missing there.",
      i = "Check those rows: the answer may be a code for \"not asked\"."
    ), "mixedsurvey_warning_applies")
  }
}
