#' Plot associations, means, coefficients and their summaries
#'
#' Draws a panel for each pair, variable or term, with the estimate as a line and the interval
#' as a band. Odds ratios have a log axis. Titles use the variable and value labels that the data
#' had, as from Stata or SPSS files. Doubtful rows are pale: those with `thin_data` have open
#' circles, and those with `n = 0`, which are extrapolation, have crosses. Undefined rows leave
#' gaps. Ten or more pairs form a grid, in which each variable is named once. To draw fewer pairs
#' or times, subset the rows first.
#'
#' The periods of [averages()] and [trends()] are points with bars. With a single period, estimates
#' that can share an axis form a forest plot, unless `scales = "free_y"`.
#'
#' A regression's constant terms are left out beside terms that change, and the caption names them:
#' plot its [averages()] to see all. If every term but the intercept is constant, they form a forest
#' plot. Quantiles are lines of one panel. The `odds` of a sensitivity analysis are the horizontal
#' axis if there is one time or span, and otherwise stand as groups.
#'
#' Up to three groups share a panel, in colours and line types that can be told apart in greyscale
#' and with colour blindness. More groups get a column of panels each, with the other groups' lines
#' in grey behind them.
#'
#' A theme set by [ggplot2::theme_set()] replaces the package's own, and so do default colours set
#' by `options(ggplot2.discrete.colour)` or, from version 4 of ggplot2, in that theme.
#'
#' @param x The value of [associations()], [marginals()], [regressions()], [averages()],
#'   [trends()] or [differences()], or some of its rows.
#' @param type `"trajectory"`; `"matrix"` for an overview of many pairs, each a small trajectory in
#'   a cell that is coloured by its average; or `"trace"` for the chains of the 12 rows with the
#'   largest R-hat.
#' @param direct Whether to add the design-based estimates, made without the model, as points.
#'   Only for trajectories of [associations()] and [marginals()].
#' @param overlay The group columns to overlay within a panel; the others get panels of their
#'   own. The default is as many as form at most three groups. More than three overlaid groups get
#'   bars in place of bands.
#' @param scales `"fixed"` for one vertical scale, or `"free_y"` for one per pair or variable. The
#'   default is fixed for measures that lie between -1 and 1, and for a single variable or term.
#' @param ncol The number of columns of panels.
#' @param ... Not used.
#' @param labels Text to show in place of names and values, over the data's own labels. Name it by
#'   column or by value, as in `c(age = "Age in years", f = "Women")`; or give a list by column, as
#'   in `list(sex = c("Sex", f = "Women", m = "Men"))`. Names that the figure lacks are passed over,
#'   so one set serves all figures. `FALSE` shows the columns' names.
#' @return A ggplot, to which themes, labels and layers can be added; `labs(caption = NULL)` removes
#'   the notes. Groups are mapped to `colour`, `linetype` and `shape`, and bands take their lines'
#'   colours. A width of 7 inches suits it, with about 1.3 inches for each row of panels.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex", times = c(18, 22, 26))
#' plot(gammas, direct = TRUE, labels = c(age = "Age in years", female = "Women", male = "Men"))
#' plot(gammas, type = "matrix")
#' @export
plot.mixedsurvey_result <- function(x, type = c("trajectory", "trace", "matrix"), direct = FALSE,
                                    overlay = NULL, scales = NULL, ncol = NULL, ...,
                                    labels = NULL) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("trajectory", "trace", "matrix"))
  check_flag(direct, "direct")
  check_shown_columns(x)
  if (type == "trace") return(result_trace_plot(x, ncol, labels))
  figure <- new_figure(x, labels, direct = if (direct) direct_values(x, type))
  notes <- source_notes(x, labelled_about(figure$about))
  if (type == "matrix") return(matrix_plot(figure, notes, overlay, scales, ncol))
  figure <- along_odds(without_flat_bands(figure), overlay)
  if (suits_forest(figure, scales)) return(forest_plot(figure, notes, overlay, ncol))
  if (direct) notes <- c(notes, "Points are direct estimates.")
  estimates <- if (is.null(figure$periods)) trajectory_layers else point_layers
  layers <- function(frame) c(estimates(frame), if (direct) direct_layer(frame))
  context <- is.null(figure$about$between)
  trajectory_plot(figure, layers, notes, overlay, scales, ncol, context)
}

direct_values <- function(x, type) {
  points <- plot_draws(x, "direct = TRUE")[["direct"]]
  if (type == "matrix" || is.null(points)) {
    abort_argument(TRUE, "direct", "FALSE except for trajectories of associations and marginals")
  }
  points[stored_rows(x)]
}

plot_draws <- function(x, purpose) {
  attr(x, "draws") %||% abort_input(c(
    "{.arg x} lacks its posterior draws, which {.code {purpose}} needs.",
    i = "Start again from the value of {.fn associations} or {.fn marginals}."
  ), "mixedsurvey_error_draws")
}

result_trace_plot <- function(x, ncol, labels) {
  if (is.null(plot_draws(x, "type = \"trace\"")$own)) {
    abort_input(c(
      "{.arg x} has no chains to trace: no sampler's draws lie behind it.",
      i = "Traces are for the associations and marginals of a fit with a model, as by
           {.code method = \"extended\"}."
    ), "mixedsurvey_error_draws")
  }
  rhat <- x[["rhat"]] %||% numeric(nrow(x))
  worst <- utils::head(order(is.na(x$estimate), -rhat), max(1, min(12, sum(!is.na(x$estimate)))))
  figure <- new_figure(x, labels, sort(worst))
  about <- figure$about
  when <- paste(when_title(figure), when_labels(figure))
  groups <- row_labels(c(label_groups(about, figure$groups, titled = TRUE), list(when)))
  titles <- paste0(quantity_factor(figure, 38), "\n", wrap_labels(groups, 40))
  # The reported draws are independent, and would hide how the chains moved.
  attr(x, "draws")$values <- attr(x, "draws")$own
  trace_plot(coda::as.mcmc.list(x[figure$rows, ]), ncol, titles, figure$measure$log) +
    ggplot2::labs(y = estimate_title(figure))
}
