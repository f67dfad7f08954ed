#' Glossary
#'
#' The terms of the package's help, prints and warnings. `vignette("model", package =
#' "mixedsurvey")` has the equations.
#'
#' @section The survey:
#' | Term | Meaning |
#' |---|---|
#' | Interview | One person's answers at one time: a row of the data. |
#' | Outcome | A column that can change between interviews, and is modelled over time. |
#' | Covariate | A column that is fixed per person. |
#' | Variable | What a result names: an outcome, or the indicator of one of its levels. |
#' | Design | The weights, strata and sampling units, as the survey package holds them. |
#' | Sampling unit (PSU) | A group that was sampled as a whole, such as a school. |
#' | Design effect | A variance under the design, over that of a simple random sample. |
#' | Rule | A formula in `applies`. Where it is false, an answer does not exist. |
#' | Nonresponse | Answers that exist but are unknown: dropout, gaps and unanswered items. |
#' | Exit | Leaving the population, as by death. It is not nonresponse. |
#' | Missing at random | Nonresponse that depends only on what was observed. |
#'
#' @section Results:
#' | Term | Meaning |
#' |---|---|
#' | Concordant | Two people who are in the same order on both answers; discordant if opposite. |
#' | Gamma | Concordant less discordant pairs, over their sum; from -1 to 1. |
#' | Odds ratio | Concordant over discordant pairs: `(1 + gamma) / (1 - gamma)`. |
#' | Marginal | The mean of an outcome, or the share who give an answer. |
#' | Curve | The rows of a result that differ only in time. |
#' | Direct estimate | The weighted estimate from the interviews of one time, with no model. |
#' | Misfit | A gap between the model and the direct estimates that sampling error cannot explain. |
#' | Smoother | What makes curves of the direct estimates, with the model's as a guide to shape. |
#' | Thin data | Fewer than about five people in a corner of a row's table, near its time. |
#' | Extrapolation | A row with `n = 0`: no interview of that time and group has its answers. |
#' | Pointwise interval | Holds the true value at one time, with the stated probability. |
#' | Simultaneous band | Holds the true curve at all its times, with that probability. |
#'
#' The argument `calibrate` turns the smoother on and off. It has nothing to do with calibrated
#' weights, which belong to the design.
#'
#' @section The model and the sampler:
#' | Term | Meaning |
#' |---|---|
#' | Cluster | A component of the mixture: not a sampling unit, and perhaps no real group. |
#' | Latent column | The normal value behind an outcome; a nominal outcome has several. |
#' | Factor | An unobserved trait of a person or an interview, through which answers are related. |
#' | Sweep | One update of everything in the model. `iter` and `warmup` count sweeps. |
#' | Chain | A sequence of sweeps with its own random numbers. |
#' | Warm-up | The first sweeps, which tune the sampler and are discarded. |
#' | Draw | The parameters kept from one sweep, or a result computed from them. |
#' | R-hat | How much the chains disagree; 1 if not at all. |
#' | ESS | Effective sample size: how many independent draws the chains are worth. Not people. |
#' | Converged | 95% of rows have R-hat <= 1.05 and ESS >= 100. A fit has no R-hat over 1.15. |
#'
#' @name mixedsurvey_glossary
#' @aliases mixedsurvey-glossary
NULL
