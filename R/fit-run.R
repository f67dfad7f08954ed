# The settings of a run, and how far its chains have come.

# `thin` is for a run of a given length. Without `iter` a run goes on until it has converged: its
# thinning starts at `first_thin`, which also sets how soon it can stop, and it ends at `most_iter`.
default_run <- function(method) {
  if (method == "extended") {
    list(chains = 4L, warmup = 400L, thin = 8L, first_thin = 1L, most_iter = 12800L)
  } else {
    list(chains = 2L, iter = 10000L, warmup = 5000L, thin = 10L)
  }
}

# The settings of a new run, from the user's arguments.
plan_run <- function(method, chains, iter, warmup, thin, seed) {
  defaults <- default_run(method)
  iter <- iter %||% defaults[["iter"]]
  rule <- if (is.null(iter)) stopping_rule(defaults, keep_thin = !is.null(thin))
  run <- run_settings(
    chains %||% defaults$chains, iter %||% defaults$most_iter, warmup %||% defaults$warmup,
    thin %||% if (is.null(rule)) defaults$thin else defaults$first_thin, seed, rule
  )
  if (is.null(rule)) run else run_to_check(run, run$thin)
}

# What decides the draws, besides the model. Under a `rule`, `iter` and `thin` are those of the
# check that is next, or at which the run stopped.
run_settings <- function(chains, iter, warmup, thin, seed, rule = NULL) {
  run <- list(
    chains = check_count(chains, "chains", 1L),
    iter = check_count(iter, "iter", 1L),
    warmup = check_count(warmup, "warmup", 0L),
    thin = check_count(thin, "thin", 1L),
    seed = seed,
    rule = rule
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

# The fit under other settings. If it has draws, the new `thin` must be a multiple of the old.
with_run <- function(fit, run) {
  step <- run$thin %/% fit$run$thin
  if (step > 1L) fit$chains <- lapply(fit$chains, thin_chain, step)
  fit$run <- run
  fit
}

# The chain as it would be had it kept only every `step`-th of its draws.
thin_chain <- function(chain, step) {
  count <- NROW(chain$monitor)
  if (count == 0L) {
    return(chain)
  }
  kept <- step * seq_len(count %/% step)
  chain$draws <- as.vector(matrix(chain$draws, ncol = count)[, kept])
  chain["monitor"] <- list(if (length(kept) > 0L) chain$monitor[kept, , drop = FALSE])
  chain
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

is_at_limit <- function(fit) {
  !is.null(fit$run$rule) && fit$run$iter >= max(fit$run$rule$checks) && is_finished(fit)
}

describe_sweeps <- function(fit) {
  planned <- as.double(planned_sweeps(fit)) * fit$run$chains
  of <- if (is.null(fit$run$rule)) c("of", format_count(planned))
  paste(c(format_count(sum(done_sweeps(fit))), of, "sweeps"), collapse = " ")
}
