# The look that all plots share: legible in print, in greyscale and with colour blindness.

# Okabe and Ito's colours, in an order whose neighbours differ in lightness.
plot_colours <- c("#004C82", "#E07B00", "#009E73", "#000000", "#CC79A7", "#56B4E9")
plot_linetypes <- c("solid", "42", "12", "4212", "82", "22")
plot_shapes <- c(16, 17, 15, 18, 1, 2)

# One legend in which each of `groups` has its own colour, line type and point shape.
group_scales <- function(groups, title) {
  count <- length(groups)
  rows <- min(count, ceiling(sum(nchar(groups, "width") + 9) / 80))
  guide <- ggplot2::guide_legend(nrow = rows, byrow = TRUE)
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
      legend.position = "bottom",
      legend.key.width = ggplot2::unit(2.4, "lines"),
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30")
    )
}

# Few enough labels for small panels, and no half years. Dates are long, so they slant.
time_scale <- function(time) {
  if (!is.numeric(time) || is.object(time)) {
    return(ggplot2::guides(x = ggplot2::guide_axis(angle = 45)))
  }
  breaks <- pretty(time, n = 4)
  whole <- all(time == round(time))
  breaks <- breaks[breaks >= min(time) & breaks <= max(time) & (!whole | breaks == round(breaks))]
  ggplot2::scale_x_continuous(
    breaks = if (length(breaks) > 1) breaks else unique(range(time)),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# The rows of some columns as one factor, in the order in which `order` first meets them.
label_factor <- function(table, separator, order = seq_len(nrow(table))) {
  if (ncol(table) == 0) {
    return(factor(character(nrow(table))))
  }
  labels <- row_labels(table, separator)
  factor(labels, unique(labels[order]))
}

# Breaks long names after a colon or at spaces, so that they fit above a small panel.
wrap_labels <- function(labels, width) {
  labels <- as.character(labels)
  distinct <- unique(labels)
  wrapped <- vapply(distinct, function(label) {
    if (nchar(label, "width") <= width) {
      return(label)
    }
    parts <- strsplit(sub(":", ":\n", label, fixed = TRUE), "\n", fixed = TRUE)[[1]]
    paste(strwrap(parts, width + 1), collapse = "\n")
  }, "", USE.NAMES = FALSE)
  wrapped[match(labels, distinct)]
}
