# From a table of estimates to a figure's rows and scale, whatever its measure.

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

# Leaves out the pairs, variables and groups that have no estimate at all, and says so.
drop_undefined <- function(figure) {
  known <- !is.na(figure$values$estimate)
  if (!any(known)) {
    abort_input(c(
      "There is nothing to plot: {.arg x} has no such row with a finite estimate.",
      i = "Print it to see why."
    ), "mixedsurvey_error_plot")
  }
  ids <- lapply(figure[c("quantity", "groups")], function(keys) match_rows(keys, keys))
  kept <- ids$quantity %in% ids$quantity[known] & ids$groups %in% ids$groups[known]
  counts <- vapply(ids, function(id) length(setdiff(id, id[known])), 0)
  nouns <- c(if (ncol(figure$quantity) == 2) "pair" else "variable", "group")
  dropped <- paste(mapply(count_of, counts, nouns)[counts > 0], collapse = " and ")
  figure$notes <- c(
    figure$notes,
    if (!all(kept)) paste0("Not shown, being undefined: ", dropped, "."),
    if (!all(known[kept])) "Gaps have no estimate.",
    if (anyNA(figure$values$lower[known])) "Some estimates have no interval."
  )
  figure$rows <- figure$rows[kept]
  parts <- c("values", "quantity", "groups")
  figure[parts] <- lapply(figure[parts], function(part) part[kept, , drop = FALSE])
  figure
}
