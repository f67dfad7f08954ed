# The rows by which a fit is judged: a sample of those that its results can have.

# Some `rows` of one kind, and a function for their draws. They are those with `interviews` behind
# them, or in a small survey half as many as in the fullest, at a few times: fewer if there are many
# quantities. Groups mix more slowly than the whole, so the times are split by each factor in turn.
# Where few groups have enough interviews, the whole is monitored too.
monitored_rows <- function(panel, what, most_times = 6L, most_rows = 3000L, interviews = 100L) {
  times <- default_times(panel)
  counts <- matrix(model_rows(panel, what, times)$rows$n, ncol = length(times))
  enough <- min(interviews, ceiling(max(counts) / 2))
  most_times <- min(most_times, max(most_rows %/% nrow(counts), 3L))
  chosen <- spread_evenly(which(colSums(counts >= enough) > 0), most_times)
  factors <- splitting_factors(panel)
  turns <- split(chosen, seq_along(chosen) %% max(length(factors), 1L))
  parts <- lapply(seq_along(turns), function(turn) {
    own <- turns[[turn]]
    groups <- if (length(factors) > 0L) {
      model_rows(panel, what, times[own], factors[turn], interviews)
    }
    too_thin <- NROW(groups$rows) < sum(counts[, own] >= enough)
    list(groups, if (too_thin) model_rows(panel, what, times[own], least = enough))
  })
  parts <- Filter(function(part) NROW(part$rows) > 0L, unlist(parts, recursive = FALSE))
  rows <- do.call(rbind, lapply(parts, `[[`, "rows"))
  list(rows = rows, values = function(...) {
    values <- lapply(parts, function(part) part$values(...))
    array(unlist(values), c(dim(values[[1]])[1:2], nrow(rows)))
  })
}

# Each group costs an integration, so factors of many levels are left out.
splitting_factors <- function(panel, most_levels = 5L) {
  levels <- vapply(panel$covariates, nlevels, 0L)
  setdiff(names(levels)[levels > 1L & levels <= most_levels], result_columns)
}

# The same at given times, in the groups of one covariate or else for the whole population.
model_rows <- function(panel, what, times, by = NULL, least = 0L) {
  question <- at_times(new_question(panel, what, by), times)
  keys <- question_keys(panel, question)
  rows <- cbind(
    quantity = what, group = if (is.null(by)) "all" else paste(by, "=", keys[[by]]),
    keys[setdiff(names(keys), by)], n = question_counts(panel, question)
  )
  rows[setdiff(c("var1", "var2", "variable"), names(rows))] <- NA_character_
  kept <- rows$n >= least
  list(
    rows = rows[kept, c("quantity", "group", "time", "var1", "var2", "variable", "n")],
    values = function(fit, seed, cores, draws) {
      model_values(fit, question, seed, cores, draws = draws)[, , kept, drop = FALSE]
    }
  )
}
