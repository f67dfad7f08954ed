# What a result keeps of the sample, for its tests and averages: estimates and covariances of cells,
# and nobody's answers.

#' @param cells From question_cells(), or NULL for a method that does not use the design.
#' @return The `grid` and the result's `times`, with the `population` that each of those stands for;
#'   each quantity's `cells`; and for each of the `rows` its `quantity`, `time` and `group`.
#' @noRd
sample_record <- function(panel, question, cells, response) {
  shape <- c(quantity_count(question), length(question$times), nrow(question$groups))
  index <- arrayInd(seq_len(prod(shape)), shape)
  list(
    grid = question$grid, times = question$times, time_scale = panel$time_scale,
    population = population_sizes(panel, question, response),
    rows = data.frame(quantity = index[, 1], time = question$times[index[, 2]], group = index[, 3]),
    cells = if (!is.null(cells)) Map(function(own, scale) {
      if (is.null(own)) return(NULL)
      kept <- own[c("ratio", "size", "errors")]
      c(kept, list(pilot = own$link$from(own$pilot), scale = scale))
    }, cells, question$scale)
  )
}

# The record of the differences between some rows and others.
contrast_record <- function(sample, plus, minus) {
  others <- sample$rows[minus, c("time", "group")]
  sample$rows <- cbind(sample$rows[plus, ], other_time = others$time, other_group = others$group)
  sample
}

# The total weight of all groups at each of a question's times. Between the times of the grid it is
# interpolated.
population_sizes <- function(panel, question, response) {
  sample <- question$sample
  bin <- time_bins(panel, question$grid)[sample$now]
  used <- which(!is.na(bin) & !is.na(sample$group))
  weights <- interview_weights(panel)[sample$now[used]]
  if (!is.null(response)) {
    defining <- defining_outcomes(panel, question)
    weights <- weights * response(sample$then[used], sample$now[used], defining, NULL)
  }
  totals <- sum_by(weights, bin[used], length(question$grid))
  if (length(totals) == 1) {
    return(rep(totals, length(question$times)))
  }
  stats::approx(question$grid, totals, question$times, rule = 2)$y
}
