# Runs of the default method that were saved in formats 1 to 3.

# A run of a replaced sampler cannot go on. This is a new run of its data, with today's model.
refit_outdated <- function(fit) {
  run <- fit$run
  model <- encode_model(fit$panel, fit$method, fit$options)
  if (!is.null(run$rule)) {
    thin <- if (is.infinite(run$rule$most_draws)) run$thin
    run <- bounded_run(plan_run(fit$method, run$chains, NULL, run$warmup, thin, run$seed), model)
  }
  new_fit(fit$method, fit$panel, model, fit$options, run)
}

inform_refit <- function() {
  inform_input(c(
    "This run is from an earlier version of {.pkg mixedsurvey}, whose model and sampler differ.",
    i = "Its data are fitted afresh with today's, and new draws replace the old ones."
  ), "mixedsurvey_message_format")
}
