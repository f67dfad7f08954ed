# Questions about the population, put to a fit's stored draws.

#' The model's moments of a question's quantities
#'
#' @param draws Indices within each chain.
#' @param points Quasi-random points for each draw, time and group, or NULL for the default.
#' @return By moment, an array `[draw, chain, quantity, time, group]`; NaN where there is nobody.
#' @noRd
model_moments <- function(fit, question, seed, cores, draws = NULL, points = NULL) {
  wanted <- every_chain(fit, draws)
  shape <- c(nrow(question$variables[[1]]), length(question$times), nrow(question$groups))
  moments <- question$moments
  check_request_size(nrow(wanted) * length(moments) * prod(shape), "draws")
  request <- encode_question(fit, question, seed, points)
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
  points <- integration_effort$table_points
  request <- encode_question(fit, question, seed, points, standardise = FALSE)
  sizes <- request$sizes
  shape <- c(nrow(question$strata), nrow(question$groups), length(question$times))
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
