# The overview of many outcomes: a matrix with a small trajectory in the cell of each pair.
#
# All cells share one panel, so that hundreds of pairs draw quickly. Colour gives the pattern at a
# glance, and the line gives the sign, the change and the interval, in greyscale too.

matrix_keys <- c("down", "across", "column", "row")

matrix_plot <- function(figure, notes, overlay, scales, ncol) {
  check_matrix_request(figure, overlay, scales)
  if (!is.null(ncol)) ncol <- check_count(ncol, "ncol")
  words <- labelled_about(figure$about)
  axes <- pair_axes(figure)
  log <- figure$measure$log
  distance <- function(x) if (log) log(x / figure$null) else x - figure$null
  value_at <- function(x) if (log) exp(x) * figure$null else x + figure$null

  frame <- figure$values
  limits <- c("estimate", "lower", "upper")
  frame[limits] <- lapply(frame[limits], distance)
  # A few wide intervals should not flatten every cell.
  most <- stats::quantile(abs(unlist(frame[limits])), 0.95, na.rm = TRUE)
  reach <- max(abs(frame$estimate), most, 1e-3, na.rm = TRUE)
  facets <- matrix_facets(figure, ncol)
  frame <- cbind(frame, facets$keys)
  # Rows count from the bottom, so that without a lag the pairs fill the lower triangle.
  frame$column <- axes$var1$place
  frame$row <- max(axes$var2$place) + 1 - axes$var2$place
  frame$panel <- match_rows(frame, frame[matrix_keys])
  frame$group <- 1L
  cells <- matrix_cells(frame)
  size <- facets$shape * c(max(frame$row), max(frame$column))
  several <- length(unique(frame$time)) > 1
  key <- paste0(
    "In each cell, ", cell_times(figure),
    ", and the height runs from ", axis_span(value_at(c(-reach, reach)), "to"),
    ", with a line at ", figure$null, ".", if (anyNA(cells$mean)) " Grey cells are undefined."
  )
  frame <- in_cells(frame, reach)
  if (!is.null(figure$periods)) frame$line <- frame$stretch <- seq_len(nrow(frame))
  ggplot2::ggplot(cells, ggplot2::aes(.data$column, .data$row)) +
    matrix_layers(cells, frame, max(size)) +
    list(facets$facets) +
    matrix_scales(axes, size) +
    ggplot2::scale_fill_gradient2(
      low = "#E8923A", mid = "white", high = "#5B9BD0", na.value = "grey90",
      limits = c(-1, 1) * max(abs(cells$mean), 1e-3, na.rm = TRUE),
      breaks = function(ends) distance((if (log) log_breaks else pretty)(value_at(ends), 4)),
      labels = function(x) axis_numbers(value_at(x)),
      guide = titled_guide(
        ggplot2::guide_colourbar, "top", if (has_level_legend()) c(9, 0.6) else c(0.6, 7)
      )
    ) +
    ggplot2::labs(
      x = if (!is.null(words$lag)) "Earlier answer", y = if (!is.null(words$lag)) "Later answer",
      fill = wrap_labels(paste0(estimate_title(figure), if (several) ", on average"), 30),
      caption = plot_caption(c(notes, matrix_doubt_notes(frame), key, figure$notes))
    ) +
    matrix_theme(size)
}

cell_times <- function(figure) {
  ends <- figure$periods %||% unique(when_labels(figure, range(figure$values$time)))
  if (length(ends) == 1) return(paste(when_title(figure), "is", ends))
  if (!is.null(figure$periods)) return(paste("the points are", toString(ends)))
  paste(when_title(figure), "runs from", ends[1], "to", ends[2])
}

check_matrix_request <- function(figure, overlay, scales) {
  if (ncol(figure$quantity) < 2) {
    abort_input(c(
      "A matrix has a cell for each pair of variables, and {.arg x} lacks pairs.",
      i = "Draw means and shares with {.code type = \"trajectory\"}."
    ), "mixedsurvey_error_plot")
  }
  if (length(overlay) > 0 || !identical(scales %||% "fixed", "fixed")) {
    abort_input(
      "A matrix has one scale and shows each group apart: leave out {.arg overlay} and
       {.arg scales}.",
      "mixedsurvey_error_argument"
    )
  }
}

# A matrix for each group: the groups' `keys`, their `facets`, and the `shape` in rows and columns.
# Groups of several columns form a grid.
matrix_facets <- function(figure, ncol) {
  by <- names(figure$groups)
  grid <- length(by) > 1 && is.null(ncol)
  down <- if (grid) by[which.min(lengths(lapply(figure$groups, unique)))]
  keys <- data.frame(
    down = group_factor(figure, down, 16, titled = TRUE),
    across = group_factor(figure, setdiff(by, down), 25, titled = TRUE)
  )
  shape <- unname(vapply(keys, nlevels, 0))
  if (grid) {
    facets <- ggplot2::facet_grid(ggplot2::vars(.data$down), ggplot2::vars(.data$across))
    return(list(keys = keys, facets = facets, shape = shape))
  }
  ncol <- ncol %||% panel_columns(shape[2])
  list(
    keys = keys, facets = if (length(by) > 0) ggplot2::facet_wrap("across", ncol = ncol),
    shape = c(ceiling(shape[2] / ncol), ncol)
  )
}

