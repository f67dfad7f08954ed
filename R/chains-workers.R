# Runs each chain on a worker of the user's future plan.

run_chains_on_workers <- function(record, ids, until, control, show) {
  fit <- record$fit
  if (length(ids) == 0L) {
    return(invisible())
  }
  threads <- if (!is.null(control$worker_cores)) {
    max(1L, control$cores %/% min(length(ids), future::nbrOfWorkers()))
  }
  store <- function(task, chain) {
    record$fit$chains[[ids[task]]] <- chain
    save_record(record)
    show(done_sweeps(record$fit))
  }
  jobs <- lapply(ids, chain_job, fit, until, threads, record)
  run_on_workers(jobs, run_chain_job, store, labels = paste("chain", ids))
}

# What a worker needs for one chain: neither the user's data frame nor the other chains.
chain_job <- function(id, fit, until, threads, record) {
  fit["panel"] <- list(NULL)
  fit$chains[-id] <- list(empty_chain())
  list(
    id = id, fit = fit, until = until, threads = threads, interval = record$interval,
    path = if (!is.null(record$path)) chain_file(record$path, id)
  )
}

run_chain_job <- function(job) {
  fit <- current_fit(job$fit)
  check_memory(fit, chains = 1L)
  record <- new_record(fit, job$path, job$interval)
  run_chains(record, job$id, job$until, job$threads %||% future::availableCores()[[1]])
  save_record(record)
  record$fit$chains[[job$id]]
}
