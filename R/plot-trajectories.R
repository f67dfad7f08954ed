# The grid of trajectories: a panel per pair or variable, with groups overlaid.

# The columns before `time` name a row's group.
group_columns <- function(x) {
  setdiff(names(x)[seq_len(match("time", names(x)))], c("time", quantity_columns))
}

# `x` under fixed column names, so that users' names reach ggplot2 only as labels.
trajectory_frame <- function(x, overlay = NULL, by = group_columns(x)) {
  x <- as.data.frame(x)
  quantity <- intersect(quantity_columns, names(x))
  if (nrow(x) == 0 || length(quantity) == 0 ||
    !all(c("time", "estimate", "lower", "upper", "n") %in% names(x))) {
    abort_input(c(
      "There is nothing to plot: {.arg x} has no rows, or has lost some of its columns.",
      i = "Check the condition by which it was subset, and keep all of its columns."
    ), "mixedsurvey_error_plot")
  }
  overlay <- overlay_columns(x, by, overlay)
  apart <- setdiff(by, overlay)
  sorted <- function(keys) do.call(order, c(unname(as.list(keys)), list(seq_len(nrow(x)))))
  first_seen <- list(match_rows(x, x[quantity[1]]), match_rows(x, x[quantity]))
  width <- if (panel_columns(nrow(distinct_rows(x[c(quantity, apart)]))) > 4) 21 else 28
  strips <- list2DF(lapply(x[c(quantity, apart)], wrap_labels, width))
  frame <- data.frame(
    time = x$time, estimate = x$estimate, lower = x$lower, upper = x$upper,
    observed = x$n > 0,
    panel = label_factor(strips, "\n", sorted(c(first_seen, x[apart]))),
    group = label_factor(x[overlay], ", ", sorted(x[overlay]))
  )
  structure(frame, legend = if (length(overlay) > 0) paste(overlay, collapse = ", "))
}

overlay_columns <- function(x, by, overlay) {
  if (is.null(overlay)) {
    return(if (nrow(distinct_rows(x[by])) > length(plot_colours)) by[1] else by)
  }
  if (!is.character(overlay) || !all(overlay %in% by)) {
    abort_argument(overlay, "overlay", paste0("among the group columns (", toString(by), ")"))
  }
  overlay
}

# Numbers the stretches of each trajectory that are wholly observed or wholly extrapolated.
with_stretches <- function(frame) {
  frame <- frame[order(frame$panel, frame$group, frame$time), ]
  starts <- function(x) c(TRUE, x[-1] != x[-length(x)])
  new_line <- starts(frame$panel) | starts(frame$group)
  frame$line <- cumsum(new_line)
  frame$stretch <- cumsum(new_line | starts(frame$observed & !is.na(frame$estimate)))
  frame[!is.na(frame$estimate), ]
}

has_company <- function(id) {
  id %in% id[duplicated(id)]
}

# Bands and lines, paler and crossed where they are extrapolated. A time that has no observed
# neighbour is a point with a bar.
trajectory_layers <- function(frame) {
  frame <- with_stretches(frame)
  joined <- frame$observed & has_company(frame$stretch)
  partial <- has_company(frame$line) & frame$line %in% frame$line[!joined]
  alone <- !joined & (frame$observed | !has_company(frame$line))
  opacity <- if (nlevels(frame$group) > 2) 0.13 else 0.2
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  curve <- function(rows, id, band, line) {
    rows$id <- rows[[id]]
    if (nrow(rows) > 0) {
      list(
        ggplot2::geom_ribbon(
          ggplot2::aes(ymin = .data$lower, ymax = .data$upper, group = .data$id), rows,
          alpha = band, colour = NA
        ),
        ggplot2::geom_line(
          ggplot2::aes(linetype = .data$group, group = .data$id), rows,
          alpha = line, linewidth = 0.55
        )
      )
    }
  }
  dodge <- ggplot2::position_dodge(if (any(has_company(frame$line))) 0 else 0.5)
  c(
    curve(frame[partial, ], "line", opacity / 3, 0.35),
    curve(frame[joined, ], "stretch", opacity, 1),
    if (any(alone)) ggplot2::geom_linerange(limits, frame[alone, ], position = dodge),
    if (any(alone & frame$observed)) {
      ggplot2::geom_point(
        ggplot2::aes(shape = .data$group), frame[alone & frame$observed, ],
        position = dodge
      )
    },
    if (!all(frame$observed)) {
      ggplot2::geom_point(
        data = frame[!frame$observed, ], shape = 4, size = 0.9, position = dodge,
        show.legend = FALSE
      )
    }
  )
}

# Direct estimates as points, from the column `direct`.
direct_layer <- function(frame) {
  ggplot2::geom_point(
    ggplot2::aes(y = .data$direct, shape = .data$group), frame[is.finite(frame$direct), ],
    size = 1, alpha = 0.7
  )
}

trajectory_plot <- function(frame, layers, x, y, notes, zero, scales, ncol) {
  scales <- check_choice(scales, "scales", c("fixed", "free_y"))
  if (!is.null(ncol)) ncol <- check_count(ncol, "ncol")
  if (all(is.na(frame$estimate))) {
    abort_input("There is nothing to plot: every estimate is missing.", "mixedsurvey_error_plot")
  }
  panels <- nlevels(frame$panel)
  ggplot2::ggplot(frame, ggplot2::aes(
    .data$time, .data$estimate,
    colour = .data$group, fill = .data$group
  )) +
    list(if (zero) ggplot2::geom_hline(yintercept = 0, colour = "grey55", linewidth = 0.3)) +
    layers +
    ggplot2::facet_wrap("panel", ncol = ncol %||% panel_columns(panels), scales = scales) +
    time_scale(frame$time) +
    ggplot2::labs(x = x, y = y, caption = if (length(notes) > 0) paste(notes, collapse = "\n")) +
    plot_theme(panels) +
    group_scales(levels(frame$group), attr(frame, "legend"))
}

extrapolation_note <- function(frame) {
  if (!all(frame$observed)) "Crosses and pale bands are extrapolation (n = 0)."
}
