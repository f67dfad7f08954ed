# The record of a run under way: the fit so far, which outlives an interrupt or an error.

unfinished <- new.env(parent = emptyenv())

#' Recover an interrupted fit
#'
#' Returns what a run had drawn when it was interrupted or failed, or what a checkpoint file
#' holds. [update()][update.mixedsurvey_fit] finishes it, with the draws of an unbroken run. Once
#' every chain is past its warm-up, results can also be computed from it as it is.
#'
#' @param checkpoint The path of a checkpoint file. `NULL` takes the last run of this R session
#'   that was cut short.
#'
#' @return A `mixedsurvey_fit`, as from [fit_mixed_survey()].
#'
#' @examples
#' survey <- simulate_cohort(n = 300, seed = 1, truth = FALSE)
#' path <- tempfile(fileext = ".rds")
#' fit <- fit_mixed_survey(
#'   survey$data, survey$outcomes[1:2], id = "id", time = "age",
#'   chains = 1, iter = 20, warmup = 20, thin = 2, seed = 1, checkpoint = path
#' )
#' recover_fit(path)
#' unlink(path)
#' @export
recover_fit <- function(checkpoint = NULL) {
  if (!is.null(checkpoint)) {
    return(read_checkpoint(check_path(checkpoint, "checkpoint")))
  }
  unfinished$fit %||% abort_input(c(
    "No run has been cut short in this R session.",
    i = "For a run of another session, give the path of its {.arg checkpoint}."
  ), "mixedsurvey_error_recover")
}

new_record <- function(fit, path, interval = checkpoint_seconds()) {
  fit$chains <- furthest_chains(fit$chains, rep(list(empty_chain()), fit$run$chains))
  rlang::new_environment(list(
    fit = fit, path = path, interval = interval, next_save = clock() + interval,
    saved = NULL, warned = FALSE
  ))
}

checkpoint_seconds <- function() {
  seconds <- getOption("mixedsurvey.checkpoint_seconds", 60)
  if (!is_number(seconds) || seconds < 0) {
    abort_argument(seconds, "options(mixedsurvey.checkpoint_seconds)", "a number of seconds")
  }
  seconds
}

clock <- function() {
  proc.time()[["elapsed"]]
}

is_save_due <- function(record) {
  !is.null(record$path) && clock() >= record$next_save
}

# A full disk must not end a run that is going well, so a failure to save only warns, once.
# On a slow disk the interval grows, to keep saving under a tenth of the time.
save_record <- function(record) {
  sweeps <- done_sweeps(record$fit)
  stage <- list(sweeps, record$fit$run)
  if (is.null(record$path) || identical(stage, record$saved)) {
    return(invisible())
  }
  started <- clock()
  problem <- write_checkpoint(record$fit, record$path)
  record$next_save <- clock() + max(record$interval, 10 * (clock() - started))
  if (is.null(problem)) {
    record$saved <- stage
    unlink(chain_file(record$path, which(sweeps >= planned_sweeps(record$fit))))
  } else if (!record$warned) {
    record$warned <- TRUE
    warn_input(c(
      "Could not save the checkpoint {.file {record$path}}: {problem}",
      i = "The run goes on and will try again. An earlier checkpoint is still valid."
    ), "mixedsurvey_warning_checkpoint")
  }
}

keep_unfinished <- function(record) {
  unfinished$fit <- record$fit
  if (!is.null(record$path)) {
    record$fit <- with_chain_files(record$fit, record$path)
    unfinished$fit <- record$fit
    save_record(record)
  }
  if (any(done_sweeps(record$fit) > 0)) {
    inform_input(c(
      "!" = "The run stopped after {describe_sweeps(record$fit)}, which are kept.",
      i = "{.code fit <- recover_fit()} returns them, and {.code fit <- update(fit)} continues."
    ), "mixedsurvey_message_unfinished")
  }
}
