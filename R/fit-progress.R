# The progress bar of a run.

# Functions that tell the bar of the `sweeps` done per chain, that a run is `checking` its draws,
# and of its `next_check`, and that `close` it. It also closes when `frame` exits. Unless it moves
# `by_sweep`, it cannot tell when the warm-up ends.
run_progress <- function(progress, fit, by_sweep = TRUE, frame = parent.frame()) {
  if (!progress) {
    ignore <- function(...) invisible()
    return(list(sweeps = ignore, checking = ignore, next_check = ignore, close = ignore))
  }
  # It counts from here, so that the time remaining is right for a resumed run too.
  start <- done_sweeps(fit)
  shared <- shared_sweeps(fit)
  # The sweeps that the chains share are made once.
  work <- function(done) sum(pmax(done - shared, 0)) + min(max(done[start < shared], 0), shared)
  total <- function(fit) max(work(rep(planned_sweeps(fit), length(start))) - work(start), 1)
  stage <- function(done) if (by_sweep && min(done) < fit$run$warmup) "Warm-up " else "Sampling"
  bar <- cli::cli_progress_bar(
    status = stage(start), total = total(fit), extra = list(convergence = ""), current = FALSE,
    format = paste(
      "{cli::pb_status} {cli::pb_percent}{cli::pb_extra$convergence} |",
      if (is.null(fit$run$rule)) "time remaining:" else "next check in", "{cli::pb_eta}",
      "{cli::pb_bar}"
    ),
    auto_terminate = FALSE, .envir = frame
  )
  # cli shows only so many updates a second, but a new stage may be the last for a while.
  shown <- stage(start)
  update <- function(status, ...) {
    force <- status != shown
    cli::cli_progress_update(..., status = status, force = force, id = bar, .envir = frame)
    shown <<- status
  }
  list(
    sweeps = function(done) update(stage(done), set = work(done) - work(start)),
    checking = function() update("Checking", inc = 0),
    next_check = function(fit, rows) {
      convergence <- describe_distance(rows, fit$run$rule)
      update("Sampling", inc = 0, total = total(fit), extra = list(convergence = convergence))
    },
    close = function() cli::cli_progress_done(bar)
  )
}

# How far the slowest rows that count are from the limits at which the run stops.
describe_distance <- function(rows, rule) {
  slowest <- slowest_rows(rows, rule)
  if (is.na(slowest$ess)) {
    return("")
  }
  if (has_enough_passing(rows, rule)) {
    return(sprintf(" | worst R-hat %.2f of %.2f", max(rows$rhat), rule$worst_rhat))
  }
  sprintf(
    " | ESS %.0f of %.0f, R-hat %.3f of %.3f", floor(slowest$ess), rule$ess, slowest$rhat, rule$rhat
  )
}
