# Runs chains on this machine's threads, in batches short enough to notice an interrupt.

batch_seconds <- 0.5

# Advances the chains `ids` of a record to the planned length. However it ends, the record has
# every completed sweep, unless the sampler itself failed: its state is then not to be trusted.
run_chains <- function(record, ids, cores, progress) {
  if (length(ids) == 0L) {
    return(invisible())
  }
  run <- record$fit$run
  until <- planned_sweeps(record$fit)
  done <- done_sweeps(record$fit)[ids]
  states <- lapply(record$fit$chains[ids], `[[`, "state")
  sampler <- sampler_open(record$fit$model, run$seed, ids, run$warmup, run$thin, states)
  sound <- TRUE
  on.exit(if (sound) collect_chains(record, ids, sampler))
  show <- sweep_progress(progress, done, until, run$warmup)
  while (any(done < until)) {
    done <- withCallingHandlers(
      sampler_run(sampler, until, batch_seconds, cores),
      mixedsurvey_error = function(error) sound <<- FALSE
    )
    show(done)
    if (any(done < until) && is_save_due(record)) {
      collect_chains(record, ids, sampler)
      save_record(record)
    }
    # R looks for an interrupt only every so many evaluations, but always when it sleeps.
    Sys.sleep(0)
  }
}

# The sampler hands each draw over once, so no interrupt may come between taking and storing.
collect_chains <- function(record, ids, sampler) {
  suspendInterrupts({
    record$fit$chains[ids] <- Map(extend_chain, record$fit$chains[ids], sampler_take(sampler))
  })
}

# A function that shows the sweeps done per chain. The bar closes when `frame` exits. It counts
# from `start`, so that the time remaining is right for a resumed run too.
sweep_progress <- function(progress, start, until, warmup, frame = parent.frame()) {
  if (!progress) {
    return(function(done) invisible())
  }
  stage <- function(done) if (min(done) < warmup) "Warm-up " else "Sampling"
  bar <- cli::cli_progress_bar(
    status = stage(start), total = sum(until - start), current = FALSE, .envir = frame,
    format = "{cli::pb_status} {cli::pb_bar} {cli::pb_percent} | time remaining: {cli::pb_eta}",
    auto_terminate = FALSE
  )
  function(done) {
    cli::cli_progress_update(
      set = sum(as.double(done) - start), status = stage(done), id = bar, .envir = frame
    )
  }
}
