# The look that all plots share: legible in print, in greyscale and with colour blindness. A theme
# or default colours that the user has set come first.

# Okabe and Ito's hues. The first three, which may share a panel, differ in lightness too.
plot_colours <- c("#003868", "#DB8400", "#007657", "#000000", "#CC79A7", "#56B4E9")
plot_linetypes <- c("solid", "42", "12", "4212", "82", "22")
# None is hollow or a cross, which mark doubtful rows.
plot_shapes <- c(16, 17, 15, 18, 8, 3)

has_chosen_theme <- function() {
  !isTRUE(all.equal(ggplot2::theme_get(), ggplot2::theme_grey()))
}

# ggplot2 keeps default colours in options, and from version 4 in the theme.
has_chosen_colours <- function() {
  theme <- ggplot2::theme_get()
  chosen <- lapply(c("colour", "fill"), function(aesthetic) {
    getOption(paste0("ggplot2.discrete.", aesthetic)) %||%
      theme[[paste0("palette.", aesthetic, ".discrete")]]
  })
  any(lengths(chosen) > 0)
}

# One legend in which each of `groups` has its own colour, line type and point shape. Its title is
# a label and not the scales' name, and a blank layer holds the groups in their order, so that users
# can replace the title or a scale and keep one legend. Add it before the other layers.
group_scales <- function(groups, title) {
  count <- length(groups)
  # A key is as wide as about eight letters, and 60 letters fit a narrow figure.
  widest <- max(nchar(unlist(strsplit(groups, "\n", fixed = TRUE)), "width"), 0) + 8
  guide <- if (has_level_legend()) {
    beside <- count * widest + sum(nchar(title, "width")) <= 50
    titled_guide(
      ggplot2::guide_legend, if (beside) "left" else "top",
      nrow = ceiling(count / max(1, 60 %/% widest)), byrow = TRUE
    )
  } else {
    ggplot2::guide_legend()
  }
  if (!is.null(title)) title <- wrap_labels(title, if (has_level_legend()) 50 else 20)
  scale <- function(make, ...) make(..., limits = groups, guide = guide)
  manual <- function(aesthetic, values) {
    scale(ggplot2::scale_discrete_manual, aesthetic, values = rep_len(values, count))
  }
  colours <- if (has_chosen_colours()) {
    scale(ggplot2::scale_colour_discrete)
  } else if (count <= length(plot_colours)) {
    manual("colour", plot_colours)
  } else {
    scale(ggplot2::scale_colour_viridis_d, end = 0.85)
  }
  mapping <- ggplot2::aes(colour = .data$group, linetype = .data$group, shape = .data$group)
  list(
    colours, manual("linetype", plot_linetypes), manual("shape", plot_shapes),
    ggplot2::geom_blank(mapping, data.frame(group = factor(groups, groups)), inherit.aes = FALSE),
    ggplot2::labs(colour = title, linetype = title, shape = title),
    if (count == 1 && is.null(title)) ggplot2::theme(legend.position = "none")
  )
}

# Whether the legend lies above or below the panels.
has_level_legend <- function() {
  !has_chosen_theme() || any(ggplot2::theme_get()[["legend.position"]] %in% c("top", "bottom"))
}

# A guide with its title at `position`, and for a colour bar its width and height in lines.
# From version 3.5, ggplot2 takes these as a theme.
titled_guide <- function(guide, position, bar = NULL, byrow = FALSE, ...) {
  bar <- lapply(bar, ggplot2::unit, "lines")
  if (!"theme" %in% names(formals(guide))) {
    names(bar) <- c("barwidth", "barheight")[seq_along(bar)]
    return(do.call(guide, c(list(title.position = position, byrow = byrow, ...), bar)))
  }
  names(bar) <- c("legend.key.width", "legend.key.height")[seq_along(bar)]
  settings <- c(list(legend.title.position = position, legend.byrow = byrow), bar)
  guide(theme = do.call(ggplot2::theme, settings), ...)
}

# Up to 28 panels fit an upright page in four columns, each wide enough for its names.
panel_columns <- function(panels) {
  if (panels <= 3) panels else min(ceiling(sqrt(panels)), max(4, ceiling(sqrt(0.57 * panels))))
}

has_small_text <- function(panels) {
  panels > 9
}

# The package's look or the user's, with what the layout needs in either.
plot_theme <- function(panels = 1) {
  small <- has_small_text(panels)
  look <- if (has_chosen_theme()) chosen_look(small) else own_look(small)
  look + ggplot2::theme(
    # A label at a panel's end clears that of the next.
    panel.spacing.y = ggplot2::unit(if (small) 0.6 else 0.75, "lines"),
    strip.clip = "off",
    strip.text.y = ggplot2::element_text(
      angle = 0, hjust = 0, margin = ggplot2::margin(0, 2, 0, 4)
    ),
    legend.key.width = ggplot2::unit(2.4, "lines"),
    plot.caption = ggplot2::element_text(hjust = 0, size = 7.5),
    plot.caption.position = "plot"
  )
}

chosen_look <- function(small) {
  look <- ggplot2::theme_get()
  if (!small) return(look)
  look + ggplot2::theme(text = ggplot2::element_text(size = look[["text"]]$size * 9 / 11))
}

own_look <- function(small) {
  ggplot2::theme_bw(base_size = if (small) 9 else 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey94", linewidth = 0.3),
      panel.border = ggplot2::element_rect(colour = "grey70", fill = NA),
      panel.spacing.x = ggplot2::unit(0.6, "lines"),
      strip.background = ggplot2::element_blank(),
      strip.text = ggplot2::element_text(margin = ggplot2::margin(1, 0, 2, 0)),
      axis.text = ggplot2::element_text(colour = "grey15"),
      legend.position = "bottom",
      legend.margin = ggplot2::margin(),
      plot.caption = ggplot2::element_text(colour = "grey30"),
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
