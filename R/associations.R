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
#' * `"odds_ratio"`: concordant over discordant pairs (Agresti 1980). For two binary answers it is
#'   the usual odds ratio. It is averaged, compared and plotted on the log scale.
#' * `"kendall"`, tau-b: concordant less discordant pairs, over the geometric mean of the pairs that
#'   differ on each answer.
#' * `"spearman"`, rho: the correlation of the mid-ranks.
#'
#' With `adjust`, people are compared only within a stratum, and strata are pooled in proportion to
#' their size. The odds ratio of two binary answers is then Mantel and Haenszel's.
#'
#' @section The estimate:
#' The sample is weighted for the design and for nonresponse, and estimated in each group within
#' narrow cells of time. A Fay-Herriot model with a Gaussian process prior then smooths the cells,
#' with variance components by empirical Bayes. Each group's level and trend are the sample's own,
#' and so are the steps, spikes and corners that it clearly shows. A faint step is smoothed over
#' unless you name it in `breaks`. Only the finer shape, and groups too thin to speak, lean on the
#' other groups and on the model's curves.
#'
#' The nonresponse weights assume that taking part and answering depend only on what was observed;
#' [sensitivity()] questions that. The column `model` has the model's own estimate. With
#' `method = "smooth"` there is no model, and with `method = "paper"` nothing but the model. See
#' `vignette("model", package = "mixedsurvey")`.
#'
#' @section Intervals:
#' Intervals are posterior intervals, symmetric on the link scale; those of a model alone are
#' equal-tailed. They have the covariance of the survey design, except with `method = "paper"`, and
#' allow for its degrees of freedom in each group, as [survey::degf()] counts them. A group with
#' none has no limits.
#'
#' Rows with `n = 0` are extrapolation: no interview at that time, in that group, has the answers.
#' `thin_data` marks those and all other rows with fewer than about five people in some corner of
#' their table, within an eighth of the range of time on each side. It also marks a standardised
#' mean whose group lacks a stratum, which is then left out. Such rows say more about the prior than
#' about the people. Prints and plots point them out.
#'
#' A row that the data cannot define is `NA`, and the print says why: an answer is constant in the
#' group, or decides who is asked the other question.
#'
#' @section Convergence:
#' A warning is given when more than 5% of the observed rows have an R-hat above 1.05 or an
#' effective sample size below 100. A smoothed result takes only a few hundred of the model's draws,
#' which limits its `ess`, and so warns only if the fit has not converged either. See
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
#'   interview then counts towards the `n` of the nearest. A curve is smoothed over all of those,
#'   whichever are asked for.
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
#' @param nonresponse The population to describe. With `"adjust"` it is the people of that time, had
#'   taking part and answering not depended on their observed answers. With `"ignore"` it is those
#'   who took part and answered, as in [direct_associations()]. Weights for each interview are taken
#'   to adjust for absence already.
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
