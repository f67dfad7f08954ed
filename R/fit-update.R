#' Continue the chains of a fit
#'
#' Runs the chains on from where they stopped. The result equals, draw for draw, one call of the
#' fitting function with the new `iter` and `chains`. With neither, it finishes a fit from
#' [recover_fit()].
#'
#' @param object A fit.
#' @param iter The new total of sweeps after warm-up, per chain, counting those already made.
#' @param chains The new total of chains.
#' @param ... Must be empty. Other data, a longer warm-up or another model need a new fit.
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
  check_no_dots(...)
  before <- current_fit(object)
  run <- before$run
  fit <- before
  fit$run <- run_settings(
    chains %||% run$chains, iter %||% run$iter, run$warmup, run$thin, run$seed
  )
  check_longer(before, fit, asked = !is.null(iter))
  control <- run_control(cores, checkpoint, progress)
  complete_fit(resume_checkpoint(fit, control$checkpoint), control)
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

# A number as it would be typed.
as_digits <- function(x) {
  format(x, scientific = FALSE)
}
