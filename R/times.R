# The times of a result, and the interviews that count towards each.
#
# Each time has a window whose width depends on the panel alone, so that what a row holds does not
# depend on which other times are asked for.

time_rules <- list(
  # Pooled times are reported at about this many points.
  grid_points = 25L,
  # With no more distinct times than this, that grid would pool next to nothing.
  few_times = 40L,
  # More times than that are waves if most have this many interviews, and are not mere ties among
  # many interviews: they have this share of the people, or as many interviews as there are times.
  wave_interviews = 50L, wave_share = 0.25,
  # A time as printed, such as 2019.083, misses its wave by less than this share of a gap.
  printed = 0.01
)

# How far apart two recorded times can be through rounding alone, as when one file of a survey holds
# them in single precision. Dates are exact.
time_rounding <- function(panel) {
  span <- diff(range(panel$time))
  single <- if (has_dates(panel)) 0 else min(1e-6 * max(abs(panel$time)), 1e-4 * span)
  max(sqrt(.Machine$double.eps) * span, single)
}

has_dates <- function(panel) {
  !is.null(panel[["time_scale"]]) && panel$time_scale$kind != "number"
}

# The sorted times of interviews, with those that agree but for rounding as one.
distinct_times <- function(panel) {
  times <- observed_values(panel$time)
  times[c(TRUE, diff(times) > time_rounding(panel))]
}

# Whether each time is reported by itself, and not pooled with its neighbours.
has_discrete_times <- function(panel) {
  times <- distinct_times(panel)
  if (length(times) <= time_rules$few_times) {
    return(TRUE)
  }
  usual <- stats::median(tabulate(findInterval(panel$time, times)))
  usual >= time_rules$wave_interviews &&
    usual >= min(length(times), time_rules$wave_share * length(unique(panel$person)))
}

default_times <- function(panel) {
  if (has_discrete_times(panel)) {
    return(distinct_times(panel))
  }
  limits <- range(panel$time)
  times <- as.double(pretty(limits, n = time_rules$grid_points))
  times[times >= limits[1] & times <= limits[2]]
}

# The least gap between two times. A single time has only its own size to go by.
shortest_gap <- function(panel) {
  times <- distinct_times(panel)
  if (length(times) > 1) min(diff(times)) else 1e-4 * abs(times) + .Machine$double.xmin
}

# Half the width of a time's window: half a step of default_times() if times are pooled, and
# otherwise no more than rounding.
time_reach <- function(panel) {
  if (has_discrete_times(panel)) printed_reach(panel) else min(diff(default_times(panel))) / 2
}

printed_reach <- function(panel) {
  gap <- shortest_gap(panel)
  min(max(time_rules$printed * gap, 2 * time_rounding(panel)), gap / 2)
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
  if (has_dates(panel) && all(grepl("^[0-9]{4}$", trimws(value_text(times))))) {
    coded <- waves_of_years(panel, coded)
  }
  sort(unique(coded))
}

# The `breaks` argument, each a little early for the sake of rounding.
resolve_breaks <- function(panel, breaks) {
  if (length(breaks) == 0) {
    return(numeric())
  }
  coded <- if (!anyNA(breaks)) code_time(panel, breaks) - time_rounding(panel)
  limits <- range(panel$time)
  if (is.null(coded) || !all(limits[1] < coded & coded < limits[2]) || length(coded) > 100) {
    abort_input(c(
      "{.arg breaks} must be at most 100 times, each with interviews before it and from it on.",
      i = "{.field {panel$time_name}} runs from
           {paste(time_text(panel$time_scale, limits), collapse = ' to ')}."
    ), "mixedsurvey_error_times")
  }
  observed_values(coded)
}

# Among dates, a year stands for its wave if it has just one, and otherwise for its first day.
waves_of_years <- function(panel, years) {
  waves <- if (has_discrete_times(panel)) distinct_times(panel) else numeric()
  held <- as.POSIXlt(restore_time(panel, waves))$year + 1900
  found <- match(years, replace(held, held %in% held[duplicated(held)], NA))
  unmatched <- unique(years[is.na(found)])
  if (length(unmatched) > 0) {
    inform_input(c(
      "Reading {first_few(unmatched)} in {.arg times} as 1 January: {.field {panel$time_name}} is in
       dates, and has no single wave in {cli::qty(length(unmatched))}{?that year/those years}.",
      i = "For another day give a date, as in {.code as.Date(\"{unmatched[1]}-07-01\")}."
    ), "mixedsurvey_message_times")
  }
  ifelse(is.na(found), date_years(as.Date(paste0(years, "-01-01"))), waves[found])
}

