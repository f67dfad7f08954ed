# One period's estimates as a forest plot: a line of the figure for each pair, share or term.

# In panels, each would be alone. Means have units of their own, and an intercept's size would
# hide the other coefficients.
suits_forest <- function(figure, scales) {
  own_units <- any(exact_names(figure) %in% c("mean", "quantile", marginal_measure$name)) ||
    any(is_intercept(figure))
  length(figure$periods) == 1 && count_rows(figure$quantity) > 1 &&
    (identical(scales, "fixed") || is.null(scales) && (figure$measure$log || !own_units))
}

forest_plot <- function(figure, notes, overlay, ncol) {
  overlay <- overlay_columns(figure, overlay)
  apart <- setdiff(names(figure$groups), overlay)
  panels <- count_rows(figure$groups[apart])
  ncol <- check_count(ncol %||% panel_columns(panels), "ncol")
  frame <- figure$values
  frame$panel <- group_factor(figure, apart, title_width(ncol, 50), titled = TRUE)
  frame$group <- group_factor(figure, overlay, 40, titled = FALSE)
  text <- quantity_labels(figure)
  quantity <- key_factor(figure$quantity, text, " \u00d7 ", quantity_ranks(figure))
  frame$time <- as.integer(quantity)
  lines <- nlevels(quantity) * ceiling(panels / ncol)
  names <- levels(quantity)
  names <- if (lines > 14) shorten_labels(names, 56) else wrap_labels(names, 36)
  span <- paste0(when_title(figure), ": ", figure$periods)
  ggplot2::ggplot(frame, ggplot2::aes(.data$time, .data$estimate, colour = .data$group)) +
    plot_theme(if (lines > 14) Inf else panels) +
    group_scales(levels(frame$group), legend_title(figure, overlay)) +
    c(null_layer(figure, frame), point_layers(frame)) +
    list(if (length(apart) > 0) ggplot2::facet_wrap("panel", ncol = ncol)) +
    ggplot2::scale_x_reverse(
      breaks = seq_along(names), labels = names, minor_breaks = NULL, expand = c(0, 0.5)
    ) +
    value_scale(figure$measure$log, if (ncol > 1) 3 else 6) +
    ggplot2::coord_flip() +
    ggplot2::labs(
      x = NULL, y = value_title(figure), subtitle = span,
      caption = plot_caption(c(notes, doubt_notes(frame), figure$notes))
    )
}
