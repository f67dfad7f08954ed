# Questions about the population, put to a fit's stored draws.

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
