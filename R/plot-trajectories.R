# The grid of trajectories: a panel per pair or variable, with groups overlaid or side by side.

# `layers` is a function from the layout's frame to a list of layers. With `context`, groups that
# have panels of their own are compared with the others' lines behind them.
trajectory_plot <- function(figure, layers, notes, overlay, scales, ncol, context = FALSE) {
  layout <- trajectory_layout(figure, overlay, scales, ncol)
  frame <- layout$frame
  others <- if (context && is.null(figure$periods)) context_layer(frame)
  breaks <- if (layout$rows > 4) 3 else if (layout$rows > 2) 5 else 6
  small <- has_small_text(nlevels(frame$panel))
  room <- panel_digits(layout$columns, small, layout$beside, layout$between)
  times <- if (!is.null(figure$along)) {
    odds_scale(frame$time)
  } else if (is.null(figure$periods)) {
    time_scale(frame$time, function(times) when_labels(figure, times), room)
  } else {
    period_scale(figure$periods, room)
  }
  ggplot2::ggplot(frame, ggplot2::aes(.data$time, .data$estimate, colour = .data$group)) +
    list(plot_theme(nlevels(frame$panel)), layout$theme) +
    group_scales(levels(frame$group), layout$legend) +
    c(null_layer(figure, frame), others, layers(frame)) +
    layout$facets +
    times +
    value_scale(figure$measure$log, breaks) +
    ggplot2::labs(
      x = figure$along %||% when_title(figure), y = value_title(figure),
      subtitle = figure$subtitle,
      caption = plot_caption(c(
        notes, doubt_notes(figure$values),
        if (!is.null(others)) "Fine grey lines are the other groups.", figure$notes
      ))
    )
}

value_title <- function(figure) {
  wrap_labels(paste0(estimate_title(figure), if (figure$measure$log) " (log scale)"), 45)
}

# A line at no effect, in each panel where there is such a value.
null_layer <- function(figure, frame) {
  frame <- frame[!is_intercept(figure), ]
  if (is.null(figure$null) || nrow(frame) == 0) return(NULL)
  ggplot2::geom_hline(
    ggplot2::aes(yintercept = .data$null),
    cbind(frame[!duplicated(frame$panel), ], null = figure$null),
    colour = "grey55", linewidth = 0.3
  )
}

# Numbers the unbroken lines, and their stretches that are wholly observed or wholly doubtful.
with_stretches <- function(frame) {
  frame <- frame[order(frame$panel, frame$group, frame$time), ]
  starts <- function(x) c(TRUE, x[-1] != x[-length(x)])
  new_line <- starts(frame$panel) | starts(frame$group) | starts(is.na(frame$estimate))
  frame$line <- cumsum(new_line)
  frame$stretch <- cumsum(new_line | starts(frame$observed))
  frame[!is.na(frame$estimate), ]
}

has_company <- function(id) {
  id %in% id[duplicated(id)]
}

# Moves the groups' points of one time side by side, within `share` of the gap between times.
dodge_groups <- function(frame, share) {
  gap <- ggplot2::resolution(as.double(frame$time), zero = FALSE)
  count <- nlevels(frame$group)
  frame$time <- frame$time + share * gap * (as.integer(frame$group) - (count + 1) / 2) / count
  frame
}

