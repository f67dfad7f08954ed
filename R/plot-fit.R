#' Plot a fit: traces, survey weights or associations
#'
#' @param x A fit.
#' @param type `"trace"` draws the chains of the quantities that do not depend on cluster
#'   labels; they should overlap, with no drift. `"weights"` draws a histogram of the survey
#'   weights (each interview's, if they were kept) on a log scale. `"associations"` and
#'   `"marginals"` plot those results, and `"matrix"` gives an overview of all the associations.
#'   A fit by `method = "smooth"` has no chains, and draws its associations by default.
#' @param ... For results, arguments of [associations()] or [marginals()], such as `by`.
#' @param direct Whether to add the design-based estimates to trajectories, as points.
#' @inheritParams plot.mixedsurvey_result
#' @return A ggplot.
#' @seealso [plot.mixedsurvey_result()]
#' @example man/examples/small-fit.R
#' @examples
#' plot(fit)
#' plot(fit, type = "weights")
#' @export
plot.mixedsurvey_fit <- function(x, type = "trace", ..., direct = FALSE, labels = NULL) {
  if (missing(type) && !has_model(current_fit(x))) {
    type <- if (length(x$panel$outcomes) > 1) "associations" else "marginals"
  }
  type <- check_choice(type, "type", c("trace", "weights", "associations", "marginals", "matrix"))
  x <- answerable_fit(x)
  if (type %in% c("trace", "weights")) check_no_dots(...)
  switch(type,
    trace = trace_plot(coda::as.mcmc.list(x)),
    weights = weights_plot(x$panel),
    associations = plot(associations(x, ...), direct = direct, labels = labels),
    marginals = plot(marginals(x, ...), direct = direct, labels = labels),
    matrix = plot(associations(x, ...), "matrix", direct = direct, labels = labels)
  )
}

# `titles` has one for each of the chains' variables.
trace_plot <- function(chains, ncol = NULL, titles = NULL, log = FALSE) {
  names <- titles %||% gsub("(.{12,30},)(?=.{8})", "\\1\n", coda::varnames(chains), perl = TRUE)
  names <- make.unique(names, " ")
  ncol <- check_count(ncol %||% min(3, ceiling(sqrt(length(names)))), "ncol")
  sweeps <- as.vector(stats::time(chains[[1]]))
  frame <- expand.grid(
    sweep = sweeps, panel = factor(names, names), chain = factor(seq_along(chains))
  )
  frame$value <- unlist(lapply(chains, as.vector))
  ggplot2::ggplot(frame, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.3, alpha = 0.8, na.rm = TRUE) +
    ggplot2::facet_wrap("panel", ncol = ncol, scales = "free_y") +
    time_scale(sweeps, room = panel_digits(ncol, has_small_text(length(names)), 10, 28)) +
    value_scale(log, 4) +
    ggplot2::labs(x = "Sweep", y = NULL) +
    plot_theme(length(names)) +
    group_scales(levels(frame$chain), "Chain")
}

weights_plot <- function(panel) {
  unit <- if (has_wave_weights(panel)) "interviews" else "people"
  weights <- if (has_wave_weights(panel)) panel$wave_weights else panel$weights
  weights <- weights[weights > 0]
  relative <- weights / max(weights)
  effective <- sum(relative)^2 / sum(relative^2)
  ggplot2::ggplot(data.frame(weight = weights), ggplot2::aes(.data$weight, colour = "")) +
    ggplot2::geom_histogram(ggplot2::aes(fill = ggplot2::after_scale(.data$colour)), bins = 40) +
    ggplot2::scale_x_log10(labels = axis_numbers, expand = ggplot2::expansion(mult = 0.08)) +
    ggplot2::labs(
      x = "Survey weight (log scale)", y = capitalised(unit),
      caption = paste0(
        format_count(length(weights)), " ", unit, "; Kish's effective sample size is ",
        format_count(round(effective)), "."
      )
    ) +
    plot_theme() +
    group_scales("", NULL)
}
