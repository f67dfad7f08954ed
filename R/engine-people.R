# Questions about given people, put to a fit's stored draws.

# Sweeps that sample a person's cluster and factors again under one stored draw.
person_sweeps <- 30L

# For `m` draws spread over the chains: completed answers and covariates, or an array
# [interview, quantity, m] of expected answers. `people` is in the panel's coding. `only` picks
# some of the `m` draws.
person_draws <- function(fit, people, m, seed, cores, what = c("answers", "expected"),
                         only = seq_len(m)) {
  what <- match.arg(what)
  refuse_comparison(fit)
  coded <- encode_people(fit$model$coding, people)
  request <- c(
    coded$record,
    list(seed = core_seed(seed), sweeps = if (all(is.na(people$answers))) 0 else person_sweeps),
    if (what == "expected") expected_record(fit)
  )
  chains <- length(fit$chains)
  wanted <- data.frame(
    draw = ceiling(seq_len(m) * kept_draws(fit) / m), chain = (seq_len(m) - 1) %% chains + 1
  )[only, ]
  m <- nrow(wanted)
  values <- ask_draws(fit, request, what, wanted, cores)
  if (what == "answers") {
    return(lapply(seq_len(m), function(at) complete_people(fit, people, coded, values[, at])))
  }
  interviews <- length(people$time)
  expected <- aperm(array(values, c(nrow(values) / interviews, interviews, m)), c(2, 1, 3))
  expected[order(coded$interview_order), , , drop = FALSE]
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
  list(answers = answers, covariates = covariates)
}
