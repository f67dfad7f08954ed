# A question: which measure, of which people, at which times. The model, the direct estimate and
# the smoother all answer the same one.

#' Check a request and put it as a question
#'
#' @param measure A name for measure_of().
#' @param subset A quosure, or NULL.
#' @param reserved Columns that the caller's table has besides `result_columns`.
#' @param define,variables The user's arguments. `pairs` is for associations and `variables` for
#'   means, and each is passed over by the other.
#' @return A list. `variables` has a data frame for each side of the quantities, and `scale` their
#'   links. `groups` and `strata` have a row for each value of `by` and of `adjust`. With a `lag`,
#'   a pair's first variable and the outcomes that define people are taken that much earlier.
#'   `grid` holds the default times, and `sample` the interviews: see question_sample().
#'   `define` is from read_definitions().
#' @noRd
new_question <- function(panel, measure, by = NULL, subset = NULL, times = NULL, adjust = NULL,
                         lag = NULL, pairs = NULL, reserved = NULL, define = NULL,
                         variables = NULL) {
  question <- c(
    list(measure = measure, moments = measure_of(measure)$moments),
    people_question(panel, by, subset, times, adjust, lag, reserved, define)
  )
  with_quantities(panel, question, pairs, variables)
}

# The part of a question that says who and when.
people_question <- function(panel, by, subset, times, adjust, lag, reserved, define) {
  lag <- check_lag(panel, lag)
  grid <- lagged_times(panel, lag)
  question <- list(
    times = if (is.null(times)) grid else resolve_times(panel, times), grid = grid, lag = lag,
    define = read_definitions(panel, define)
  )
  c(question, question_people(panel, by, subset, adjust, lag, reserved, question$define))
}

# Gives a question its `variables`, one table for a mean and two for a pair, with each quantity's
# `scale` and whether it is `undefined`.
with_quantities <- function(panel, question, pairs = NULL, variables = NULL) {
  is_mean <- identical(question$moments, "mean")
  question$variables <- if (is_mean) {
    list(mean_variables(panel, variables, question$define))
  } else {
    pair_variables(panel, pairs, question$lag > 0, question$define)
  }
  scale <- measure_of(question$measure)$scale
  types <- vapply(unname(panel$outcomes), `[[`, "", "type")[question$variables[[1]]$outcome]
  types[is_defined(question$variables[[1]])] <- "binary"
  question$scale <- if (is_mean) unname(scale[types]) else rep(scale, length(types))
  question$undefined <- undefined_quantities(panel, question)
  question
}

# The same question about some of its quantities.
at_quantities <- function(question, kept) {
  question$variables <- lapply(question$variables, variable_rows, kept)
  question$scale <- question$scale[kept]
  question$undefined <- question$undefined[kept, , drop = FALSE]
  question
}

quantity_count <- function(question) {
  nrow(question$variables[[1]])
}

# Cells are times within groups.
cell_count <- function(question) {
  length(question$times) * nrow(question$groups)
}

at_times <- function(question, times) {
  question$times <- times
  question
}

# The indices of the outcomes that say who is in a group or stratum.
defining_outcomes <- function(panel, question) {
  columns <- c(names(question$groups), names(question$strata), question$condition$columns)
  which(names(panel$outcomes) %in% source_columns(question$define, columns))
}

# The key columns of a result. Its rows are quantities, within times, within groups.
question_keys <- function(panel, question) {
  shape <- c(quantity_count(question), length(question$times), nrow(question$groups))
  index <- arrayInd(seq_len(prod(shape)), shape)
  names <- lapply(question$variables, function(side) side$variable[index[, 1]])
  list2DF(c(
    lapply(group_labels(panel, question$groups, question$define), `[`, index[, 3]),
    list(time = restore_time(panel, question$times)[index[, 2]]),
    stats::setNames(names, if (length(names) == 1) "variable" else c("var1", "var2"))
  ))
}

# A value for each row of a result, from a matrix [quantity, group].
by_row <- function(question, values) {
  c(values[, rep(seq_len(ncol(values)), each = length(question$times)), drop = FALSE])
}

# The design's degrees of freedom in each group.
group_df <- function(panel, question) {
  sample <- question$sample
  people <- split(panel$person[sample$now], factor(sample$group, seq_len(nrow(question$groups))))
  vapply(unname(people), function(own) as.double(design_df(panel, unique(own))), 0)
}

row_df <- function(question, df) {
  rep(df, each = quantity_count(question) * length(question$times))
}
