# A question: which measure, of which people, at which times. The model, the direct estimate and
# the smoother all answer the same one.

#' Check a request and put it as a question
#'
#' @param measure A name for measure_of().
#' @param subset A quosure, or NULL.
#' @param reserved Columns that the caller's table has besides `result_columns`.
#' @param define,variables,breaks,probs The user's arguments. `pairs` is for associations and
#'   `variables` for means, and each is passed over by the other.
#' @return A `mixedsurvey_question`.
#'   * `variables` has a data frame for each side of the quantities, and `scale` their links. A
#'     matrix [quantity, group] says why any is `undefined`. Those that are not `reported` are other
#'     levels of an outcome, whose shares must sum to one.
#'   * `groups` and `strata` have a row for each value of `by` and of `adjust`, and `condition` is
#'     the subset. For `sample`, see question_people(); for `define`, read_definitions().
#'   * `times` are those asked for, `grid` the default ones, and `breaks` the named ones.
#'   * With a `lag`, a pair's first variable and the outcomes that define people are taken that much
#'     earlier.
#'   * A regression has its `formula`, and the `sources` that all its terms need: see with_terms().
#' @noRd
new_question <- function(panel, measure, by = NULL, subset = NULL, times = NULL, adjust = NULL,
                         lag = NULL, pairs = NULL, reserved = NULL, define = NULL,
                         variables = NULL, breaks = NULL, probs = NULL) {
  lag <- check_lag(panel, lag)
  grid <- lagged_times(panel, lag)
  define <- read_definitions(panel, define)
  question <- structure(class = "mixedsurvey_question", c(
    list(
      measure = measure, moments = measure_of(measure)$moments, lag = lag, grid = grid,
      times = if (is.null(times)) grid else resolve_times(panel, times), define = define,
      breaks = resolve_breaks(panel, breaks)
    ),
    question_people(panel, by, subset, adjust, lag, reserved, define)
  ))
  if (length(question$moments) == 0) {
    return(question)
  }
  with_quantities(panel, question, pairs, variables, probs)
}

with_quantities <- function(panel, question, pairs = NULL, variables = NULL, probs = NULL) {
  scale <- measure_of(question$measure)$scale
  if (!identical(question$moments, "mean")) {
    question$variables <- pair_variables(panel, pairs, question$lag > 0, question$define)
    question$scale <- rep(scale, quantity_count(question))
  } else if (is.null(probs)) {
    own <- mean_variables(panel, variables, question$define)
    question$variables <- list(with_other_levels(panel, own, question$define))
    question$reported <- question$variables[[1]]$variable %in% own$variable
    question$scale <- unname(scale[variable_types(panel, question$variables[[1]])])
  } else {
    question$variables <- list(quantile_variables(panel, variables, question$define, probs))
    question$scale <- rep("identity", quantity_count(question))
  }
  question$undefined <- undefined_quantities(panel, question)
  question
}

# A regression's question. `sources` has the columns of its response, and those of its right side.
with_terms <- function(question, formula, terms, sources, undefined) {
  question[c("formula", "variables", "scale", "sources", "undefined")] <- list(
    formula, list(data.frame(variable = terms)), rep("identity", length(terms)), sources, undefined
  )
  question
}
