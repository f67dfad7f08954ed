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

every_chain <- function(fit, draws) {
  expand.grid(draw = draws %||% seq_len(kept_draws(fit)), chain = seq_along(fit$chains))
}
