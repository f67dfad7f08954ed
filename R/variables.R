# The rows of a result: which variables, which pairs of them, and which times.

# One row per outcome, or per level for the outcome types in `split`.
outcome_rows <- function(panel, split) {
  rows <- lapply(seq_along(panel$outcomes), function(k) {
    outcome <- panel$outcomes[[k]]
    if (!outcome$type %in% split) {
      return(data.frame(variable = outcome$name, outcome = k, level = NA_integer_))
    }
    data.frame(
      variable = paste0(outcome$name, ":", outcome$levels),
      outcome = k,
      level = seq_along(outcome$levels)
    )
  })
  do.call(rbind, rows)
}

# The ordered variables that gamma is defined on: a nominal level is an indicator.
variable_table <- function(panel) {
  outcome_rows(panel, "nominal")
}

# The means and shares that describe each outcome alone.
marginal_table <- function(panel) {
  outcome_rows(panel, c("nominal", "ordinal"))
}

# All pairs of variables from different outcomes, ordered by the first, then the second.
pair_table <- function(panel) {
  variables <- variable_table(panel)
  first <- rep(seq_len(nrow(variables)), each = nrow(variables))
  second <- rep(seq_len(nrow(variables)), times = nrow(variables))
  keep <- variables$outcome[first] < variables$outcome[second]
  data.frame(
    var1 = variables$variable[first[keep]],
    var2 = variables$variable[second[keep]],
    first = first[keep],
    second = second[keep]
  )
}

# With this many distinct times or fewer, each is reported by itself.
max_discrete_times <- 40L

has_discrete_times <- function(panel) {
  length(unique(panel$time)) <= max_discrete_times
}

default_times <- function(panel) {
  if (has_discrete_times(panel)) {
    return(sort(unique(panel$time)))
  }
  limits <- range(panel$time)
  times <- pretty(limits, n = 25)
  times[times >= limits[1] & times <= limits[2]]
}

# For each interview, the index of the requested time that it counts towards, or NA.
# Fine-grained times count towards the nearest requested one within half a step. The step is
# that of default_times(), so a row's interviews do not grow when fewer times are requested.
time_bins <- function(panel, times) {
  reach <- if (has_discrete_times(panel)) 0 else min(diff(default_times(panel))) / 2
  rounding <- sqrt(.Machine$double.eps) * diff(range(panel$time))
  sorted <- order(times)
  nearest <- sorted[nearest_index(panel$time, times[sorted])]
  nearest[abs(panel$time - times[nearest]) > reach + rounding] <- NA_integer_
  nearest
}

midpoints <- function(sorted) {
  sorted[-length(sorted)] + diff(sorted) / 2
}

# The `times` argument of a result, as sorted and distinct doubles.
resolve_times <- function(panel, times) {
  if (is.null(times)) {
    return(default_times(panel))
  }
  coded <- if (length(times) > 0 && !anyNA(times)) code_time(panel, times)
  if (length(coded) == 0 || !all(is.finite(coded))) {
    abort_input(c(
      "{.arg times} must hold at least one time, and none that is missing or infinite.",
      i = "Give values like those of {.field {panel$time_name}}, or leave it out."
    ), "mixedsurvey_error_times")
  }
  sort(unique(coded))
}

# For each interview, its place in a flattened [time, group] table, or NA.
interview_cells <- function(panel, groups, times) {
  time_bins(panel, times) + length(times) * (groups$person_group[panel$person] - 1L)
}

# The interviews in which all the outcomes of a quantity were answered: [quantity, time, group].
# `outcomes` has a row per quantity and a column per outcome that it involves.
interview_counts <- function(panel, groups, times, outcomes) {
  cell <- interview_cells(panel, groups, times)
  cells <- length(times) * nrow(groups$labels)
  answered <- !is.na(panel$answers)
  counts <- vapply(seq_len(nrow(outcomes)), function(row) {
    complete <- rowSums(answered[, outcomes[row, ], drop = FALSE]) == ncol(outcomes)
    tabulate(cell[complete], cells)
  }, integer(cells))
  array(t(counts), c(nrow(outcomes), length(times), nrow(groups$labels)))
}

check_has_pairs <- function(panel) {
  if (length(panel$outcomes) < 2L) {
    abort_input(c(
      "Associations need two outcomes, and {.field {names(panel$outcomes)}} is the only one.",
      i = "Name more columns in {.arg outcomes}, or use {.fn marginals} for its trajectory."
    ), "mixedsurvey_error_single_outcome")
  }
}
