# The model's own answer to a question.

# The measure's `ratio`, an array [draw, quantity, time, group] with the chains end to end, and its
# `times`. A quantity that the model cannot tell is NA: see defined_bins().
model_draws <- function(fit, question, seed, cores, ...) {
  measure <- measure_of(question$measure)
  parts <- measure_parts(measure, question_moments(fit, question, seed, cores, ...))
  shape <- dim(parts$numerator)
  ratio <- array(measure_ratio(parts), c(prod(shape[1:2]), shape[3:5]))
  list(ratio = ratio, times = question$times)
}

# As model_moments(), whether or not the quantities have defined variables.
question_moments <- function(fit, question, ...) {
  defined <- Reduce(`|`, lapply(question$variables, is_defined))
  if (!any(defined)) {
    return(model_moments(fit, question, ...))
  }
  made <- defined_moments(fit, at_quantities(question, defined), ...)
  if (all(defined)) {
    return(made)
  }
  Map(function(own, made) {
    joined <- array(NA_real_, replace(dim(own), 3, length(defined)))
    joined[, , !defined, , ] <- own
    joined[, , defined, , ] <- made
    joined
  }, model_moments(fit, at_quantities(question, !defined), ...), made)
}

model_at <- function(model, times) {
  if (identical(times, model$times)) {
    return(model)
  }
  list(ratio = model$ratio[, , match(times, model$times), , drop = FALSE], times = times)
}

# Ratios as an array [draw, chain, row] on the summary scale, with NA in the undefined rows.
row_draws <- function(question, ratio, chains) {
  values <- to_summary_scale(measure_of(question$measure), ratio)
  dim(values) <- c(nrow(ratio) / chains, chains, length(ratio) / nrow(ratio))
  values[, , !is.na(by_row(question, question$undefined))] <- NA_real_
  values
}

model_values <- function(fit, question, seed, cores, ...) {
  row_draws(question, model_draws(fit, question, seed, cores, ...)$ratio, length(fit$chains))
}
