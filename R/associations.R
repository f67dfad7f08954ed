#' Associations between outcomes over time
#'
#' Estimates Goodman and Kruskal's gamma for every pair of outcomes at each time, in the
#' population or in subpopulations defined by the covariates. Gamma runs from -1 to 1. Among
#' pairs of people who differ on both answers, it is the share who are in the same order on
#' both, minus the share who are in opposite orders. Each level of a nominal outcome enters as
#' its own indicator, named `outcome:level`.
#'
#' @section Intervals:
#' Intervals are equal-tailed posterior intervals. With `method = "extended"` the draws are
#' first spread about their mean to match the variance under the survey design, and the limits
#' allow for the design's degrees of freedom.
#'
#' Rows with `n = 0` are extrapolation: no interview at that time, in that group, has the
#' answers. They rest on the model alone, and plots mark them.
#'
#' @section Calibration:
#' With `method = "extended"`, the model's gammas are compared with the weighted pairs of
#' interviews. If they misfit, a smooth discrepancy is learned and added, which moves the estimates
#' towards the direct ones and widens the intervals. This leans on the interviews in which both
#' questions were answered. If nonresponse or attrition depends strongly on other answers, and the
#' weights do not adjust for it, use `calibrate = FALSE`. See
#' `vignette("model", package = "mixedsurvey")`.
#'
#' @section Convergence:
#' A warning is given when more than 5% of the observed rows have an R-hat above 1.05 or an
#' effective sample size below 100. See `vignette("convergence", package = "mixedsurvey")`.
#'
#' @param fit A fit from [fit_mixed_survey()], [fit_covariance_regression()] or
#'   [fit_latent_trait()].
#' @param by Covariates whose combinations define groups: names, or a one-sided formula. A
#'   numeric covariate can have up to 20 values. Combinations that nobody has are left out.
#' @param subset A condition on the covariates that defines a subpopulation, such as
#'   `sex == "female" & income > 20000`. It can also be a quoted call or a one-sided formula.
#' @param times The times to report, in the units of the time column. The default is every
#'   observed time if there are at most 40, and otherwise about 25 round values; each interview
#'   then counts towards the `n` of the nearest.
#' @param level The probability that each interval holds.
#' @param seed A seed for the numerical integration. The default is the fit's seed, so that
#'   calls repeat. R's random stream is never used.
#' @param cores The number of threads; by default `getOption("mc.cores", 2)`. It does not
#'   change the result.
#' @param calibrate Whether to calibrate the default method's gammas. `FALSE` gives those of the
#'   model alone.
#' @return A data frame with a row per group, time and pair:
#'   * the `by` columns, and `time`;
#'   * `var1` and `var2`, in the order of the fit's outcomes;
#'   * `estimate`, the posterior mean, and the interval's `lower` and `upper` limits;
#'   * `rhat` and `ess`, the rank-normalised R-hat and the bulk effective sample size;
#'   * `n`, the number of interviews with both answers.
#'
#'   It carries its [draws][result-draws], and has a [plot][plot.mixedsurvey_result] method.
#' @seealso [marginals()], [differences()], and [direct_associations()] for estimates without
#'   the model.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex", times = c(20, 25))
#' gammas
#' draws <- coda::as.mcmc.list(subset(gammas, time == 20))
#' coda::effectiveSize(draws)
#' @export
associations <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                         cores = NULL, calibrate = TRUE) {
  fit <- usable_fit(fit)
  check_flag(calibrate, "calibrate")
  check_has_pairs(fit$panel)
  population_result(fit, "gamma", by, rlang::enquo(subset), times, level, seed, cores, calibrate)
}
