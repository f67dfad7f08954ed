# The look that all plots share: legible in print, in greyscale and with colour blindness.

# Okabe and Ito's hues. The first three, which may share a panel, differ in lightness too.
plot_colours <- c("#003868", "#DB8400", "#007657", "#000000", "#CC79A7", "#56B4E9")
plot_linetypes <- c("solid", "42", "12", "4212", "82", "22")
plot_shapes <- c(16, 17, 15, 18, 1, 2)

# One legend in which each of `groups` has its own colour, line type and point shape.
group_scales <- function(groups, title) {
  count <- length(groups)
  # A key is as wide as about eight letters, and 60 letters fit a narrow figure.
  widest <- max(nchar(unlist(strsplit(groups, "\n", fixed = TRUE)), "width"), 0) + 8
  rows <- ceiling(count / max(1, 60 %/% widest))
  beside <- count * widest + sum(nchar(title, "width")) <= 50
  guide <- ggplot2::guide_legend(
    nrow = rows, byrow = TRUE, title.position = if (beside) "left" else "top"
  )
  if (!is.null(title)) title <- wrap_labels(title, 50)
  scale <- function(aesthetics, values) {
    ggplot2::scale_discrete_manual(
      aesthetics,
      name = title, values = rep_len(values, count), limits = groups, guide = guide
    )
  }
  list(
    if (count <= length(plot_colours)) {
      scale(c("colour", "fill"), plot_colours)
    } else {
      ggplot2::scale_colour_viridis_d(
        name = title, end = 0.85, aesthetics = c("colour", "fill"), limits = groups, guide = guide
      )
    },
    scale("linetype", plot_linetypes),
    scale("shape", plot_shapes),
    if (count == 1 && is.null(title)) ggplot2::theme(legend.position = "none")
  )
}

# Up to 28 panels fit an upright page in four columns, each wide enough for its names.
panel_columns <- function(panels) {
  if (panels <= 3) panels else min(ceiling(sqrt(panels)), max(4, ceiling(sqrt(0.57 * panels))))
}

plot_theme <- function(panels = 1) {
  ggplot2::theme_bw(base_size = if (panels > 9) 9 else 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey94", linewidth = 0.3),
      panel.border = ggplot2::element_rect(colour = "grey70", fill = NA),
      panel.spacing.x = ggplot2::unit(0.6, "lines"),
      strip.background = ggplot2::element_blank(),
      strip.clip = "off",
      strip.text = ggplot2::element_text(margin = ggplot2::margin(1, 0, 2, 0)),
      strip.text.y = ggplot2::element_text(
        angle = 0, hjust = 0, margin = ggplot2::margin(0, 0, 0, 4)
      ),
      axis.text = ggplot2::element_text(colour = "grey15"),
      legend.position = "bottom",
      legend.margin = ggplot2::margin(),
      legend.key.width = ggplot2::unit(2.4, "lines"),
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30", size = 7.5),
      plot.caption.position = "plot",
      plot.margin = ggplot2::margin(5, 10, 5, 5)
    )
}

# Sentences share a line where they fit it whole.
plot_caption <- function(notes, width = 100) {
  add <- function(lines, note) {
    joined <- paste(lines[length(lines)], note)
    fits <- length(lines) > 0 && nchar(joined, "width") <= width
    if (fits) replace(lines, length(lines), joined) else c(lines, strwrap(note, width))
  }
  if (length(notes) > 0) paste(Reduce(add, notes, character()), collapse = "\n")
}

# Few enough labels for small panels, and no half years. Dates and words are long, so they slant.
time_scale <- function(time, label = as.character, count = 4) {
  slanted <- ggplot2::guide_axis(angle = 45, check.overlap = TRUE)
  times <- sort(unique(time))
  # Groups stand side by side at a single time, and need room on both sides.
  expand <- if (length(times) == 1) ggplot2::expansion(mult = 0.6) else ggplot2::waiver()
  if (!is.numeric(time) || is.object(time)) {
    if (length(times) > 1) return(ggplot2::guides(x = slanted))
    scale <- if (inherits(time, "Date")) ggplot2::scale_x_date else ggplot2::scale_x_datetime
    return(scale(breaks = times, labels = format(times), expand = expand))
  }
  if (mean(label(times) != as.character(times)) > 0.5) {
    return(ggplot2::scale_x_continuous(
      breaks = times, labels = label(times), expand = expand, guide = slanted
    ))
  }
  round_times <- function(count) {
    breaks <- pretty(time, count)
    whole <- all(time == round(time))
    breaks[breaks >= min(time) & breaks <= max(time) & (!whole | breaks == round(breaks))]
  }
  enough <- Find(function(breaks) length(breaks) > 1, lapply(count + 0:2, round_times))
  ggplot2::scale_x_continuous(
    breaks = enough %||% unique(range(time)), expand = expand,
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

value_scale <- function(log, count = 5) {
  guide <- ggplot2::guide_axis(check.overlap = TRUE)
  if (!log) return(ggplot2::scale_y_continuous(n.breaks = count, guide = guide))
  ggplot2::scale_y_log10(
    breaks = function(ends) log_breaks(ends, count), labels = axis_numbers, guide = guide
  )
}

# The finest round ratios, 1 among them, of which at most `count` lie between `ends`.
log_breaks <- function(ends, count) {
  if (ends[2] / ends[1] < 3) return(pretty(ends, count - 1))
  ladders <- list(2^(-4:5), c(outer(c(1, 3), 10^(-9:9))), 10^(-9:9), 100^(-5:5), 1e4^(-3:3))
  if (ends[1] < 0.1 || ends[2] > 60) ladders <- ladders[-1]
  inside <- lapply(ladders, function(ladder) ladder[ladder >= ends[1] & ladder <= ends[2]])
  Find(function(breaks) length(breaks) <= count, inside) %||% 1
}

axis_numbers <- function(x) {
  vapply(x, format, "", digits = 4, big.mark = big_mark(), scientific = 4)
}

axis_span <- function(ends, word) {
  paste(axis_numbers(signif(ends, 2)), collapse = paste0(" ", word, " "))
}
