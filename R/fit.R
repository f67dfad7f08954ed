#' Fit the mixture model to a panel survey
#'
#' Fits a Dirichlet process mixture of dynamic factor models to repeated answers of mixed
#' types. Pass the fit to [associations()], [marginals()] or [regressions()] for any subpopulation,
#' now or in another R process, without refitting. For a first look in seconds, use
#' `method = "smooth"`.
#'
#' @section What a fit holds:
#' A fit and a checkpoint hold the survey's records, and must be guarded as the data are. A result
#' holds no records: only the estimates and counts of cells, and draws. The estimate of a
#' cell with one or two people can still tell their answers, and a result keeps those for its tests.
#' To take figures from a secure site, export `as.data.frame(result)` or a [results_table()], and
#' apply the site's rules to its `n`.
#'
#' @section The length of a run:
#' Unless you give `iter`, the default method goes on until it has converged, and stops when it
#' has. It checks the model's own gammas and marginals, as [summary()][summary.mixedsurvey_fit]
#' describes, each time the chains have grown by a quarter, or less often while they are far from
#' agreeing. It stops when 95% of each, in the groups of each covariate, have an R-hat of at most
#' 1.04 and an effective sample size of at least 130. That is more than convergence asks,
#' since results have other rows than those checked. No R-hat may be above 1.15.
#'
#' A run that cannot succeed stops early, names the outcomes at fault, and says what to try. That is
#' so from 1,600 sweeps on, if R-hat has fallen much less than longer chains should make it fall,
#' and it or the effective sample size cannot reach its limit in the sweeps that remain. A run stops
#' in any case at a limit, which falls from 12,800 sweeps per chain in a small survey to 3,200 in a
#' large one. Either way, [update()][update.mixedsurvey_fit] with `iter` can go on.
#'
#' Unless you give `thin`, the thinning doubles as the run grows, so that a chain ends with 250 to
#' 400 draws. The draws are those of a run with the final `iter` and `thin`, which the fit prints.
#' The rule looks at the draws and never at the clock: a seed gives the same fit on any number of
#' threads or workers, and after an interruption.
#'
#' @section Large surveys:
#' The default model is fitted to at most about 25,000 interviews, or fewer with many outcomes or
#' covariates, so that a fit takes minutes whatever the survey's size. Long histories are thinned
#' at random, to no fewer than four interviews. If that is not enough, people are sampled and
#' reweighted; those in thin groups or with rare answers have the best chances. The subsample does
#' not depend on `seed`, and the fit prints its size.
#'
#' Estimates and tests still use every interview: the model only lends them the shape of a curve.
#' Predictions and imputations use all of a person's answers. To fit the model itself to all, as
#' for `calibrate = FALSE` in a thin group, give `options = model_options(subsample = FALSE)`.
#'
#' @section Long runs:
#' No sweep needs to be made twice.
#'
#' * [update()][update.mixedsurvey_fit] continues the chains of a fit.
#' * After Ctrl-C, [recover_fit()] returns the draws so far, which `update()` continues.
#' * With `checkpoint`, the run is saved about once a minute. If R is killed, the same call
#'   resumes from the file and gives the draws of an unbroken run; so does a call with a larger
#'   `iter`. A `seed`, `warmup` or `thin` that the call leaves open is the file's.
#'   A file from other data or settings, or a damaged one, is refused and left as it is.
#'   The file holds your data, and stays when the run ends.
#'   `options(mixedsurvey.checkpoint_seconds = )` sets the interval.
#'
#' @section Several machines:
#' If you have set a [future::plan()], each chain runs on a worker, and the draws are those of
#' a run without a plan. The package must be installed on the workers. They share `cores`
#' equally; by default each uses the cores that it has been allotted. The progress bar then
#' moves when a chain ends. If a worker dies, or you interrupt the run, [recover_fit()] has the
#' finished chains, and with a `checkpoint` in a folder that the workers share, the unfinished
#' ones too. An interrupt does not stop the workers: setting the plan again does.
#'
#' @section Memory:
#' Each chain needs working memory in proportion to the number of interviews, and each kept draw
#' needs memory in proportion to the size of the model. A run that needs more than the machine
#' has, or than its container or batch job may use, is refused before it starts. So is such a
#' request of `predict()`, `simulate()` or [imputations()].
#' `options(mixedsurvey.memory_limit = )` sets another limit, in bytes.
#'
#' @inheritParams survey_input
#' @param method `"extended"` uses the whole survey design, and a richer model with a sampler
#'   that mixes better. `"paper"` is the model, sampler and weight adjustment of Kunihama,
#'   Halpern and Herring (2016) as published. `"smooth"` has no model: it takes seconds, and its
#'   results are the sample's estimates, smoothed as the default's are. It ignores the sampler's
#'   arguments, and cannot impute, predict or simulate.
#' @param chains The number of chains. Here and for the next three arguments, `NULL` takes the
#'   default of the model: for `"extended"`, 4 chains that warm up for 400 sweeps and run until
#'   they have converged, or with `iter` are thinned by 8; otherwise 2 chains of 5,000 + 10,000
#'   sweeps thinned by 10.
#' @param iter Sweeps after warm-up, per chain.
#' @param warmup Sweeps of warm-up, per chain. The default method makes the first three quarters of
#'   them once for all chains.
#' @param thin Every `thin`-th sweep after warm-up is kept as a draw.
#' @param cores Threads in all. `NULL` takes `getOption("mc.cores", 2)`. Results do not depend on
#'   it.
#' @param seed A whole number, which leaves R's random stream alone. With `NULL`, [set.seed()]
#'   governs.
#' @param ... Must be empty, so that a misspelt argument is an error.
#' @param options Sizes, priors and other settings of the model, from [model_options()].
#' @param checkpoint The path of a file in which to save the run as it goes, and from which to
#'   resume it.
#' @param progress Whether to show a progress bar. `NULL` shows it in an interactive session or
#'   a terminal.
#'
#' @return A `mixedsurvey_fit`: plain R data that [saveRDS()] can store. It has methods for
#'   [print, summary and nobs][summary.mixedsurvey_fit], [update][update.mixedsurvey_fit],
#'   [coda and posterior][as.mcmc.list.mixedsurvey_fit], `plot`, `predict` and `simulate`. A fit
#'   that has not converged gives a warning of class `mixedsurvey_warning_convergence`.
#'
#' @references Kunihama, T., Halpern, C. T. and Herring, A. H. (2016). Nonparametric Bayes
#'   models for mixed-scale longitudinal surveys. arXiv:1606.02381.
#'
#' @example man/examples/small-fit.R
#' @examples
#' fit
#' head(associations(fit, by = "sex", times = 20))
#' @export
fit_mixed_survey <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                             weights = NULL, method = c("extended", "paper", "smooth"),
                             chains = NULL, iter = NULL, warmup = NULL, thin = NULL, cores = NULL,
                             seed = NULL, ..., options = model_options(), missing_codes = NULL,
                             varying = "error", checkpoint = NULL, progress = NULL,
                             applies = NULL, exit = NULL, wave = NULL, entry = NULL) {
  check_no_dots(...)
  fit_model(
    check_choice(method, "method", c("extended", "paper", "smooth")),
    data, outcomes, id, time, covariates, design, weights, chains, iter, warmup, thin, cores, seed,
    options, missing_codes, varying, checkpoint, progress, applies, exit, wave, entry
  )
}

