# Which rows of a figure share a panel, and how the panels are arranged and titled.

# The most groups whose bands can be told apart in one panel.
most_overlaid <- 3L

# Each row's place among the distinct rows of `keys`, in the order of `ranks`.
key_places <- function(keys, ranks = keys) {
  id <- match_rows(keys, keys)
  match(id, unique(id[do.call(order, c(unname(as.list(ranks)), list(id)))]))
}

# The same as a factor, named by `text`. Rows stay apart even if their labels agree.
key_factor <- function(keys, text, separator, ranks = keys) {
  if (ncol(keys) == 0) return(factor(character(nrow(keys))))
  place <- key_places(keys, ranks)
  levels <- seq_len(max(place))
  factor(place, levels, make.unique(row_labels(text, separator)[match(levels, place)], " "))
}

# Pairs, variables and terms keep the table's order.
quantity_ranks <- function(shown) {
  keys <- shown$quantity
  list(match_rows(keys, keys[1]), match_rows(keys, keys))
}

# Each row's pair, variable or term as a factor of titles.
quantity_factor <- function(figure, width, most = 3) {
  text <- quantity_labels(figure)
  if (length(text) == 2) text[[2]] <- paste0("\u00d7\u00a0", text[[2]])
  key_factor(figure$quantity, lapply(text, wrap_labels, width, most), "\n", quantity_ranks(figure))
}

group_factor <- function(figure, columns, width, titled) {
  keys <- figure$groups[columns]
  text <- label_groups(figure$about, keys, titled)
  if (titled) return(key_factor(keys, lapply(text, wrap_labels, width), "\n"))
  key_factor(keys, list(wrap_labels(row_labels(text), width)), "")
}

count_rows <- function(keys) {
  if (ncol(keys) == 0) 1L else nrow(distinct_rows(keys))
}

# The group columns that share a panel: by default as many as leave each group legible.
overlay_columns <- function(figure, overlay) {
  by <- names(figure$groups)
  if (!is.null(overlay)) {
    if (!is.character(overlay) || !all(overlay %in% by)) {
      abort_argument(overlay, "overlay", paste0("among the group columns (", toString(by), ")"))
    }
    return(unique(overlay))
  }
  # Periods and a single time have no bands to overlap.
  banded <- is.null(figure$periods) && length(unique(figure$values$time)) > 1
  most <- if (banded) most_overlaid else length(plot_colours)
  few <- count_rows(figure$groups[figure$quantile]) <= length(plot_colours)
  overlay <- if (few) figure$quantile else character()
  for (column in setdiff(by, overlay)) {
    if (count_rows(figure$groups[c(overlay, column)]) <= most) overlay <- c(overlay, column)
  }
  overlay
}

# The `frame` to draw, with the factors `quantity`, `apart` (groups in panels of their own), `panel`
# (both) and `group` (overlaid); the `facets`, and how many `rows` and `columns` they have; and
# the points that labels take `beside` the panels and `between` them.
trajectory_layout <- function(figure, overlay, scales, ncol) {
  if (!is.null(ncol)) ncol <- check_count(ncol, "ncol")
  overlay <- overlay_columns(figure, overlay)
  layout <- arrange_panels(figure, setdiff(names(figure$groups), overlay), scales, ncol)
  layout$frame$group <- group_factor(figure, overlay, 40, titled = FALSE)
  layout$legend <- legend_title(figure, overlay)
  layout
}

legend_title <- function(figure, overlay) {
  if (length(overlay) > 0) toString(group_titles(figure$about, overlay))
}

arrange_panels <- function(figure, apart, scales, ncol) {
  own_scales <- identical(scales, "free_y")
  shared <- figure$measure$shared_axis || count_rows(figure$quantity) == 1
  scales <- scales %||% if (shared) "fixed" else "free_y"
  scales <- check_choice(scales, "scales", c("fixed", "free_y"))
  if (!is.null(ncol)) return(wrapped_panels(figure, apart, scales, ncol))
  if (all(length(apart) == 0, !own_scales, fills_pair_grid(figure))) {
    pair_grid(figure, scales)
  } else if (min(count_rows(figure$groups[apart]), count_rows(figure$quantity)) > 1) {
    group_grid(figure, apart, scales)
  } else {
    wrapped_panels(figure, apart, scales, ncol)
  }
}

panel_frame <- function(figure, apart, quantity_width, group_width) {
  frame <- figure$values
  frame$quantity <- quantity_factor(figure, quantity_width)
  frame$apart <- group_factor(figure, apart, group_width, titled = TRUE)
  strips <- frame[c("quantity", if (length(apart) > 0) "apart")]
  frame$panel <- key_factor(strips, strips, "\n")
  frame
}

