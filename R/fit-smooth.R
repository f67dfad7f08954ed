# A fit of `method = "smooth"`: the checked survey, with no model and no chains.

# Its seed serves only the draws of results. It has a default, so that equal calls give equal
# limits.
smooth_fit <- function(panel, seed) {
  run <- list(chains = 0L, iter = 0L, warmup = 0L, thin = 1L, seed = resolve_seed(seed %||% 1L))
  new_fit("smooth", panel, NULL, NULL, run)
}

has_model <- function(fit) {
  fit$method != "smooth"
}

# `what` is a cli template.
check_has_model <- function(fit, what = "This") {
  if (!has_model(fit)) {
    abort_input(c(
      paste(what, "needs a model, and a fit with {.code method = \"smooth\"} has none."),
      i = "Fit again with {.code method = \"extended\"}, the default."
    ), "mixedsurvey_error_no_model")
  }
}

# A fit in today's format that can answer questions about the population.
answerable_fit <- function(fit) {
  fit <- current_fit(fit)
  if (has_model(fit)) usable_fit(fit) else fit
}
