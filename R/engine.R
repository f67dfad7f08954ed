# The samplers of the Rust core. All four models run through these calls.

# A stored draw is single-precision numbers.
draw_bytes <- function(model) {
  4 * from_core(rust_draw_length(model$record))
}

# One for each outcome or stage, and for a nominal one, one fewer than its levels.
latent_column_count <- function(record) {
  levels <- unlist(record[startsWith(names(record), "levels.")])
  length(record$links) + sum(levels - 2)
}

# Bytes for a running chain with one saved copy of its state, and for one stored draw.
memory_needed <- function(model) {
  record <- model$record
  columns <- 8 * ceiling(latent_column_count(record) / 8)
  interviews <- length(record$time)
  factors <- c("random_effects", "dynamic_factors", "drifting_factors", "interview_factors")
  per_interview <- 16 * columns + 6 * sum(unlist(record[factors])) + 20
  per_person <- 4 * columns + 3 * length(record$design_centre) + 20
  kernels <- if (record$method != 1) 0 else length(record$kappa_grid) * length(record$times)^2
  list(
    per_chain = 8 * (interviews * per_interview + length(record$weights) * per_person + kernels),
    per_draw = draw_bytes(model)
  )
}

# A handle on running chains. It is an external pointer, so it must never be stored in a fit.
sampler_open <- function(model, seed, chains, warmup, thin, states = NULL) {
  settings <- list(seed = core_seed(seed), chains = chains - 1, warmup = warmup, thin = thin)
  states <- states %||% vector("list", length(chains))
  from_core(rust_run_open(model$record, as_record(settings), states))
}

# How many of the first sweeps are the same in every chain: the default method's cluster search.
shared_sweeps <- function(fit) {
  from_core(rust_shared_sweeps(fit$model$record, as.double(fit$run$warmup)))
}

core_seed <- function(seed) {
  as.double(seed) %% (2^32 - 1)
}

# Sweeps towards `until` for about `seconds`, and returns the sweeps that each chain has done.
sampler_run <- function(handle, until, seconds, cores) {
  from_core(rust_run_advance(handle, as.double(until), as.double(seconds), as.double(cores)))
}

# Each chain's state, and the draws that it has kept since the last call.
sampler_take <- function(handle) {
  lapply(from_core(rust_run_take(handle)), function(chain) {
    names <- unique(chain$monitored)
    monitor <- if (length(names) > 0) {
      matrix(chain$monitor, ncol = length(names), byrow = TRUE, dimnames = list(NULL, names))
    }
    state <- if (length(chain$state) > 0) chain$state
    list(sweeps = chain$sweeps, state = state, draws = chain$draws, monitor = monitor)
  })
}

# Seconds spent in each step, summed over the chains.
sampler_timings <- function(handle) {
  unlist(from_core(rust_run_timings(handle)))
}

# The number of draws that every chain has.
kept_draws <- function(fit) {
  if (length(fit$chains) == 0) 0L else min(vapply(fit$chains, \(chain) NROW(chain$monitor), 0L))
}

as_record <- function(fields) {
  lapply(fields, as.double)
}
