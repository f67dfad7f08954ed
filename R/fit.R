#' Fit the mixture model to a panel survey
#'
#' Fits a Dirichlet process mixture of dynamic factor models to repeated answers of mixed
#' types. Pass the fit to [associations()], [marginals()] or [regressions()] for any subpopulation,
#' now or in another R process, without refitting. For a first look in seconds, use
#' `method = "smooth"`.
#'
#' @section What a fit holds:
#' A fit and a checkpoint hold the survey's records, and must be guarded as the data are. A result
#' holds no records: only estimates, counts and covariances of cells, and draws. The estimate of a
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
#' so from 1,600 sweeps on, if R-hat has stopped falling, and it or the effective sample size cannot
#' reach its limit in time. R-hat has stopped falling if the excess of its square over 1 is still
#' half of that in the first quarter of the draws; in chains that mix it is a quarter. After 12,800
#' sweeps per chain a run stops in any case. Either way, [update()][update.mixedsurvey_fit] with
#' `iter` can go on.
#'
#' Unless you give `thin`, the thinning doubles as the run grows, so that a chain ends with 250 to
#' 400 draws. The draws are those of a run with the final `iter` and `thin`, which the fit prints.
#' The rule looks at the draws and never at the clock: a seed gives the same fit on any number of
#' threads or workers, and after an interruption.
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
#'   default of the model: for `"extended"`, 4 chains that warm up for 300 sweeps and run until
#'   they have converged, or with `iter` are thinned by 8; otherwise 2 chains of 5,000 + 10,000
#'   sweeps thinned by 10.
#' @param iter Sweeps after warm-up, per chain.
#' @param warmup Sweeps of warm-up, per chain.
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
                             applies = NULL, exit = NULL) {
  check_no_dots(...)
  fit_model(
    check_choice(method, "method", c("extended", "paper", "smooth")),
    data, outcomes, id, time, covariates, design, weights, chains, iter, warmup, thin, cores, seed,
    options, missing_codes, varying, checkpoint, progress, applies, exit
  )
}

# From the user's arguments to a finished fit, for every model.
fit_model <- function(method, data, outcomes, id, time, covariates = NULL, design = NULL,
                      weights = NULL, chains = NULL, iter = NULL, warmup = NULL, thin = NULL,
                      cores = NULL, seed = NULL, options = model_options(), missing_codes = NULL,
                      varying = "error", checkpoint = NULL, progress = NULL, applies = NULL,
                      exit = NULL) {
  check_supplied(
    c(data = missing(data), outcomes = missing(outcomes), id = missing(id), time = missing(time))
  )
  run <- if (method != "smooth") plan_run(method, chains, iter, warmup, thin, resolve_seed(seed))
  control <- run_control(cores, checkpoint, progress)
  panel <- build_panel(
    data, outcomes, id, time, covariates, design, weights, missing_codes, varying, applies,
    exit = exit
  )
  if (method == "smooth") {
    return(smooth_fit(panel, seed))
  }
  inform_first_weights(method, panel)
  fit <- new_fit(method, panel, encode_model(panel, method, options), options, run)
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

# Runs the sweeps that a fit still lacks and judges its convergence, for as long as its rule asks
# for more. However this is cut short, what has been drawn is kept.
complete_fit <- function(fit, control) {
  on_workers <- has_future_plan()
  check_memory(fit, on_workers)
  fit["convergence"] <- list(NULL)
  record <- new_record(fit, control$checkpoint)
  on.exit(keep_unfinished(record))
  judge <- convergence_judge(fit$panel, control$cores)
  bar <- run_progress(control$progress, record$fit, by_sweep = !on_workers)
  repeat {
    save_record(record)
    if (on_workers) {
      run_chains_on_workers(record, control, bar$sweeps)
    } else {
      run_chains(record, unfinished_chains(record$fit), control$cores, bar$sweeps)
    }
    save_record(record)
    fit <- record$fit
    bar$checking()
    fit$convergence <- judge(fit)
    run <- next_run(fit)
    if (is.null(run)) break
    longer <- with_run(record$fit, run)
    check_memory(longer, on_workers)
    record$fit <- longer
    bar$next_check(longer, fit$convergence$rows)
  }
  bar$close()
  warn_unconverged_fit(fit)
  on.exit()
  fit
}
