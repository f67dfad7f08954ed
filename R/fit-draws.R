#' The monitored draws of a fit, for coda and posterior
#'
#' Gives the quantities that the sampler monitors and that do not depend on cluster labels, such
#' as the number of occupied clusters and the log-likelihood. For the draws of gammas and
#' marginals, convert the result of [associations()] or [marginals()] instead.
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
  coda::mcmc.list(lapply(fit$chains, function(chain) {
    coda::mcmc(
      chain$monitor[kept, , drop = FALSE],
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