# The letters that fit above each of `columns` panels, if `total` fit above them all.
title_width <- function(columns, total = 80) {
  max(10, min(40, total %/% columns))
}

wrapped_panels <- function(figure, apart, scales, ncol) {
  panels <- count_rows(cbind(figure$quantity, figure$groups[apart]))
  columns <- ncol %||% panel_columns(panels)
  width <- title_width(columns, if (panels > 9) 96 else 72)
  list(
    frame = panel_frame(figure, apart, width, width),
    facets = ggplot2::facet_wrap("panel", ncol = columns, scales = scales),
    rows = ceiling(panels / columns), columns = columns,
    beside = if (scales == "fixed") 55 else 25, between = if (scales == "fixed") 0 else 28
  )
}

# A row for each pair or variable and a column for each group, or the reverse if groups are many.
group_grid <- function(figure, apart, scales) {
  counts <- c(count_rows(figure$quantity), count_rows(figure$groups[apart]))
  turned <- counts[2] > max(6, counts[1]) && scales == "fixed"
  down <- 1 + turned
  across <- 2 - turned
  widths <- replace(rep(title_width(counts[across]), 2), down, if (counts[down] > 10) 40 else 24)
  sides <- ggplot2::vars(.data$quantity, .data$apart)
  list(
    frame = panel_frame(figure, apart, widths[1], widths[2]),
    facets = ggplot2::facet_grid(sides[down], sides[across], scales = scales),
    rows = counts[down], columns = counts[across], beside = 150, between = 0
  )
}

# Above many panels, titles would take more room than the curves.
fills_pair_grid <- function(figure) {
  pairs <- count_rows(figure$quantity)
  sides <- lengths(lapply(figure$quantity, unique))
  length(sides) == 2 && pairs > 9 && pairs >= prod(sides) / 3
}

# A column for each first variable and a row for each second, so that each is named once. Without a
# lag the pairs fill the lower triangle, which touches both axes.
pair_grid <- function(figure, scales) {
  axes <- pair_axes(figure)
  if (!is.null(figure$about$lag)) axes$var1$labels <- paste(axes$var1$labels, "(earlier)")
  columns <- length(axes$var1$labels)
  upright <- columns > 7
  side <- function(axis, width) {
    factor(axis$place, seq_along(axis$labels), make.unique(wrap_labels(axis$labels, width, 4), " "))
  }
  frame <- panel_frame(figure, character(), Inf, Inf)
  frame$row <- side(axes$var2, if (upright) 36 else 20)
  frame$column <- side(axes$var1, if (upright) 28 else title_width(columns, 90))
  list(
    frame = frame, rows = nlevels(frame$row), columns = columns, beside = 150, between = 0,
    facets = list(
      used_panel_borders(frame[!duplicated(frame$panel), c("row", "column")]),
      ggplot2::facet_grid(
        ggplot2::vars(.data$row), ggplot2::vars(.data$column), scales = scales, switch = "both"
      )
    ),
    theme = ggplot2::theme(
      panel.border = ggplot2::element_blank(), panel.grid.major = ggplot2::element_blank(),
      panel.background = ggplot2::element_blank(), panel.grid.minor = ggplot2::element_blank(),
      panel.spacing.x = ggplot2::unit(0.3, "lines"),
      strip.placement = "outside",
      strip.text.y.left = ggplot2::element_text(
        angle = 0, hjust = 1, margin = ggplot2::margin(0, 3, 0, 3)
      ),
      strip.text.x = if (upright) {
        ggplot2::element_text(angle = 90, hjust = 1)
      } else {
        ggplot2::element_text(vjust = 1)
      }
    )
  )
}

# For `var1` and `var2`, the `labels` of its variables in the outcomes' order, and each row's
# `place` among them.
pair_axes <- function(figure) {
  sides <- lapply(figure$quantity, as.character)
  labels <- figure$about$labels
  variables <- unique(c(rbind(sides[[1]], sides[[2]])))
  variables <- variables[order(match(variable_outcomes(labels, variables), labels$outcomes))]
  lapply(sides, function(side) {
    own <- intersect(variables, side)
    list(place = match(side, own), labels = label_variables(labels, own))
  })
}

# A theme would draw a border round the grid's empty panels too.
used_panel_borders <- function(panels) {
  border <- ggplot2::ggproto("GeomBorder", ggplot2::Geom, draw_panel = function(...) {
    grid::rectGrob(gp = grid::gpar(col = "grey70", fill = NA))
  })
  ggplot2::layer(border, "identity", panels, position = "identity", inherit.aes = FALSE)
}
