# From a table of estimates to a figure's rows, scale and layout, whatever its measure.

# The most groups whose bands can be told apart in one panel.
most_overlaid <- 3L

# What every figure of a table starts from. `values` has the table's numbers under fixed names, so
# that users' names reach ggplot2 only as labels; `quantity` and `groups` have its keys, and
# `rows` says which of its rows these are.
new_figure <- function(x, labels, rows = seq_len(nrow(x)), measure = NULL, direct = NULL) {
  check_plot_columns(x)
  about <- attr(x, "about")
  about$measure <- measure %||% about$measure
  about$labels <- plot_labels(about$labels, labels)
  keys <- names(attr(x, "stored")$keys)
  by <- keys[seq_len(match("time", keys) - 1)]
  if (identical(about$between, "time")) by <- setdiff(by, "contrast")
  table <- as.data.frame(x)[rows, , drop = FALSE]
  values <- data.frame(table[c("time", "estimate", "lower", "upper")], observed = !table$n %in% 0)
  values$direct <- direct[rows]
  values$misfit <- if (inherits(x, "mixedsurvey_check")) table$misfit %in% TRUE
  quantity <- Filter(function(side) !all(is.na(side)), table[intersect(quantity_columns, keys)])
  measure <- measure_of(about$measure)
  figure <- list(
    values = values, quantity = quantity, groups = table[by], about = about, measure = measure,
    rows = rows, null = measure$null %||% if (!is.null(about$between)) 0
  )
  drop_undefined(if (measure$log) fit_to_log_axis(figure) else figure)
}

check_plot_columns <- function(x, columns = NULL) {
  remedy <- "Choose rows freely, but keep all columns; or draw {.code as.data.frame(x)} yourself."
  if (is.null(attr(x, "about")$measure) || is.null(attr(x, "stored"))) {
    abort_input(c(
      "{.arg x} lacks the attributes that say what it estimates.",
      i = "Compute it again, and plot it before any step that rebuilds the data frame."
    ), "mixedsurvey_error_plot")
  }
  numbers <- c("estimate", "lower", "upper", "n")
  absent <- setdiff(c(names(attr(x, "stored")$keys), numbers, columns), names(x))
  if (length(absent) > 0) {
    abort_input(
      c("{.arg x} lacks the {name_some('column', absent)}, which the plot needs.", i = remedy),
      "mixedsurvey_error_plot"
    )
  }
  text <- c(numbers, "time")[!vapply(unclass(x)[c(numbers, "time")], function(column) {
    is.numeric(unclass(column)) && !is.factor(column) || all(is.na(column))
  }, NA)]
  if (length(text) > 0) {
    abort_input(
      c("{.arg x} lacks numbers in the {name_some('column', text)}.", i = remedy),
      "mixedsurvey_error_plot"
    )
  }
  if (nrow(x) == 0) {
    abort_input(c(
      "There is nothing to plot: {.arg x} has no rows.",
      i = "Check the condition by which it was subset."
    ), "mixedsurvey_error_plot")
  }
}

# A table with an empty cell has a ratio of zero or infinity, and a thin one has limits near them.
# Either would flatten the rest of a log axis.
fit_to_log_axis <- function(figure) {
  values <- figure$values
  points <- intersect(c("estimate", "direct"), names(values))
  extreme <- lapply(values[points], function(x) which(x < 1e-8 | x > 1e8))
  values[points] <- Map(replace, values[points], extreme, NA)
  ends <- range(figure$null, values$estimate, values$direct, na.rm = TRUE) * c(1 / 20, 20)
  drawn <- !is.na(values$estimate)
  cut <- any(drawn & (values$lower < ends[1] | values$upper > ends[2]), na.rm = TRUE)
  values$lower <- pmax(values$lower, ends[1])
  values$upper <- pmin(values$upper, ends[2])
  figure$values <- values
  figure$notes <- c(
    if (any(lengths(extreme) > 0)) "Ratios of zero or infinity are not drawn.",
    if (cut) paste0("Intervals are cut at ", axis_span(ends, "and"), ".")
  )
  figure
}

