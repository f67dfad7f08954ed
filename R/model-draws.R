# The model's own answer to a question.

# The measure's `ratio`, an array [draw, quantity, time, group] with the chains end to end, and its
# `times`. A quantity that the model cannot tell is NA: see modelled_quantities().
model_draws <- function(fit, question, seed, cores, ...) {
  measure <- measure_of(question$measure)
  parts <- measure_parts(measure, question_moments(fit, question, seed, cores, ...))
  shape <- dim(parts$numerator)
  ratio <- array(measure_ratio(parts), c(prod(shape[1:2]), shape[3:5]))
  list(ratio = ratio, times = question$times)
}

# As model_moments(), whether or not the quantities have defined variables.
question_moments <- function(fit, question, seed, cores, draws = NULL, ...) {
  defined <- Reduce(`|`, lapply(question$variables, is_defined))
  known <- modelled_quantities(question)
  ask <- function(moments, kept) {
    if (any(kept)) moments(fit, at_quantities(question, kept), seed, cores, draws, ...)
  }
  own <- ask(model_moments, known & !defined)
  if (all(known & !defined)) {
    return(own)
  }
  made <- ask(defined_moments, known & defined)
  chains <- length(fit$chains)
  shape <- c(nrow(every_chain(fit, draws)) / chains, chains, length(known), length(question$times))
  lapply(stats::setNames(nm = question$moments), function(moment) {
    joined <- array(NA_real_, c(shape, nrow(question$groups)))
    joined[, , known & !defined, , ] <- own[[moment]] %||% NA
    joined[, , known & defined, , ] <- made[[moment]] %||% NA
    joined
  })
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
