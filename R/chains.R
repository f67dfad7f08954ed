# Runs chains on this machine's threads, in batches short enough to notice an interrupt.

batch_seconds <- 0.5

# Advances the chains `ids` of a record to `until` sweeps. However it ends, the record has
# every completed sweep, unless the sampler itself failed: its state is then not to be trusted.
# `show` is told the sweeps of all the chains as they go.
run_chains <- function(record, ids, until, cores, show = identity) {
  if (length(ids) == 0L) {
    return(invisible())
  }
  run <- record$fit$run
  done <- done_sweeps(record$fit)[ids]
  states <- lapply(record$fit$chains[ids], `[[`, "state")
  sampler <- sampler_open(record$fit$model, run$seed, ids, run$warmup, run$thin, states)
  sound <- TRUE
  on.exit(if (sound) collect_chains(record, ids, sampler))
  while (any(done < until)) {
    done <- withCallingHandlers(
      sampler_run(sampler, until, batch_seconds, cores),
      mixedsurvey_error = function(error) sound <<- FALSE
    )
    show(replace(done_sweeps(record$fit), ids, done))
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