# Leaves out the pairs or variables that have no estimate at all, and says so.
drop_undefined <- function(figure) {
  known <- !is.na(figure$values$estimate)
  if (!any(known)) {
    abort_input(c(
      "There is nothing to plot: {.arg x} has no such row with a finite estimate.",
      i = "Print it to see why."
    ), "mixedsurvey_error_plot")
  }
  quantity <- match_rows(figure$quantity, figure$quantity)
  kept <- quantity %in% quantity[known]
  dropped <- length(unique(quantity[!kept]))
  noun <- if (ncol(figure$quantity) == 2) "pair" else "variable"
  figure$notes <- c(
    figure$notes,
    if (dropped > 0) paste0("Not shown, being undefined: ", count_of(dropped, noun), "."),
    if (!all(known[kept])) "Gaps have no estimate.",
    if (anyNA(figure$values$lower[known])) "Some estimates have no interval."
  )
  figure$rows <- figure$rows[kept]
  parts <- c("values", "quantity", "groups")
  figure[parts] <- lapply(figure[parts], function(part) part[kept, , drop = FALSE])
  figure
}

# The distinct rows of `keys` as a factor in the order of `ranks`, named by `text`. Rows stay apart
# even if their labels agree.
key_factor <- function(keys, text, separator, ranks = keys) {
  if (ncol(keys) == 0) return(factor(character(nrow(keys))))
  id <- match_rows(keys, keys)
  levels <- unique(id[do.call(order, unname(as.list(ranks)))])
  factor(id, levels, make.unique(row_labels(text, separator)[levels], " "))
}

# Each row's pair or variable as a factor of titles, in the table's order.
quantity_factor <- function(figure, width, most = 3) {
  keys <- figure$quantity
  text <- lapply(keys, label_variables, labels = figure$about$labels)
  if (length(text) == 2) {
    if (!is.null(figure$about$lag)) text[[1]] <- paste(text[[1]], "(earlier)")
    text[[2]] <- paste0("\u00d7\u00a0", text[[2]])
  }
  first_seen <- list(match_rows(keys, keys[1]), match_rows(keys, keys))
  key_factor(keys, lapply(text, wrap_labels, width, most), "\n", first_seen)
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
  # At a single time there are no bands to overlap.
  most <- if (length(unique(figure$values$time)) == 1) length(plot_colours) else most_overlaid
  overlay <- character()
  for (column in by) {
    if (count_rows(figure$groups[c(overlay, column)]) <= most) overlay <- c(overlay, column)
  }
  overlay
}

# The `frame` to draw, with the factors `quantity`, `apart` (groups in panels of their own), `panel`
# (both) and `group` (overlaid), and its `facets`. Groups apart form a grid with the quantities.
trajectory_layout <- function(figure, overlay, scales, ncol) {
  scales <- scales %||% if (figure$measure$shared_axis) "fixed" else "free_y"
  scales <- check_choice(scales, "scales", c("fixed", "free_y"))
  if (!is.null(ncol)) ncol <- check_count(ncol, "ncol")
  overlay <- overlay_columns(figure, overlay)
  apart <- setdiff(names(figure$groups), overlay)
  quantities <- count_rows(figure$quantity)
  groups <- count_rows(figure$groups[apart])
  grid <- is.null(ncol) && groups > 1 && quantities > 1
  turned <- grid && groups > 6 && quantities < groups && scales == "fixed"
  across <- if (turned) quantities else groups
  if (!grid) across <- ncol %||% panel_columns(quantities * groups)
  top <- max(10, min(40, (if (grid) 80 else 105) %/% across))
  side <- if (quantities > 10) 40 else 24

  frame <- figure$values
  frame$quantity <- quantity_factor(figure, if (grid && !turned) side else top)
  frame$apart <- group_factor(figure, apart, if (turned) side else top, titled = TRUE)
  frame$group <- group_factor(figure, overlay, 40, titled = FALSE)
  strips <- frame[c("quantity", if (length(apart) > 0) "apart")]
  frame$panel <- key_factor(strips, strips, "\n")
  facets <- if (!grid) {
    ggplot2::facet_wrap("panel", ncol = across, scales = scales)
  } else {
    sides <- ggplot2::vars(.data$quantity, .data$apart)
    ggplot2::facet_grid(sides[1 + turned], sides[2 - turned], scales = scales)
  }
  list(
    frame = frame, facets = facets, rows = ceiling(quantities * groups / across),
    legend = if (length(overlay) > 0) toString(group_titles(figure$about, overlay))
  )
}
