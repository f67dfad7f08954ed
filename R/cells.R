# A question's observations, and the narrow cells of time within groups in which they are estimated.

# Exact times are pooled into about this many cells, by the observations that a group has for each.
# A mean needs fewer than a pair or a regression.
cell_rules <- list(fewest = 25, most = 128, observations = 16, for_means = 4)

#' @param windows Whether the cells are instead the windows of the question's own times.
#' @return A `mixedsurvey_cells`.
#'   * For each observation, sorted by group and time: its interviews `then` and `now`, its `group`,
#'     `stratum` and `time`, and the `rank` of that among the panel's `distinct` times.
#'   * The cells' `times`, and their `ranges` of observations: times within `groups`.
#'   * The `reach` of a time's window.
#' @noRd
new_cells <- function(panel, question, windows = FALSE) {
  distinct <- distinct_times(panel)
  sample <- lapply(question$sample, `[`, which(!is.na(question$sample$group)))
  sample$time <- panel$time[sample$now]
  sample$rank <- findInterval(sample$time, distinct)
  cells <- structure(class = "mixedsurvey_cells", c(
    lapply(sample, `[`, order(sample$group, sample$rank, method = "radix")),
    list(distinct = distinct, groups = nrow(question$groups), reach = time_reach(panel))
  ))
  if (windows || has_discrete_times(panel) || length(cells$now) == 0) {
    cells$times <- if (windows) question$times else question$grid
    cells$ranges <- window_ranges(cells, cells$times)
    return(cells)
  }
  edges <- cell_edges(cells, question)
  cell <- findInterval(distinct[cells$rank], edges)
  held <- observed_values(cell)
  cells$times <- c(rowsum(cells$time, cell)) / tabulate(cell)[held]
  cells$ranges <- cell_ranges(cells, edges[held], edges[held + 1L])
  cells
}

# Edges lie at round values, where steps most often do, and at the named breaks.
cell_edges <- function(cells, question) {
  each <- cell_rules[[if (identical(question$moments, "mean")) "for_means" else "observations"]]
  count <- min(max(length(cells$now) / cells$groups / each, cell_rules$fewest), cell_rules$most)
  times <- cells$distinct[observed_values(cells$rank)]
  edges <- if (length(times) <= count) midpoints(times) else pretty(times, count)
  c(-Inf, observed_values(c(edges - 1e-6 * cells$reach, question$breaks)), Inf)
}

# In each group, the observations from each `lower` time up to its `upper` one.
cell_ranges <- function(cells, lower, upper) {
  size <- length(cells$distinct) + 1
  key <- cells$rank + size * (cells$group - 1)
  below <- function(times) {
    ranks <- findInterval(times, cells$distinct, left.open = TRUE)
    findInterval(outer(ranks, size * (seq_len(cells$groups) - 1), "+"), key)
  }
  list(before = below(lower), end = below(upper))
}

# A window has its lower end and not its upper, so those of the default times tile the range. The
# nudge keeps an interview on an edge from going either way by rounding.
window_ranges <- function(cells, times, last = times) {
  cell_ranges(cells, times - (1 + 1e-6) * cells$reach, last + (1 - 1e-6) * cells$reach)
}

range_totals <- function(ranges, x) {
  sums <- c(0L, cumsum(x))
  sums[ranges$end + 1L] - sums[ranges$before + 1L]
}

# Each observation's cell, which counts times within groups.
cell_numbers <- function(cells) {
  findInterval(seq_along(cells$now), cells$ranges$before, left.open = TRUE)
}

# What the core takes of the observations. `errors` has the `design`, and any `key`.
core_sample <- function(panel, cells, errors) {
  c(errors, list(
    interview = cells$now, person = panel$person, time_rank = cells$rank, groups = cells$groups,
    stratum = cells$stratum
  ))
}

# The needs of observations, for response_weighting(), from quantity_sources().
observation_needs <- function(question, cells, sources) {
  if (question$lag == 0) {
    return(list(list(at = cells$now, columns = unlist(sources))))
  }
  list(
    list(at = cells$now, columns = sources$now),
    list(at = cells$then, columns = sources$then, lag = question$lag)
  )
}
