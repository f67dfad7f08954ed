# Questions put to a fit's stored draws: about the population, and about given people.

# Quasi-random points per draw, time and group: more for a larger survey, whose posterior is
# narrower. Their error stays well under a quarter of a posterior SD, for rare answers too.
default_points <- function(fit, question) {
  points <- 2^min(max(ceiling(log2(length(fit$panel$ids) / 1.6)), 12), 16)
  if (length(question$variables) == 1) points / 2 else points
}

# Points for tables, which are averaged over draws and give only a variance.
table_points <- 1024

# The most numbers that one question may return, 2 GB of them.
max_answer_numbers <- 2.5e8

# Sweeps that sample a person's cluster and factors again under one stored draw.
person_sweeps <- 30L

#' The model's moments of a question's quantities
#'
#' @param draws Indices within each chain.
#' @param points Quasi-random points for each draw, time and group.
#' @return By moment, an array `[draw, chain, quantity, time, group]`; NaN where there is nobody.
#' @noRd
model_moments <- function(fit, question, seed, cores, draws = NULL, points = NULL) {
  wanted <- every_chain(fit, draws)
  shape <- c(nrow(question$variables[[1]]), length(question$times), nrow(question$groups))
  moments <- question$moments
  check_answer_size(nrow(wanted) * length(moments) * prod(shape))
  request <- encode_question(fit, question, seed, points %||% default_points(fit, question))
  kind <- if (length(question$variables) == 1) "means" else "moments"
  values <- ask_draws(fit, request$record, kind, wanted, cores)
  rows <- aperm(array(seq_len(nrow(values)), c(length(moments), shape[c(1, 3, 2)])), c(2, 4, 3, 1))
  lapply(stats::setNames(seq_along(moments), moments), function(moment) {
    own <- t(values[rows[, , , moment], , drop = FALSE])
    dim(own) <- c(nrow(wanted) / length(fit$chains), length(fit$chains), shape)
    own
  })
}

#' The model's tables, averaged over some draws of every chain
#'
#' @return For each quantity, the entries that hold somebody, as sample_moments() takes them. Their
#'   weights are shares of the whole population at the cell's time.
#' @noRd
model_tables <- function(fit, question, seed, cores, draws = NULL) {
  request <- encode_question(fit, question, seed, table_points, standardise = FALSE)
  sizes <- Reduce(`*`, lapply(request$values, lengths))
  shape <- c(nrow(question$strata), nrow(question$groups), length(question$times))
  check_answer_size(cores * sum(sizes) * prod(shape))
  wanted <- every_chain(fit, draws)
  totals <- ask_draws(fit, request$record, "tables", wanted, cores, summed = TRUE)
  shares <- matrix(totals / nrow(wanted), sum(sizes))
  Map(function(quantity, before) {
    own <- shares[before + seq_len(sizes[quantity]), , drop = FALSE]
    held <- which(own > 1e-14)
    # The second variable changes fastest.
    values <- lapply(rev(request$values), `[[`, quantity)
    index <- arrayInd(held, c(lengths(values), shape))
    place <- index[, length(values) + 1:3, drop = FALSE]
    values <- rev(lapply(seq_along(values), function(side) values[[side]][index[, side]]))
    c(stats::setNames(values, c("x", "y")[seq_along(values)]), list(
      weight = own[held], cell = place[, 3] + length(question$times) * (place[, 2] - 1L),
      stratum = place[, 1]
    ))
  }, seq_along(sizes), cumsum(sizes) - sizes)
}

every_chain <- function(fit, draws) {
  expand.grid(draw = draws %||% seq_len(kept_draws(fit)), chain = seq_along(fit$chains))
}

check_answer_size <- function(numbers) {
  if (numbers > max_answer_numbers) {
    abort_too_large("its draws would take {format(8e-9 * numbers, digits = 2)} GB")
  }
}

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

# A matrix with a column for each wanted draw and chain, or if `summed` one for their sum. The core
# is called for a fraction of a second at a time, so that R can be interrupted.
ask_draws <- function(fit, request, kind, wanted, cores, summed = FALSE) {
  query <- from_core(rust_query_open(fit$model$record, as_record(request), kind))
  size <- length(fit$chains[[1]]$draws) / NROW(fit$chains[[1]]$monitor)
  bytes <- function(row) {
    last <- wanted$draw[row] * size
    fit$chains[[wanted$chain[row]]]$draws[(last - size + 1):last]
  }
  answers <- NULL
  done <- 0
  batch <- cores
  cli::cli_progress_bar("Summarising draws", total = nrow(wanted))
  while (done < nrow(wanted)) {
    rows <- (done + 1):min(done + batch, nrow(wanted))
    began <- Sys.time()
    answer <- rust_query_answer(query, unlist(lapply(rows, bytes)), done, as.double(cores))
    answer <- matrix(from_core(answer), ncol = length(rows))
    if (is.null(answers)) answers <- matrix(0, nrow(answer), if (summed) 1 else nrow(wanted))
    if (summed) {
      # One draw at a time, so that the sum does not depend on the batches.
      for (at in seq_along(rows)) answers <- answers + answer[, at]
    } else {
      answers[, rows] <- answer
    }
    done <- done + length(rows)
    cli::cli_progress_update(set = done)
    if (difftime(Sys.time(), began, units = "secs") < 0.2) {
      batch <- 2 * batch
    }
  }
  answers
}
