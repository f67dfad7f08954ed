#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics tidy
#' @export
generics::tidy

#' A fit in one row
#'
#' Gives the size of the data and of the run, and the verdict on convergence, as the broom package
#' does for other models. The rows of several fits can be bound together.
#'
#' @param x A fit.
#' @param ... Not used.
#' @return A data frame with one row:
#'   * `method`: `"extended"`, `"paper"`, `"covariance_regression"` or `"latent_trait"`;
#'   * `nobs`, `people`, `outcomes`: the numbers of interviews, people and outcomes;
#'   * `chains`, `warmup`, `iter`, `thin`: the run, at the length that it chose if it did;
#'   * `draws`: the number that results use, over all chains;
#'   * `converged`: the [verdict][summary.mixedsurvey_fit], or `NA` if there is none yet;
#'   * `share.converged`: the share of the gammas or of the marginals that pass, whichever is less;
#'   * `max.rhat`, `min.ess`: the worst diagnostics among them.
#' @example man/examples/small-fit.R
#' @examples
#' glance(fit)
#' @export
glance.mixedsurvey_fit <- function(x, ...) {
  fit <- current_fit(x)
  rows <- if (is_judged(fit)) fit$convergence$rows
  over_rows <- function(value) if (NROW(rows) > 0L) value else NA_real_
  rlang::duplicate(data.frame(
    method = fit$method, nobs = nobs(fit), people = length(fit$panel$ids),
    outcomes = length(fit$panel$outcomes), fit$run[c("chains", "warmup", "iter", "thin")],
    draws = total_draws(fit), converged = if (is_judged(fit)) has_converged(fit) else NA,
    share.converged = over_rows(fit$convergence$share), max.rhat = over_rows(max(rows$rhat)),
    min.ess = over_rows(min(rows$ess))
  ))
}
