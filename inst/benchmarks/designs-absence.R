# Who is observed in a generated design. Every chance depends only on values that are in the data,
# so absence is at random.

# The rows of draw_histories(), less the answers and covariates that are not given. `present` marks
# interviews, `chance` is what a wave's weight makes up for, and `joined` is the first year due.
observe <- function(design, people, rows) {
  rows <- draw_attendance(design, people, hide_answers(design, rows))
  if (design$covariates == "missing") {
    first <- rows[rows$present, ][match(people$id, rows$id[rows$present]), ]
    pull <- (design$absence != "random") * (1.5 * first$ill - 0.7 * first$works)
    rows$graduate[which(stats::runif(design$n)[rows$id] < stats::plogis(pull - 1.8)[rows$id])] <- NA
  }
  rows
}

# Work, illness, stress and mood are always answered. Income is refused by the ill; a break-off
# takes health, which may have told of the refusal, along with all that follows it.
hide_answers <- function(design, rows) {
  size <- nrow(rows)
  rows$ballot <- factor(rows$id %% 3)
  hide <- function(outcomes, hidden) rows[hidden, outcomes] <<- NA
  pull <- function(poorly) {
    switch(design$absence,
      random = 0.4,
      answers = 1.2 * poorly + 0.5 * rows$male - 0.4 * rows$works,
      products = 1.8 * poorly * (1 - rows$male)
    )
  }
  refuses <- function(logit) stats::runif(size) < stats::plogis(logit)
  habit <- function() stats::qlogis(stats::rbeta(design$n, 0.1, 0.4))[rows$id]
  switch(design$items,
    refusals = {
      hide("income", refuses(pull(rows$ill) - 1.6))
      hide("health", refuses(pull(rows$ill) - 2.4))
    },
    refusers = {
      hide("income", refuses(habit() + pull(rows$ill)))
      hide(c("health", "visits"), refuses(habit() - 1))
    },
    break_offs = {
      hide(c("visits", "income"), refuses(pull(rows$health <= "fair") - 1.6))
      hide(c("health", "tenure", "visits", "income"), stats::runif(size) < 0.08)
    },
    ballots = ,
    strays = {
      follows <- stats::runif(size) > 0.003 * (design$items == "strays")
      hide("health", rows$ballot == 0 & follows)
      hide(c("tenure", "visits"), rows$ballot == 1 & follows)
    },
    modules = hide(c("health", "tenure"), rows$round %% 2 == 0)
  )
  if (design$skips == "some") hide("income", rows$works == 0)
  rows
}

# The log odds of absence, less the usual, from the `last` answers that each person gave.
absence_pull <- function(design, last) {
  rich <- (log(last$income) - 3.2) / c(mild = 0.5, skewed = 1)[[design$amounts]]
  poorly <- last$health <= 2
  school <- (design$covariates == "complete") * (1 - last$graduate)
  switch(design$absence,
    random = 0,
    answers = 1.1 * last$ill + 0.4 * poorly + 0.3 * rich + 0.3 * last$male + 0.3 * school - 0.9,
    products = 1.6 * last$ill * (1 - last$works) + 0.9 * poorly * last$male - 0.5
  )
}

# People give the first wave at which they are due or, if that can be missed, the second. After an
# interview they may leave for good, and those who stay may miss any wave.
draw_attendance <- function(design, people, rows) {
  n <- design$n
  due <- matrix(rows$due, n)
  first <- max.col(due, "first")
  can_miss <- design$first_wave == "missable" & rowSums(due) > 1
  leaves <- design$attendance %in% c("dropout", "both")
  misses <- design$attendance %in% c("gaps", "both")
  last <- c(rows[seq_len(n), c("male", "graduate")], list(
    ill = numeric(n), works = numeric(n), health = rep(3, n), income = rep(exp(3.2), n)
  ))
  present <- chance <- 0 * due
  known <- gone <- logical(n)
  stayed <- rep(1, n)
  for (wave in seq_len(design$waves)) {
    pull <- absence_pull(design, last)
    late <- can_miss * (wave == first) * stats::plogis(-1.6 + (design$absence != "random") *
      (last$male + (design$covariates == "complete") * (0.5 - last$graduate)))
    attends <- 1 - ifelse(known, misses * stats::plogis(pull - 1.9), late)
    approached <- design$cohorts$last >= wave
    seen <- due[, wave] & approached[people$cohort] & !gone & stats::runif(n) < attends
    entered <- design$cohorts$share * (design$cohorts$entry <= wave)
    present[, wave] <- seen
    chance[, wave] <- stayed * attends * sum(entered[approached]) / sum(entered)
    for (outcome in c("ill", "works", "health", "income")) {
      given <- as.numeric(rows[[outcome]][(wave - 1) * n + seq_len(n)])
      last[[outcome]] <- ifelse(seen & !is.na(given), given, last[[outcome]])
    }
    known <- known | seen
    usual <- stats::qlogis(0.45 / design$waves)
    leaving <- leaves * seen * stats::plogis(absence_pull(design, last) + usual)
    gone <- gone | stats::runif(n) < leaving
    stayed <- stayed * (1 - leaving)
  }
  cbind(rows, present = c(present) == 1, chance = c(chance), joined = design$years[first])
}