# A row per cell, with its mean over the observed times, or over all if none is observed.
matrix_cells <- function(frame) {
  parts <- split(frame, frame$panel)
  cells <- frame[match(names(parts), frame$panel), matrix_keys]
  cells$mean <- vapply(parts, function(part) {
    mean(part$estimate[part$observed | !any(part$observed)], na.rm = TRUE)
  }, 0)
  cells$misfit <- vapply(parts, function(part) any(part[["misfit"]]), NA)
  cells
}

# Times and values as positions within their cells.
in_cells <- function(frame, reach) {
  time <- as.double(frame$time)
  span <- diff(range(time))
  frame$time <- frame$column + if (span > 0) 0.84 * ((time - min(time)) / span - 0.5) else 0
  for (name in c("estimate", "lower", "upper")) {
    frame[[name]] <- frame$row + 0.46 * pmin(pmax(frame[[name]] / reach, -1), 1)
  }
  with_stretches(frame)
}

matrix_layers <- function(cells, frame, size) {
  width <- if (size > 15) 0.3 else 0.5
  joined <- has_company(frame$line)
  solid <- frame$observed & has_company(frame$stretch)
  marked <- !solid & (frame$observed | !joined)
  limits <- ggplot2::aes(.data$time, .data$estimate, ymin = .data$lower, ymax = .data$upper)
  line <- function(rows, id, alpha) {
    if (nrow(rows) == 0) return(NULL)
    path <- ggplot2::aes(.data$time, .data$estimate, group = .data[[id]])
    ggplot2::geom_line(path, rows, linewidth = width, alpha = alpha)
  }
  # One polygon layer draws far faster than a ribbon for each cell.
  edge <- frame[joined & !is.na(frame$lower), ]
  back <- edge[rev(seq_len(nrow(edge))), ]
  bands <- rbind(cbind(edge, y = edge$lower), cbind(back, y = back$upper))
  list(
    ggplot2::geom_tile(
      ggplot2::aes(fill = .data$mean),
      width = 1, height = 1, colour = "grey75", linewidth = 0.2
    ),
    ggplot2::geom_segment(
      ggplot2::aes(x = .data$column - 0.42, xend = .data$column + 0.42, yend = .data$row),
      colour = "grey45", linewidth = 0.15
    ),
    ggplot2::geom_polygon(
      ggplot2::aes(.data$time, .data$y, group = .data$line), bands, fill = "black", alpha = 0.18
    ),
    line(frame[joined & frame$line %in% frame$line[!solid], ], "line", 0.3),
    line(frame[solid, ], "stretch", 1),
    ggplot2::geom_linerange(limits, frame[!joined, ], linewidth = width, na.rm = TRUE),
    ggplot2::geom_point(
      ggplot2::aes(.data$time, .data$estimate), frame[marked, ],
      shape = look_up(doubt_shapes, list(frame$doubt[marked]), rep(16, sum(marked))),
      fill = "white", size = 2.5 * width
    ),
    ggplot2::geom_tile(
      data = cells[cells$misfit, ], width = 1, height = 1, fill = NA, colour = "black",
      linewidth = 0.7
    )
  )
}

# A cell is too small for marks on its line, which is pale in their place.
matrix_doubt_notes <- function(frame) {
  joined <- has_company(frame$line)
  meanings <- c(thin = "rest on thin data", unseen = "are extrapolation (n = 0)")
  pale <- meanings[names(meanings) %in% frame$doubt[joined]]
  c(
    if (length(pale) > 0) paste0("Pale lines ", paste(pale, collapse = " or "), "."),
    doubt_notes(frame[!joined, ])
  )
}

# `size` is the number of cells down and across the whole figure.
matrix_scales <- function(axes, size) {
  axis <- function(scale, labels, cells, width) {
    # Crowded axes have room for one line each.
    labels <- if (cells > 12) shorten_labels(labels, 40) else wrap_labels(labels, width)
    scale(breaks = seq_along(labels), labels = as.character(labels), expand = c(0, 0.05))
  }
  list(
    axis(ggplot2::scale_x_continuous, axes$var1$labels, size[2], if (size[2] > 8) 30 else 20),
    axis(ggplot2::scale_y_continuous, rev(axes$var2$labels), size[1], if (size[1] > 7) 36 else 24)
  )
}

matrix_theme <- function(size) {
  plot_theme(if (max(size) > 3) Inf else 1) +
    ggplot2::theme(
      panel.border = ggplot2::element_blank(), panel.grid.major = ggplot2::element_blank(),
      panel.grid.minor = ggplot2::element_blank(), axis.ticks = ggplot2::element_blank(),
      axis.text.x = if (size[2] > 4) {
        ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5)
      } else {
        ggplot2::element_text()
      }
    )
}
