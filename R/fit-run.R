# The settings of a run, and how far its chains have come.

default_run <- function(method) {
  if (method == "extended") {
    list(chains = 4L, iter = 2400L, warmup = 400L, thin = 8L)
  } else {
    list(chains = 2L, iter = 10000L, warmup = 5000L, thin = 10L)
  }
}

# What decides the draws, besides the model.
run_settings <- function(chains, iter, warmup, thin, seed) {
  run <- list(
    chains = check_count(chains, "chains", 1L),
    iter = check_count(iter, "iter", 1L),
    warmup = check_count(warmup, "warmup", 0L),
    thin = check_count(thin, "thin", 1L),
    seed = seed
  )
  check_count(as.double(run$warmup) + run$iter, "warmup + iter")
  if (run$iter < run$thin) {
    abort_input(c(
      "No draw would be kept: {.arg iter} is {run$iter} and {.arg thin} is {run$thin}.",
      i = "Raise {.arg iter} or lower {.arg thin}."
    ), "mixedsurvey_error_argument")
  }
  run
}

# What does not decide the draws. `worker_cores` stays NULL if the user left `cores` open.
run_control <- function(cores, checkpoint, progress) {
  list(
    cores = resolve_cores(cores),
    worker_cores = cores,
    checkpoint = if (!is.null(checkpoint)) checkpoint_path(checkpoint),
    progress = check_flag(progress %||% (interactive() || cli::is_dynamic_tty()), "progress")
  )
}

planned_sweeps <- function(fit) {
  fit$run$warmup + fit$run$iter
}

# Sweeps done by each planned chain. A fit holds a chain only once a run has been set up for it.
done_sweeps <- function(fit) {
  done <- vapply(fit$chains, function(chain) as.double(chain$sweeps), double(1))
  c(done, double(fit$run$chains - length(done)))
}

unfinished_chains <- function(fit) {
  which(done_sweeps(fit) < planned_sweeps(fit))
}

is_finished <- function(fit) {
  length(unfinished_chains(fit)) == 0L
}

empty_chain <- function() {
  list(sweeps = 0L, state = NULL, draws = raw(), monitor = NULL)
}

# Adds what the sampler has drawn since it was last asked.
extend_chain <- function(chain, piece) {
  list(
    sweeps = as.integer(piece$sweeps),
    state = piece$state,
    draws = if (length(chain$draws) == 0L) piece$draws else c(chain$draws, piece$draws),
    monitor = rbind(chain$monitor, piece$monitor)
  )
}

# Two copies of one chain differ only in length, so the longer holds the shorter.
furthest_chains <- function(chains, others) {
  for (id in seq_along(others)) {
    if (id > length(chains) || others[[id]]$sweeps > chains[[id]]$sweeps) {
      chains[[id]] <- others[[id]]
    }
  }
  chains
}
