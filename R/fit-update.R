#' Continue the chains of a fit
#'
#' Runs the chains on from where they stopped. The result equals, draw for draw, one call of the
#' fitting function with the new `iter` and `chains`. With neither, it finishes a fit from
#' [recover_fit()], and judges its convergence afresh. A fit that chose its own length keeps doing
#' so unless you give `iter`, and keeps the thinning that it had reached.
#'
#' A fit of the default method that an earlier version saved came from another model and sampler.
#' It answers every question from its own draws, but cannot be continued: `update()` fits its data
#' afresh with today's model, and says so.
#'
#' @param object A fit.
#' @param iter The new total of sweeps after warm-up, per chain, counting those already made.
#' @param chains The new total of chains.
#' @param ... Must be empty. Other data, a longer warm-up or another model need a new call of
#'   [fit_mixed_survey()].
#' @inheritParams fit_mixed_survey
#'
#' @return The longer fit.
#'
#' @example man/examples/small-fit.R
#' @examples
#' longer <- update(fit, iter = 2 * fit$run$iter)
#' coda::niter(coda::as.mcmc.list(longer))
#' @importFrom stats update
#' @export
update.mixedsurvey_fit <- function(object, iter = NULL, chains = NULL, ..., cores = NULL,
                                   checkpoint = NULL, progress = NULL) {
  check_same_model(iter, ...)
  before <- current_fit(object)
  check_has_model(before, "{.fn update}")
  if (is_outdated(before)) {
    inform_refit()
    before <- refit_outdated(before)
  }
  run <- before$run
  iter <- further_iter(before, iter)
  fit <- before
  fit$run <- run_settings(
    chains %||% run$chains, iter %||% run$iter, run$warmup, run$thin, run$seed,
    if (is.null(iter)) run$rule
  )
  check_longer(before, fit, asked = !is.null(iter))
  control <- run_control(cores, checkpoint, progress)
  open <- if (!is.null(fit$run$rule)) "thin"
  complete_fit(resume_checkpoint(fit, control$checkpoint, open), control)
}

# For other models update() refits with other arguments, which people will try here too.
check_same_model <- function(iter, ...) {
  given <- c(
    intersect(...names(), c(names(formals(fit_mixed_survey)), "newdata", "formula", "subset")),
    if (is.data.frame(iter) || is_survey_design(iter)) "data",
    if (rlang::is_formula(iter)) "formula"
  )
  if (length(given) > 0L) {
    abort_input(c(
      "{.fn update} only continues the chains of a fit, and cannot change {.arg {given}}.",
      i = "For other data, another model or other settings, call {.fn fit_mixed_survey} again."
    ), "mixedsurvey_error_argument")
  }
  check_no_dots(...)
}

# A script cannot know how long a run that chose its own length will be, so asking it for fewer
# sweeps than it made is no error.
further_iter <- function(fit, iter) {
  if (is.null(iter) || is.null(fit$run$rule)) {
    return(iter)
  }
  reached <- min(done_sweeps(fit)) - fit$run$warmup
  if (check_count(iter, "iter", 1L) > reached) {
    return(iter)
  }
  inform_input(
    "The fit already has {format_count(reached)} sweeps after warm-up, and keeps them all.",
    "mixedsurvey_message_long_enough"
  )
  NULL
}

check_longer <- function(before, after, asked) {
  if (after$run$chains < before$run$chains) {
    abort_argument(after$run$chains, "chains", paste("at least the fit's", before$run$chains))
  }
  reached <- max(done_sweeps(before)) - before$run$warmup
  if (after$run$iter < reached || (asked && is_finished(after))) {
    abort_input(c(
      "{.arg iter} is the new total, and the fit already has {format_count(reached)} sweeps
       after warm-up.",
      i = "To add {after$run$iter} sweep{?s}, use {.code iter = {as_digits(reached +
           after$run$iter)}}."
    ), "mixedsurvey_error_argument")
  }
}
