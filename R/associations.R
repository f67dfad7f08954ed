#' Associations between outcomes over time
#'
#' Estimates the association of every pair of outcomes at each time, in the population or in
#' subpopulations. Each level of a nominal outcome enters as its own indicator, named
#' `outcome:level`. A pair of questions describes the people to whom both apply.
#'
#' @section Measures:
#' Two people are *concordant* if they are in the same order on both answers, and *discordant* if
#' they are in opposite orders.
#' * `"gamma"`, Goodman and Kruskal's: concordant less discordant pairs, over their sum.
#' * `"odds_ratio"`: Agresti's (1980) generalised odds ratio, of concordant to discordant pairs. For
#'   two binary answers it is the usual one. It is averaged, compared and plotted on the log scale.
#' * `"kendall"`, tau-b: concordant less discordant pairs, over the geometric mean of the pairs that
#'   differ on each answer.
#' * `"spearman"`, rho: the correlation of the mid-ranks.
#'
#' With `adjust`, people are compared only within a stratum, and strata are pooled in proportion to
#' their size. The odds ratio of two binary answers is then the Mantel-Haenszel estimate.
#'
#' @section The estimate:
#' Direct estimates in each group, within narrow cells of time, are smoothed by a Fay-Herriot model
#' with a Gaussian process prior. Its variance components are estimated by empirical Bayes. Levels,
#' trends and clear steps are kept, but a faint step is smoothed over unless you name it in
#' `breaks`. Finer shapes and very thin groups borrow from the other groups and from the fit's
#' model, which is left out for a curve with a break. With `method = "paper"` the estimate is the
#' model's alone.
#'
#' The estimates use the survey's weights, and calibration weights for nonresponse that assume
#' answers to be missing at random. [sensitivity()] relaxes that assumption.
#' `vignette("model", package = "mixedsurvey")` has the details.
#'
#' @section Intervals:
#' Intervals are symmetric on the link scale, or equal-tailed for a model alone. Except with
#' `method = "paper"`, they have the design's Taylor-linearised variance, and each group's degrees
#' of freedom as [survey::degf()] counts them. A group with none has no limits.
#'
#' `thin_data` marks rows that say more about the prior than about the people. They have fewer than
#' about five people in some corner of their table, within an eighth of the range of time on each
#' side; or they are standardised means whose group lacks a stratum. Rows with `n = 0` are
#' extrapolation. A row that the data cannot define is `NA`, and the print says why.
#'
#' @section Convergence:
#' A result warns if more than 5% of its observed rows have an R-hat above 1.05 or an effective
#' sample size below 100. A smoothed result uses only a few hundred of the model's draws, which
#' limits its `ess`, so it warns only if the fit has not converged either. See
#' `vignette("convergence", package = "mixedsurvey")`.
#'
#' @param fit A fit from [fit_mixed_survey()], [fit_covariance_regression()] or
#'   [fit_latent_trait()].
#' @param by Covariates or outcomes whose combinations define groups: names, or a one-sided formula.
#'   A numeric covariate or a count can have up to 20 values. Combinations that nobody has are left
#'   out. An outcome is taken at the row's time, so its groups change over time.
#' @param subset A condition on covariates and outcomes that defines a subpopulation, such as
#'   `sex == "female" & income > 20000`. It can also be a quoted call or a one-sided formula.
#' @param times The times to report, in the units of the time column. The default is every observed
#'   time if there are at most 40 or they are full waves, and otherwise about 25 round values; each
#'   interview then counts towards the `n` of the nearest. A curve is smoothed over all the data,
#'   whichever times are asked for.
#' @param level The probability that each interval holds.
#' @param seed A seed for the draws and the integration. The default is the fit's seed, so that
#'   calls repeat. R's random stream is never used.
#' @param cores The number of threads; by default `getOption("mc.cores", 2)`. It does not
#'   change the result.
#' @param calibrate Whether to smooth the sample's estimates. `FALSE` gives the model alone.
#' @param measure The measure of association: see Measures.
#' @param adjust Covariates or outcomes to hold fixed, given like `by`.
#' @param lag A span of time, in the units of the time column. `var1` is then taken at `time - lag`
#'   and `var2` at `time`, for all ordered pairs, and for each variable with itself. Outcomes in
#'   `by`, `subset` and `adjust` are taken at the earlier time.
#' @param pairs Which pairs to compute: names of outcomes, for all pairs of them, or a list of two
#'   names each. The default is all.
#' @param nonresponse `"adjust"` describes everyone, by weighting for attrition, missed waves and
#'   unanswered items. `"ignore"` describes those who answered, as [direct_associations()] does.
#'   Weights that were given for each wave are taken to adjust for absence already.
#' @param band With `"simultaneous"`, the limits hold at all the times of a curve together.
#' @param define Binary variables to make of any of the data's columns, without fitting again: a
#'   named list of one-sided conditions, such as `list(obese = ~ bmi >= 30)`. They can be named
#'   wherever an outcome can, and those that use an outcome join the result's variables. Each is
#'   missing wherever one of its columns is, and is paired with its own outcomes only across a
#'   `lag`. The model assists with variables of one outcome, and with groups made of outcomes and
#'   covariates; other estimates rest on the sample alone.
#' @param breaks Times from which each curve is free to start at a new level, such as a legal age or
#'   the first wave of a pandemic. For one odd wave, name it and the next. A clear step or spike is
#'   found without being named.
#' @return A data frame with a row per group, time and pair:
#'   * the `by` columns, and `time`;
#'   * `var1` and `var2`, in the order of the fit's outcomes;
#'   * `estimate`, the posterior mean, and the interval's `lower` and `upper` limits;
#'   * `rhat` and `ess`, the rank-normalised R-hat and the bulk effective sample size of the
#'     model's own draws;
#'   * `n`, the number of interviews with both answers, or with a lag of pairs of interviews;
#'   * `model`, the model's own estimate;
#'   * `thin_data`, whether too few people lie behind the row.
#'
#'   It carries its [draws][result-draws], and has [plot][plot.mixedsurvey_result] and
#'   [tidy][tidy.mixedsurvey_table] methods. Its rows can be subset and reordered. Bound to another
#'   result, or with its values changed by dplyr, it becomes a plain data frame.
#' @references Agresti, A. (1980). Generalized odds ratios for ordinal data. *Biometrics* 36, 59-67.
#' @seealso [marginals()], [regressions()], [differences()], [averages()], [test_change()], and
#'   [direct_associations()] for estimates without smoothing.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex", times = c(20, 25))
#' gammas
#' associations(fit, measure = "odds_ratio", adjust = "sex", times = c(20, 25))
#' draws <- coda::as.mcmc.list(subset(gammas, time == 20))
#' @export
associations <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                         cores = NULL, calibrate = TRUE, measure = "gamma", adjust = NULL,
                         lag = NULL, pairs = NULL, nonresponse = c("adjust", "ignore"),
                         band = c("pointwise", "simultaneous"), define = NULL, breaks = NULL) {
  fit <- answerable_fit(fit)
  request <- result_request(fit, level, seed, cores, calibrate, nonresponse, band)
  question <- new_question(
    fit$panel, check_measure(measure), by, rlang::enquo(subset), times, adjust, lag, pairs,
    define = define, breaks = breaks
  )
  answer_question(fit, question, request)
}
