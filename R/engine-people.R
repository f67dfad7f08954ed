# Questions about given people, put to a fit's stored draws.

# Sweeps that sample a person's cluster and factors again under one stored draw.
person_sweeps <- 30L

# The core's `values` for `people` in the panel's coding, with a column for each of `m` draws spread
# over the chains, or for `only` some of those. `coded` says how the people were sorted.
ask_people <- function(fit, people, kind, m, seed, cores, only = seq_len(m), record = NULL) {
  coded <- encode_people(fit$model$coding, people)
  request <- c(
    coded$record,
    list(seed = core_seed(seed), sweeps = if (all(is.na(people$answers))) 0 else person_sweeps),
    record
  )
  wanted <- data.frame(
    draw = ceiling(only * kept_draws(fit) / m), chain = (only - 1) %% length(fit$chains) + 1
  )
  list(values = ask_draws(fit, request, kind, wanted, cores), coded = coded)
}

# The people once for each draw, with every answer and covariate filled in, whatever the rules.
person_draws <- function(fit, people, m, seed, cores, only = seq_len(m)) {
  asked <- ask_people(fit, people, "answers", m, seed, cores, only)
  lapply(seq_along(only), function(at) {
    complete_people(fit, people, asked$coded, asked$values[, at])
  })
}

# A function that gives, for one of the variables in `record` and some of the interviews, a matrix
# [interview, draw] of expected answers. The draws are those of person_draws() with the same seed.
person_expectations <- function(fit, people, m, seed, cores, record) {
  asked <- ask_people(fit, people, "expected", m, seed, cores, record = record)
  before <- (order(asked$coded$interview_order) - 1) * (nrow(asked$values) / length(people$time))
  function(variable, interviews) asked$values[before[interviews] + variable, , drop = FALSE]
}

# Some `members` of the people, who may repeat, with the `rows` that their interviews had.
some_people <- function(people, members) {
  counts <- tabulate(people$person, nrow(people$covariates))
  first <- cumsum(counts) - counts + 1L
  rows <- order(people$person)[sequence(counts[members], first[members])]
  list(
    covariates = list2DF(lapply(people$covariates, `[`, members), length(members)),
    person = rep(seq_along(members), counts[members]), time = people$time[rows],
    answers = people$answers[rows, , drop = FALSE], rows = rows
  )
}

complete_people <- function(fit, people, coded, values) {
  coding <- fit$model$coding
  answers <- people$answers
  covariates <- people$covariates
  in_answers <- seq_along(answers)
  rows <- order(coded$interview_order)
  drawn <- matrix(values[in_answers], ncol(answers))
  for (k in seq_len(ncol(answers))) {
    missing <- is.na(answers[, k])
    answers[missing, k] <- decode_answers(coding$outcomes[[k]], drawn[k, rows[missing]])
  }
  drawn <- matrix(values[-in_answers], ncol(covariates))
  for (k in seq_len(ncol(covariates))) {
    missing <- is.na(covariates[[k]])
    filled <- decode_covariate(coding$covariates[[k]], drawn[k, order(coded$person_order)[missing]])
    labels <- levels(fit$panel$covariates[[k]])
    covariates[[k]][missing] <- if (is.factor(covariates[[k]])) labels[filled] else filled
  }
  list(covariates = covariates, person = people$person, time = people$time, answers = answers)
}
