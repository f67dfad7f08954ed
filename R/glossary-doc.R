#' Glossary
#'
#' The terms of the package's help, prints and warnings. `vignette("model", package =
#' "mixedsurvey")` has the equations.
#'
#' @section The survey:
#' | Term | Meaning |
#' |---|---|
#' | Interview | One person's answers at one time: a row of the data. |
#' | Wave | A round of data collection. It need not be the `time` along which curves run. |
#' | Outcome | A column that can change between interviews. |
#' | Covariate | A column that is fixed per person. |
#' | Variable | What a result names: an outcome, or the indicator of one of its levels. |
#' | Sampling unit | A primary sampling unit (PSU), such as a school. |
#' | Rule | A skip pattern, in `applies`. Where it is false, an answer does not exist. |
#' | Dropout, leaving | Attrition: giving no further interview, although due. |
#' | Gap | Intermittent nonresponse: a missed wave, after which the person returns. |
#' | Exit | Leaving the population, as by death. It is not nonresponse. |
#' | Response weights | Calibration weights for attrition, gaps and item nonresponse. |
#' | Missing at random | Nonresponse that depends only on what was observed. |
#'
#' @section Results:
#' | Term | Meaning |
#' |---|---|
#' | Marginal | The mean or a quantile of an outcome, or the share who give an answer. |
#' | Curve | The rows of a result that differ only in time. |
#' | Cell | One group at one time. |
#' | Direct estimate | The design-based estimate from one cell, without smoothing. |
#' | Smoother | The Fay-Herriot model that makes curves of the direct estimates. |
#' | Misfit | A gap between the model and the direct estimates that sampling error cannot explain. |
#' | Thin data | Fewer than about five people in a corner of a row's table, near its time. |
#' | Extrapolation | A row with `n = 0`: no interview of that time and group has its answers. |
#' | Simultaneous band | Limits that hold the true curve at all its times together. |
#'
#' The argument `calibrate` turns the smoother on and off. It has nothing to do with calibration
#' weights. [associations()] defines gamma and the other measures.
#'
#' @section The model and the sampler:
#' | Term | Meaning |
#' |---|---|
#' | The model | The Dirichlet process mixture of dynamic factor models. |
#' | Cluster | A component of the mixture: not a sampling unit, and perhaps no real group. |
#' | Latent column | A latent normal variable behind an outcome, or behind one of its stages. |
#' | Stage | A step of a sequential probit, for a nominal outcome or one that moves only one way. |
#' | Factor | An unobserved trait of a person or an interview, through which answers are related. |
#' | Sweep | One iteration of the Markov chain. `iter` and `warmup` count sweeps. |
#' | Warm-up | The first sweeps, which find the clusters, tune the sampler and are discarded. |
#' | R-hat | The potential scale reduction factor, which is 1 if the chains agree. |
#' | ESS | The effective sample size of the draws. It does not count people. |
#' | Converged | 95% of rows have R-hat <= 1.05 and ESS >= 100. A fit has no R-hat over 1.15. |
#'
#' @name mixedsurvey_glossary
#' @aliases mixedsurvey-glossary
NULL
