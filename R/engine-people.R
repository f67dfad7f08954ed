# Questions about given people, put to a fit's stored draws.

# Sweeps that sample a person's cluster and factors again under one stored draw.
person_sweeps <- 30L

# The core cannot be interrupted within a draw, so it gets about this many interviews at a time.
interviews_at_once <- 8000L

# The core's values for `people` in the panel's coding, with a column for each of `m` draws spread
# over the chains, or for `only` some of those. The rows are those of the `interviews` and then of
# any covariates of the `people`, both in the order that `coded` gives.
ask_people <- function(fit, people, kind, m, seed, cores, only = seq_len(m), record = NULL,
                       at_once = interviews_at_once, sweeps = person_sweeps) {
  coded <- encode_people(fit$model$coding, people)
  wanted <- data.frame(
    draw = ceiling(only * kept_draws(fit) / m), chain = (only - 1) %% length(fit$chains) + 1
  )
  if (all(is.na(people$answers))) sweeps <- 0
  ends <- cumsum(tabulate(coded$record$person + 1))
  batches <- unname(split(seq_along(ends), (ends - 1) %/% at_once))
  values <- map_batches(batches, "Drawing people", function(members) {
    own <- record_of_people(coded$record, members)
    # People of different batches must not share their random numbers.
    settings <- list(seed = core_seed(seed + 2^20 * (members[1] - 1)), sweeps = sweeps)
    values <- ask_draws(fit, c(own, settings, record), kind, wanted, cores)
    if (kind == "expected") {
      return(list(interviews = values))
    }
    answers <- seq_along(own$answers)
    list(interviews = values[answers, , drop = FALSE], people = values[-answers, , drop = FALSE])
  })
  bound <- if (length(values) == 1L) values[[1]] else do.call(Map, c(list(rbind), values))
  c(bound, list(coded = coded))
}

# lapply() with a progress bar, which takes the place of those within the batches.
map_batches <- function(batches, label, work) {
  if (length(batches) == 1L) {
    return(lapply(batches, work))
  }
  bar <- cli::cli_progress_bar(label, total = length(batches))
  rlang::local_options(cli.progress_show_after = Inf)
  lapply(batches, function(batch) {
    value <- work(batch)
    cli::cli_progress_update(id = bar)
    value
  })
}

# The people once for each draw, with every answer and covariate filled in, whatever the rules.
person_draws <- function(fit, people, m, seed, cores, only = seq_len(m), ...) {
  asked <- ask_people(fit, people, "answers", m, seed, cores, only, ...)
  lapply(seq_along(only), function(at) {
    complete_people(fit, people, asked$coded, asked$interviews[, at], asked$people[, at])
  })
}

# A function that gives, for one of the variables in `record` and some of the interviews, a matrix
# [interview, draw] of expected answers. The draws are those of person_draws() with the same seed.
person_expectations <- function(fit, people, m, seed, cores, record, ...) {
  asked <- ask_people(fit, people, "expected", m, seed, cores, record = record, ...)
  variables <- nrow(asked$interviews) / length(people$time)
  before <- variables * (order(asked$coded$interview_order) - 1)
  function(variable, interviews) asked$interviews[before[interviews] + variable, , drop = FALSE]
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

complete_people <- function(fit, people, coded, drawn_answers, drawn_covariates) {
  coding <- fit$model$coding
  answers <- people$answers
  covariates <- people$covariates
  rows <- order(coded$interview_order)
  places <- stage_places(coding$outcomes)
  drawn <- matrix(drawn_answers, sum(lengths(places)))
  for (k in seq_len(ncol(answers))) {
    missing <- is.na(answers[, k])
    own <- coding$outcomes[[k]]
    codes <- join_stages(coding_starts(own), drawn[places[[k]], rows[missing], drop = FALSE])
    answers[missing, k] <- decode_answers(own, codes)
  }
  drawn <- matrix(drawn_covariates, ncol(covariates))
  for (k in seq_len(ncol(covariates))) {
    missing <- is.na(covariates[[k]])
    filled <- decode_covariate(coding$covariates[[k]], drawn[k, order(coded$person_order)[missing]])
    labels <- levels(fit$panel$covariates[[k]])
    covariates[[k]][missing] <- if (is.factor(covariates[[k]])) labels[filled] else filled
  }
  list(covariates = covariates, person = people$person, time = people$time, answers = answers)
}
