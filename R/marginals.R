#' Means, shares and quantiles over time
#'
#' Estimates the mean of each continuous and count outcome, the prevalence of each binary outcome,
#' and the share of every level of each ordinal and nominal outcome, named `outcome:level`. Each
#' describes the people to whom the question applies. For the distribution of the covariates, use
#' [simulate()][simulate.mixedsurvey_fit].
#'
#' With an outcome in `by` or `subset` these are conditional means and prevalences, and with a `lag`
#' as well they are transition probabilities. [associations()] explains the estimates, their
#' intervals and their warnings.
#'
#' @inheritParams associations
#' @param adjust Covariates or outcomes to hold fixed, given like `by`. Each group's mean is
#'   directly standardised to the whole population's shares of their strata at that time.
#' @param lag A span of time, in the units of the time column. Outcomes in `by`, `subset` and
#'   `adjust` are then taken at `time - lag`, and the means and shares at `time`.
#' @param variables Which means and shares to compute: names of outcomes, of their levels (as
#'   `outcome:level`) or of defined variables. The default is all. They come in the fit's order.
#' @param probs Probabilities, such as `0.5` for the median. Counts and continuous outcomes then
#'   have these quantiles in place of their means, with a column `prob`. Quantiles are smoothed
#'   without the model, so those of a count need not be whole numbers.
#' @return A data frame like that of [associations()], with `variable` in place of `var1` and
#'   `var2`. `n` counts the interviews in which the outcome was answered.
#' @seealso [differences()], [test_change()], [check_fit()]
#' @example man/examples/small-fit.R
#' @examples
#' marginals(fit, subset = sex == "female", times = c(20, 25))
#' marginals(fit, by = "attracted_same", adjust = "sex", times = 25)
#' marginals(
#'   fit, by = "sex", times = 25,
#'   define = list(several = ~ partners_opposite >= 2), variables = "several"
#' )
#' @export
marginals <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                      cores = NULL, calibrate = TRUE, adjust = NULL, lag = NULL,
                      nonresponse = c("adjust", "ignore"), band = c("pointwise", "simultaneous"),
                      define = NULL, variables = NULL, breaks = NULL, probs = NULL) {
  fit <- answerable_fit(fit)
  if (!is.null(probs) && isFALSE(calibrate)) {
    abort_argument(calibrate, "calibrate", "TRUE with `probs`: the model alone gives no quantiles")
  }
  request <- result_request(fit, level, seed, cores, calibrate, nonresponse, band,
    designed = uses_design(fit) || !is.null(probs)
  )
  question <- new_question(
    fit$panel, "marginal", by, rlang::enquo(subset), times, adjust, lag,
    reserved = if (!is.null(probs)) "prob", define = define, variables = variables, breaks = breaks,
    probs = probs
  )
  answer_question(fit, question, request)
}
