#' Means and shares of each outcome over time
#'
#' Estimates the mean of each continuous and count outcome, the share of each binary outcome's
#' second level (the one that counts as 1), and the share of every level of each ordinal and
#' nominal outcome, named `outcome:level`. For the population's covariates, use
#' [simulate()][simulate.mixedsurvey_fit].
#'
#' @inheritParams associations
#' @inheritSection associations Intervals
#' @inheritSection associations Convergence
#' @return A data frame like that of [associations()], with `variable` in place of `var1` and
#'   `var2`. `n` counts the interviews in which the outcome was answered.
#' @seealso [differences()], [check_fit()]
#' @example man/examples/small-fit.R
#' @examples
#' marginals(fit, subset = sex == "female", times = c(20, 25))
#' @export
marginals <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                      cores = NULL) {
  fit <- usable_fit(fit)
  population_result(fit, "marginal", by, rlang::enquo(subset), times, level, seed, cores)
}
