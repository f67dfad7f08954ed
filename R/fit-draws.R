#' The monitored draws of a fit, for coda and posterior
#'
#' Gives draws by which to check the chains: the model's mean of each outcome, and its gamma of each
#' outcome with the next, in the whole population at the middle time. An ordinal or nominal outcome
#' is represented by one level. Before them come the sampler's own summaries that vary, such as the
#' log-likelihood. For the draws of other gammas and marginals, convert the result of
#' [associations()] or [marginals()] instead.
#'
#' @param x A fit.
#' @param ... Not used.
#'
#' @return A [coda::mcmc.list()], or a [posterior::draws_array()].
#'
#' @example man/examples/small-fit.R
#' @examples
#' coda::effectiveSize(coda::as.mcmc.list(fit))
#' posterior::summarise_draws(posterior::as_draws(fit))
#' @importFrom coda as.mcmc.list
#' @export
as.mcmc.list.mixedsurvey_fit <- function(x, ...) {
  fit <- usable_fit(x)
  kept <- seq_len(kept_draws(fit))
  reported <- reported_draws(fit)
  chains <- lapply(seq_along(fit$chains), function(id) {
    own <- matrix(reported[, id, ], length(kept), dimnames = dimnames(reported)[-2])
    cbind(fit$chains[[id]]$monitor[kept, , drop = FALSE], own)
  })
  # coda's diagnostics fail on a column that is undefined or that never moves.
  moves <- Reduce(`+`, lapply(chains, matrixStats::colVars)) > 1e-20
  shown <- if (length(kept) > 1L) which(moves) else TRUE
  coda::mcmc.list(lapply(chains, function(chain) {
    coda::mcmc(
      chain[, shown, drop = FALSE],
      start = fit$run$warmup + fit$run$thin, thin = fit$run$thin
    )
  }))
}

#' @rdname as.mcmc.list.mixedsurvey_fit
#' @importFrom posterior as_draws
#' @export
as_draws.mixedsurvey_fit <- function(x, ...) {
  posterior::as_draws_array(as.mcmc.list(x))
}

# An array [draw, chain, quantity] of means and gammas, named as the draws of a result are.
reported_draws <- function(fit) {
  panel <- fit$panel
  times <- default_times(panel)
  parts <- lapply(c("marginal", if (length(panel$outcomes) > 1L) "gamma"), function(what) {
    question <- at_times(new_question(panel, what), times[ceiling(length(times) / 2)])
    outcomes <- do.call(cbind, lapply(question$variables, `[[`, "outcome"))
    neighbours <- abs(outcomes[, ncol(outcomes)] - outcomes[, 1]) <= 1
    question <- at_quantities(question, neighbours & !duplicated(outcomes))
    keys <- question_keys(panel, question)
    indices <- lapply(keys[order(names(keys) == "time")], index_names)
    list(
      values = model_values(fit, question, fit$run$seed, resolve_cores(NULL)),
      names = paste0(what, "[", do.call(paste, c(unname(indices), sep = ",")), "]")
    )
  })
  names <- make.unique(unlist(lapply(parts, `[[`, "names")))
  shape <- c(kept_draws(fit), length(fit$chains), length(names))
  array(unlist(lapply(parts, `[[`, "values")), shape, list(NULL, NULL, names))
}
