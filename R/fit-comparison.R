#' Fit the paper's two comparison models
#'
#' The models that Kunihama, Halpern and Herring (2016) compare theirs with, under the priors of
#' that paper. They are here for comparison: for an analysis, use [fit_mixed_survey()].
#' The script `system.file("study", "run.R", package = "mixedsurvey")` repeats the paper's
#' simulation study of them all.
#'
#' Both ignore weights and the rest of the design, and say so when given any. People with a weight
#' of zero are still left out. A subpopulation has the covariates of its members in the sample, and
#' a missing covariate is a priori any of that covariate's observed values. Continuous outcomes keep
#' their units, and the priors are not free of units, so centre and scale them first.
#'
#' @section Covariance regression:
#' Hoff and Niu's (2012) model. The latent normal variables of person \eqn{i} at interview \eqn{j}
#' are \deqn{y^*_{ij} = A z_{ij} + B z_{ij} \eta_i + \varepsilon_{ij},}{y* = A z + B z eta + e,}
#' where \eqn{\eta_i} is standard normal, the errors have covariance \eqn{\Psi}, and \eqn{z_{ij}}
#' holds an intercept, the covariates and a cubic in time. With fewer than four times the degree is
#' lower. Binary and nominal outcomes have probit links.
#'
#' Counts and ordinal outcomes have unknown cut-points between their observed values, with
#' N(0, 100) priors. At most 12 are estimated, and any others keep their relative places between
#' those. A lone cut-point is fixed at zero. \eqn{\Psi} is inverse Wishart about the sample
#' covariance of the answers, and \eqn{A} and \eqn{B} have matrix normal priors scaled by
#' \eqn{n (Z'Z)^{-1}}.
#'
#' @section Dynamic latent trait model:
#' Dunson's (2003) model. The outcomes follow normal, logistic, Poisson, cumulative logistic or
#' multinomial logistic regressions on
#' \deqn{\zeta_{ij} = A x_i + \lambda_t \tau_{it} + \phi_i.}{zeta = A x + lambda_t tau_t + phi.}
#' A person's trait \eqn{\tau_i} is a Gaussian process with mean \eqn{\beta x_i} and covariance
#' \eqn{\exp(-\kappa |t - t'|^2)}, and their effects \eqn{\phi_i} are independent normals. The
#' entries of \eqn{A}, \eqn{\lambda_t} and \eqn{\beta} and the cut-points have N(0, 100) priors.
#' The effects' variances are inverse gamma with shape 2 and scale 5, and that of a continuous
#' outcome with shape 2 and half its sample variance as scale.
#'
#' Time is counted in average steps between the distinct times. More than 40 of them are rounded to
#' 40 equally spaced ones. A result for a time without interviews is that of the nearest with some.
#'
#' @inheritParams fit_mixed_survey
#' @param kappa_grid The values that \eqn{\kappa} can take, with equal prior probabilities.
#'
#' @return A `mixedsurvey_fit`, as from [fit_mixed_survey()], for [associations()], [marginals()],
#'   [check_fit()] and [update()][update.mixedsurvey_fit]. [imputations()], `predict()` and
#'   `simulate()` are not available for these models.
#'
#' @references
#' The models of Hoff and Niu (2012) and Dunson (2003) are as specified in the simulation study of
#' Kunihama, T., Halpern, C. T. and Herring, A. H. (2016). Nonparametric Bayes models for
#' mixed-scale longitudinal surveys. arXiv:1606.02381.
#'
#' @examples
#' # Runs this short warn that they have not converged. For real work, leave out the last line.
#' survey <- simulate_paper_case(1, seed = 1, n = 300, truth = FALSE)
#' for (fit_comparison in list(fit_covariance_regression, fit_latent_trait)) {
#'   fit <- fit_comparison(
#'     survey$data, survey$outcomes,
#'     id = "id", time = "time", covariates = "x", seed = 1,
#'     iter = 100, warmup = 100, thin = 5
#'   )
#'   print(head(associations(fit, by = "x", times = 5)))
#' }
#' @name comparison-models
NULL

#' @rdname comparison-models
#' @export
fit_covariance_regression <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                                      weights = NULL, chains = NULL, iter = NULL, warmup = NULL,
                                      thin = NULL, cores = NULL, seed = NULL, ...,
                                      missing_codes = NULL, varying = "error", checkpoint = NULL,
                                      progress = NULL, applies = NULL) {
  check_no_dots(...)
  inform_unweighted(design, weights)
  fit_model(
    "covariance_regression", data, outcomes, id, time, covariates, design, weights, chains, iter,
    warmup, thin, cores, seed, model_options(), missing_codes, varying, checkpoint, progress,
    applies
  )
}

#' @rdname comparison-models
#' @export
fit_latent_trait <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                             weights = NULL, chains = NULL, iter = NULL, warmup = NULL,
                             thin = NULL, cores = NULL, seed = NULL, ...,
                             kappa_grid = seq_len(25) / 25, missing_codes = NULL,
                             varying = "error", checkpoint = NULL, progress = NULL,
                             applies = NULL) {
  check_no_dots(...)
  options <- model_options(kappa_grid = kappa_grid)
  inform_unweighted(design, weights)
  fit_model(
    "latent_trait", data, outcomes, id, time, covariates, design, weights, chains, iter, warmup,
    thin, cores, seed, options, missing_codes, varying, checkpoint, progress, applies
  )
}

inform_unweighted <- function(design, weights) {
  if (!is.null(design) || !is.null(weights)) {
    inform_input(c(
      "!" = "This model ignores {.arg {if (is.null(design)) 'weights' else 'design'}}, as in the
             paper: its results describe the sample, not the population.",
      i = "{.fn fit_mixed_survey} uses the weights and the design."
    ), "mixedsurvey_message_unweighted")
  }
}

refuse_comparison <- function(fit) {
  if (is_comparison(fit)) {
    abort_input(c(
      "A comparison model gives no imputations, predictions or synthetic people.",
      i = "Fit with {.fn fit_mixed_survey} for those, or use {.fn associations} or {.fn marginals}."
    ), "mixedsurvey_error_comparison")
  }
}