# Where each of the texts `given` is among the `labels` of a result's times or groups, or NA. As in
# `times`, a number may be as it is printed, and a year stands for the only date in it.
match_labels <- function(given, labels) {
  numbers <- parse_numbers(labels)
  reach <- time_rules$printed * min(diff(sort(numbers)), Inf)
  vapply(given, function(text) {
    near <- abs(numbers - parse_numbers(text)) <= min(reach, 1e-3 * abs(parse_numbers(text)))
    in_year <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", labels) & substr(labels, 1, 4) == text
    found <- if (text %in% labels) match(text, labels) else which(near | in_year)
    if (length(found) == 1) found else NA_integer_
  }, 0L, USE.NAMES = FALSE)
}

check_lag <- function(panel, lag) {
  if (is.null(lag)) {
    return(0)
  }
  if (inherits(lag, "difftime")) lag <- duration_in_time(panel, lag)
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

# A duration in the panel's units. Plain numbers have no known units, and it is then left as it is.
duration_in_time <- function(panel, duration) {
  if (has_dates(panel)) {
    return(as.double(duration, units = "days") / days_per_year)
  }
  units <- panel$time_scale$units
  if (is.null(units)) duration else as.double(duration, units = units)
}

# How far the time between two interviews may be from `lag`. Waves and coarse times, such as whole
# years, must match it; fine ones need only be near to it.
lag_reach <- function(panel, lag) {
  gap <- shortest_gap(panel)
  if (gap < lag / 8 && !has_discrete_times(panel)) {
    return(min(time_reach(panel), lag / 4))
  }
  if (!has_dates(panel)) {
    return(min(printed_reach(panel), lag / 4))
  }
  # Months and years differ in length, and the same wave falls on other days in other years.
  half_day <- if (panel$time_scale$kind == "date") 0.501 / days_per_year else 0
  min(max(gap / 4, half_day), lag / 8)
}

# The default times that lie at least `lag` after the first interview.
lagged_times <- function(panel, lag) {
  times <- default_times(panel)
  times[times - lag >= min(panel$time) - max(time_reach(panel), lag_reach(panel, lag))]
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
  reach <- (1 + 1e-6) * lag_reach(panel, lag)
  before <- findInterval(key - lag - reach, key, left.open = TRUE)
  count <- findInterval(key - lag + reach, key) - before
  list(then = sequence(count, before + 1L), now = rep(now, count))
}

# For each time of a question, why the survey has nothing there in any group, or NA.
unobserved_times <- function(panel, question) {
  times <- question$times
  reach <- time_reach(panel)
  nearest_of <- function(held) held[nearest_index(times + 1e-6 * reach, held)]
  lacks <- function(held) abs(nearest_of(held) + 1e-6 * reach - times) > reach
  reasons <- rep(NA_character_, length(times))
  if (question$lag > 0) {
    paired <- observed_values(panel$time[question$sample$now])
    apart <- paste("no two interviews of a person are", format(question$lag), "apart")
    if (length(paired) == 0) {
      return(rep(paste0(apart, usual_gap_text(panel)), length(times)))
    }
    reasons[lacks(paired)] <- paste(apart, "and end at that", panel$time_name)
  }
  held <- observed_values(panel$time)
  nearest <- time_text(panel$time_scale, nearest_of(held))
  text <- paste0("no interview is at that ", panel$time_name, "; the nearest is at ", nearest)
  ifelse(lacks(held), text, reasons)
}

usual_gap_text <- function(panel) {
  gaps <- diff(panel$time)[diff(panel$person) == 0]
  if (length(gaps) == 0) {
    return("; nobody has more than one")
  }
  usual <- format(stats::quantile(gaps, 0.5, type = 1, names = FALSE), digits = 3)
  paste0("; the usual gap is ", usual, if (has_dates(panel)) " years")
}

# How far curves, given one after another at `times`, move over small `offsets` from those times.
time_drift <- function(times, curves, offsets) {
  after <- pmin(seq_along(times) + 1L, length(times))
  before <- pmax(seq_along(times) - 1L, 1L)
  curves <- matrix(curves, length(times))
  drift <- offsets * c(curves[after, ] - curves[before, ]) / (times[after] - times[before])
  replace(drift, !is.finite(drift), 0)
}