# From the user's arguments to a finished fit, for every model.
fit_model <- function(method, data, outcomes, id, time, covariates = NULL, design = NULL,
                      weights = NULL, chains = NULL, iter = NULL, warmup = NULL, thin = NULL,
                      cores = NULL, seed = NULL, options = model_options(), missing_codes = NULL,
                      varying = "error", checkpoint = NULL, progress = NULL, applies = NULL,
                      exit = NULL, wave = NULL, entry = NULL) {
  check_supplied(
    c(data = missing(data), outcomes = missing(outcomes), id = missing(id), time = missing(time))
  )
  run <- if (method != "smooth") plan_run(method, chains, iter, warmup, thin, resolve_seed(seed))
  control <- run_control(cores, checkpoint, progress)
  panel <- build_panel(
    data, outcomes, id, time, covariates, design, weights, missing_codes, varying, applies,
    exit = exit, wave = wave, entry = entry
  )
  panel <- prepare_panel(panel, control$cores)
  if (method == "smooth") {
    return(smooth_fit(panel, seed))
  }
  inform_first_weights(method, panel)
  model <- encode_model(panel, method, options)
  fit <- new_fit(method, panel, model, options, bounded_run(run, model))
  open <- names(Filter(is.null, list(seed = seed, warmup = warmup, thin = thin)))
  complete_fit(resume_checkpoint(fit, control$checkpoint, open), control)
}

check_supplied <- function(absent) {
  if (any(absent)) {
    abort_input(
      "{.arg {names(absent)[absent]}} must be given: see {.code ?fit_mixed_survey}.",
      class = "mixedsurvey_error_argument"
    )
  }
}

# Only the smoothing of results brings in the weights of later interviews.
uses_first_weights <- function(method, panel) {
  method == "paper" && has_wave_weights(panel)
}

inform_first_weights <- function(method, panel) {
  if (uses_first_weights(method, panel)) {
    inform_input(c(
      "!" = "The published method cannot use a weight for each interview. It takes each person's
             first weight, so its results describe the population of the first interviews.",
      i = "{.code method = \"extended\"} uses them all. To choose one weight a person, give
           {.code varying = c(weights = \"first\")}, {.code \"last\"} or {.code \"mean\"}."
    ), "mixedsurvey_message_unweighted")
  }
}
