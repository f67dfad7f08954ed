# The times of a result, and the interviews that count towards each.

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

# How far apart two times can be and count as one: half a step of default_times() if times are
# fine-grained. So a row's interviews do not grow when fewer times are requested.
time_reach <- function(panel) {
  time_rounding(panel) + if (has_discrete_times(panel)) 0 else min(diff(default_times(panel))) / 2
}

time_rounding <- function(panel) {
  sqrt(.Machine$double.eps) * diff(range(panel$time))
}

# For each interview, the index of the requested time that it counts towards, or NA.
time_bins <- function(panel, times) {
  sorted <- order(times)
  nearest <- sorted[nearest_index(panel$time, times[sorted])]
  nearest[abs(panel$time - times[nearest]) > time_reach(panel)] <- NA_integer_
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

check_lag <- function(panel, lag) {
  if (is.null(lag)) {
    return(0)
  }
  if (!is_number(lag) || lag < 0) {
    abort_argument(lag, "lag", "one positive number, in the units of time (years, for dates)")
  }
  if (length(lagged_times(panel, lag)) == 0) {
    abort_input(c(
      "{.arg lag} is {lag}, but {.field {panel$time_name}} spans only
       {format(diff(range(panel$time)), digits = 4)}.",
      i = "Give a shorter lag, in the units of time (years, for dates)."
    ), "mixedsurvey_error_times")
  }
  as.double(lag)
}

# The default times that lie at least `lag` after the first interview.
lagged_times <- function(panel, lag) {
  times <- default_times(panel)
  times[times - lag >= min(panel$time) - time_reach(panel)]
}

# The pairs of one person's interviews that are `lag` apart, as the indices `then` and `now`.
# Without a lag, each interview is paired with itself.
lagged_interviews <- function(panel, lag) {
  now <- seq_along(panel$time)
  if (lag == 0) {
    return(list(then = now, now = now))
  }
  # Interviews are sorted by person and time, and so by this key.
  key <- panel$time - min(panel$time) + 4 * diff(range(panel$time)) * panel$person
  # Coarse times, such as whole years, must match the lag; fine ones need only be near to it.
  coarse <- min(diff(observed_values(panel$time))) >= lag / 8
  reach <- if (coarse) time_rounding(panel) else min(time_reach(panel), lag / 4)
  before <- findInterval(key - lag - reach, key, left.open = TRUE)
  count <- findInterval(key - lag + reach, key) - before
  list(then = sequence(count, before + 1L), now = rep(now, count))
}

# Where a cell pools nearby times, the mean time of its observations less its own.
time_offsets <- function(panel, times, observations, cells) {
  if (has_discrete_times(panel)) {
    return(numeric(cells))
  }
  total <- function(x) sum_by(observations$weight * x, observations$cell, cells)
  total(panel$time[observations$interview]) / total(1) - times
}

# How far curves, given one after another at `times`, move over small `offsets` from those times.
time_drift <- function(times, curves, offsets) {
  after <- pmin(seq_along(times) + 1L, length(times))
  before <- pmax(seq_along(times) - 1L, 1L)
  curves <- matrix(curves, length(times))
  drift <- offsets * c(curves[after, ] - curves[before, ]) / (times[after] - times[before])
  replace(drift, !is.finite(drift), 0)
}