# Bands and lines, paler and marked where they are doubtful. A time that has no observed
# neighbour is a point with a bar, and so is every time if there are too many groups for bands.
trajectory_layers <- function(frame) {
  banded <- nlevels(frame$group) <= most_overlaid
  frame <- with_stretches(frame)
  if (!banded || !any(has_company(frame$line))) frame <- dodge_groups(frame, 0.5)
  joined <- frame$observed & has_company(frame$stretch)
  partial <- has_company(frame$line) & frame$line %in% frame$line[!joined]
  alone <- !banded | (!joined & (frame$observed | !has_company(frame$line)))
  opacity <- c(0.22, 0.12, 0.08)[nlevels(frame$group)]
  curve <- function(rows, id, band, line) {
    rows$id <- rows[[id]]
    limited <- rows[rows$id %in% rows$id[!is.na(rows$lower)], ]
    list(
      if (banded && nrow(limited) > 0) {
        ggplot2::geom_ribbon(
          ggplot2::aes(
            ymin = .data$lower, ymax = .data$upper, group = .data$id,
            fill = ggplot2::after_scale(.data$colour)
          ),
          limited, alpha = band, linetype = 0, na.rm = TRUE, show.legend = line == 1
        )
      },
      if (nrow(rows) > 0) {
        ggplot2::geom_line(
          ggplot2::aes(linetype = .data$group, group = .data$id), rows,
          alpha = line, linewidth = 0.55
        )
      }
    )
  }
  c(
    curve(frame[partial, ], "line", opacity / 3, 0.35),
    curve(frame[joined, ], "stretch", opacity, 1),
    if (banded && nlevels(frame$group) > 1) band_edges(frame[joined, ], "stretch", 0.7),
    if (banded) band_edges(frame[partial, ], "line", 0.3),
    interval_layers(frame[alone, ], frame$observed[alone], all(alone) && !any(frame$observed)),
    doubt_layer(frame, if (any(has_company(frame$line))) 0.9 else 1.5)
  )
}

# Points with bars, side by side at each time or period.
point_layers <- function(frame) {
  frame <- dodge_groups(frame, 0.6)[!is.na(frame$estimate), ]
  c(interval_layers(frame, frame$observed, !any(frame$observed)), doubt_layer(frame, 1.5))
}

doubt_shapes <- c(unseen = 4, thin = 21)

doubt_layer <- function(frame, size) {
  rows <- frame[!frame$observed, ]
  if (nrow(rows) == 0) return(NULL)
  ggplot2::geom_point(
    data = rows, shape = unname(doubt_shapes[rows$doubt]), fill = "white", size = size,
    stroke = 0.4, show.legend = FALSE
  )
}

# Where bands overlap, and in grey, only the line type of its edges tells whose a band is.
band_edges <- function(rows, id, alpha) {
  rows$id <- rows[[id]]
  rows <- rows[rows$id %in% rows$id[!is.na(rows$lower)], ]
  lapply(if (nrow(rows) > 0) c("lower", "upper"), function(limit) {
    ggplot2::geom_path(
      ggplot2::aes(y = .data[[limit]], linetype = .data$group, group = .data$id), rows,
      linewidth = 0.2, alpha = alpha, na.rm = TRUE, show.legend = FALSE
    )
  })
}

# Bars for all of `rows`, and points for those that are `marked`. The legend shows the points, or
# if the figure is `bare` of other keys, the bars.
interval_layers <- function(rows, marked, bare = FALSE) {
  list(
    if (nrow(rows) > 0) {
      ggplot2::geom_linerange(
        ggplot2::aes(ymin = .data$lower, ymax = .data$upper), rows,
        linewidth = 0.35, na.rm = TRUE, show.legend = bare
      )
    },
    if (any(marked)) {
      ggplot2::geom_point(
        ggplot2::aes(shape = .data$group), rows[marked, ], size = 1.3, show.legend = TRUE
      )
    }
  )
}

context_layer <- function(frame) {
  if (nlevels(frame$group) > 1 || !nlevels(frame$apart) %in% 2:8) return(NULL)
  lines <- with_stretches(frame)
  lines <- lines[has_company(lines$line), ]
  panels <- frame[!duplicated(frame$panel), c("quantity", "apart", "panel")]
  others <- merge(lines[c("quantity", "time", "estimate", "line")], panels, "quantity")
  if (nrow(others) == 0) return(NULL)
  ggplot2::geom_path(
    ggplot2::aes(.data$time, .data$estimate, group = .data$line), others[order(others$time), ],
    colour = "grey72", linewidth = 0.25, inherit.aes = FALSE
  )
}

# Direct estimates as points, from the column `direct`.
direct_layer <- function(frame) {
  ggplot2::geom_point(
    ggplot2::aes(y = .data$direct, shape = .data$group), frame[is.finite(frame$direct), ],
    size = 1, alpha = 0.7
  )
}

# What the marks of doubt_layer() mean, as far as there are any.
doubt_notes <- function(values) {
  doubts <- values$doubt[!is.na(values$estimate)]
  c(
    if ("thin" %in% doubts) paste("Open circles rest on thin data:", thin_meaning),
    if ("unseen" %in% doubts) "Crosses are extrapolation (n = 0)."
  )
}
