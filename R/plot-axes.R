# Axes whose labels stay apart, within a panel and from those of its neighbours.

# The digits that fit along a `panel` and in the `gap` to the next, in a figure 6.5 inches wide. Its
# labels take `beside` points in all, and `between` points more for each of the `columns`.
panel_digits <- function(columns, small, beside = 55, between = 0) {
  gap <- 5 + between
  points <- c(panel = (468 - beside) / columns - gap, gap = if (columns > 1) gap else Inf)
  points / if (small) 4.6 else 5.6
}

# Ticks stand at the waves. Dates and words are long, so they slant. `room` is from panel_digits().
time_scale <- function(time, label = as.character, room = panel_digits(1, FALSE)) {
  slanted <- ggplot2::guide_axis(angle = 45, check.overlap = TRUE)
  times <- sort(unique(time))
  # Groups stand side by side at a single time, and need room on both sides.
  expand <- if (length(times) == 1) ggplot2::expansion(mult = 0.6) else ggplot2::waiver()
  if (!is.numeric(time) || is.object(time)) {
    breaks <- spaced_times(times, 4 * 1.1 * diff(range(as.double(times))) / room[["panel"]])
    scale <- if (inherits(time, "Date")) ggplot2::scale_x_date else ggplot2::scale_x_datetime
    guide <- if (length(times) > 1) slanted else ggplot2::waiver()
    return(scale(breaks = breaks, labels = format(breaks), expand = expand, guide = guide))
  }
  if (mean(label(times) != as.character(times)) > 0.5) {
    return(ggplot2::scale_x_continuous(
      breaks = times, labels = label(times), expand = expand, guide = slanted
    ))
  }
  breaks <- time_breaks(times, room)
  guide <- ggplot2::guide_axis(check.overlap = TRUE, angle = if (is.null(breaks)) 90)
  ggplot2::scale_x_continuous(
    breaks = breaks %||% unique(range(times)), labels = time_numbers, expand = expand, guide = guide
  )
}

time_numbers <- function(times) {
  format(times, digits = 6, trim = TRUE, drop0trailing = TRUE, scientific = 4)
}

# The first of some sorted times, and each that lies at least `gap` after the last one chosen.
spaced_times <- function(times, gap) {
  at <- as.double(times)
  times[unique(Reduce(
    function(last, k) if (at[k] - at[last] >= gap) k else last, seq_along(at), accumulate = TRUE
  ))]
}

odds_scale <- function(logs) {
  ggplot2::scale_x_continuous(
    breaks = unique(logs), labels = axis_numbers(signif(exp(unique(logs)), 3)),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# Times whose labels leave a digit's space between them, also from one panel to the next: all of
# them, or else the round ones, or else evenly spaced ones. Very many times are not waves, and any
# round values will do. NULL if not even two labels fit.
time_breaks <- function(times, room) {
  if (length(times) == 1) return(times)
  ends <- range(times)
  span <- 1.1 * diff(ends)
  fits <- function(breaks) {
    if (length(breaks) < 2) return(FALSE)
    gaps <- room[["panel"]] * diff(c(breaks, breaks[1] + span)) / span
    gaps[length(gaps)] <- gaps[length(gaps)] + room[["gap"]]
    min(gaps) >= max(nchar(time_numbers(breaks))) + 1
  }
  sets <- lapply(c(4:2, 5:6, 10), function(count) {
    breaks <- pretty(ends, count)
    whole <- all(times == round(times))
    breaks[breaks >= ends[1] & breaks <= ends[2] & (!whole | breaks == round(breaks))]
  })
  # Two labels are farthest from their neighbours a quarter of the way in from each end.
  quarters <- ends + c(1, -1) * diff(ends) / 4
  two <- lapply(Filter(length, sets), function(breaks) {
    unique(vapply(quarters, function(at) breaks[which.min(abs(breaks - at))], 0))
  })
  waves <- Filter(function(breaks) length(times) > 40 || all(breaks %in% times), c(sets[1:5], two))
  spaced <- spaced_times(times, (max(nchar(time_numbers(times))) + 1) * span / room[["panel"]])
  Find(fits, c(list(times), waves, list(spaced, spaced[-length(spaced)], ends)))
}

# Periods stand at whole numbers. Their names wrap, and slant if even their words are too long.
period_scale <- function(periods, room) {
  width <- floor(1.15 * room[["panel"]] / length(periods)) - 1
  wrapped <- wrap_labels(periods, width)
  fits <- max(nchar(unlist(strsplit(wrapped, "\n", fixed = TRUE)), "width"), 0) <= width
  ggplot2::scale_x_continuous(
    breaks = seq_along(periods), labels = if (fits) wrapped else shorten_labels(periods, 20),
    limits = c(0.5, length(periods) + 0.5), expand = c(0, 0), minor_breaks = NULL,
    guide = ggplot2::guide_axis(angle = if (!fits) 45)
  )
}

# At most `count` labels.
value_scale <- function(log, count = 5) {
  scale <- if (log) ggplot2::scale_y_log10 else ggplot2::scale_y_continuous
  scale(
    breaks = function(ends) (if (log) log_breaks else round_breaks)(ends, count),
    labels = if (log) axis_numbers else function(x) format(x, trim = TRUE, scientific = 4),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# The finest round values of which at most `count` lie between `ends`, but two if possible.
round_breaks <- function(ends, count) {
  if (!all(is.finite(ends)) || diff(ends) <= 0) return(ends[1])
  steps <- c(outer(c(1, 2, 5), 10^(floor(log10(diff(ends))) + -1:1)))
  sets <- lapply(steps, function(step) {
    multiples <- floor(ends[1] / step):ceiling(ends[2] / step)
    step * multiples[step * multiples >= ends[1] & step * multiples <= ends[2]]
  })
  at <- Position(function(breaks) length(breaks) <= count, sets)
  if (length(sets[[at]]) > 1 || at == 1) return(sets[[at]])
  finer <- sets[[at - 1]]
  finer[(seq_along(finer) - which.min(abs(finer))) %% 2 == 0]
}

# The same for ratios, with 1 among them.
log_breaks <- function(ends, count) {
  if (ends[2] / ends[1] < 3) return(round_breaks(ends, count))
  ladders <- list(2^(-4:5), c(outer(c(1, 3), 10^(-9:9))), 10^(-9:9), 100^(-5:5), 1e4^(-3:3))
  if (ends[1] < 0.1 || ends[2] > 60) ladders <- ladders[-1]
  inside <- lapply(ladders, function(ladder) ladder[ladder >= ends[1] & ladder <= ends[2]])
  at <- Position(function(breaks) length(breaks) <= count, inside, nomatch = length(inside))
  if (length(inside[[at]]) > 1) return(inside[[at]])
  if (at == 1) return(round_breaks(ends, count))
  finer <- inside[[at - 1]]
  finer[(seq_along(finer) - which.min(abs(log(finer)))) %% 2 == 0]
}

axis_numbers <- function(x) {
  vapply(x, format, "", digits = 6, big.mark = big_mark(), scientific = 4)
}

axis_span <- function(ends, word) {
  paste(axis_numbers(signif(ends, 2)), collapse = paste0(" ", word, " "))
}
