# Questions put to a fit's stored draws: about the population, and about given people.

# Quasi-random points per draw, time and group: more for a larger survey, whose posterior is
# narrower. Their error stays well under a quarter of a posterior SD, for rare answers too.
default_points <- function(fit, what) {
  points <- 2^min(max(ceiling(log2(length(fit$panel$ids) / 1.6)), 12), 16)
  if (what == "marginal") points / 2 else points
}

# Sweeps that sample a person's cluster and factors again under one stored draw.
person_sweeps <- 30L

# An array [draw, chain, quantity, time, group]. `draws` are indices within each chain. `what`
# is "gamma", "marginal", or "gamma_error": for each pair, the share of untied pairs and the log
# variance of one interview's influence on atanh(gamma).
population_draws <- function(fit, groups, times, seed, cores, what = "gamma", draws = NULL,
                             points = default_points(fit, what)) {
  draws <- draws %||% seq_len(kept_draws(fit))
  request <- c(
    list(
      times = encode_time(fit$model$coding$time, times),
      seed = core_seed(seed),
      points = points
    ),
    report_record(fit, if (what == "marginal") what else "gamma"),
    if (what == "gamma_error") list(gamma_error = 1),
    cell_record(fit$model, fit$panel, groups)
  )
  wanted <- expand.grid(draw = draws, chain = seq_along(fit$chains))
  values <- t(ask_draws(fit, request, FALSE, wanted, cores))
  cells <- c(length(times), nrow(groups$labels))
  array(values, c(length(draws), length(fit$chains), ncol(values) / prod(cells), cells))
}

# For `m` draws spread over the chains: completed answers and covariates, or an array
# [interview, quantity, m] of expected answers. `people` is in the panel's coding.
person_draws <- function(fit, people, m, seed, cores, what = c("answers", "expected")) {
  what <- match.arg(what)
  refuse_comparison(fit)
  coded <- encode_people(fit$model$coding, people)
  request <- c(
    coded$record,
    list(seed = core_seed(seed), sweeps = if (all(is.na(people$answers))) 0 else person_sweeps),
    if (what == "expected") report_record(fit, "marginal")
  )
  chains <- length(fit$chains)
  wanted <- data.frame(
    draw = ceiling(seq_len(m) * kept_draws(fit) / m), chain = (seq_len(m) - 1) %% chains + 1
  )
  values <- ask_draws(fit, request, TRUE, wanted, cores)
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

# A matrix with a column for each wanted draw and chain. The core is called for a fraction of a
# second at a time, so that R can be interrupted.
ask_draws <- function(fit, request, about_people, wanted, cores) {
  query <- from_core(rust_query_open(fit$model$record, as_record(request), about_people))
  size <- length(fit$chains[[1]]$draws) / NROW(fit$chains[[1]]$monitor)
  bytes <- function(row) {
    last <- wanted$draw[row] * size
    fit$chains[[wanted$chain[row]]]$draws[(last - size + 1):last]
  }
  answers <- list()
  done <- 0
  batch <- cores
  cli::cli_progress_bar("Summarising draws", total = nrow(wanted))
  while (done < nrow(wanted)) {
    rows <- (done + 1):min(done + batch, nrow(wanted))
    began <- Sys.time()
    answer <- rust_query_answer(query, unlist(lapply(rows, bytes)), done, as.double(cores))
    answers[[length(answers) + 1]] <- from_core(answer)
    done <- done + length(rows)
    cli::cli_progress_update(set = done)
    if (difftime(Sys.time(), began, units = "secs") < 0.2) {
      batch <- 2 * batch
    }
  }
  matrix(unlist(answers), ncol = nrow(wanted))
}
