#' Plot a fit: traces, survey weights or associations
#'
#' @param x A fit.
#' @param type `"trace"` draws the chains of the quantities that do not depend on cluster
#'   labels; they should overlap, with no drift. `"weights"` draws a histogram of the people's
#'   survey weights on a log scale. `"associations"` and `"marginals"` plot those results.
#' @param ... For `"associations"` and `"marginals"`, arguments of [associations()] or
#'   [marginals()], such as `by`.
#' @param direct Whether to add the design-based estimates to trajectories, as points.
#' @return A ggplot.
#' @seealso [plot.mixedsurvey_result()]
#' @example man/examples/small-fit.R
#' @examples
#' plot(fit)
#' plot(fit, type = "weights")
#' @export
plot.mixedsurvey_fit <- function(x, type = c("trace", "weights", "associations", "marginals"),
                                 ..., direct = FALSE) {
  type <- check_choice(type, "type", c("trace", "weights", "associations", "marginals"))
  x <- usable_fit(x)
  if (type %in% c("trace", "weights")) check_no_dots(...)
  switch(type,
    trace = trace_plot(coda::as.mcmc.list(x)),
    weights = weights_plot(x$panel),
    associations = plot(associations(x, ...), direct = direct),
    marginals = plot(marginals(x, ...), direct = direct)
  )
}

trace_plot <- function(chains, ncol = NULL) {
  names <- coda::varnames(chains)
  sweeps <- as.vector(stats::time(chains[[1]]))
  frame <- expand.grid(
    sweep = sweeps, panel = factor(names, names), chain = factor(seq_along(chains))
  )
  frame$value <- unlist(lapply(chains, as.vector))
  strips <- function(labels) gsub("(.{12,30},)(?=.{8})", "\\1\n", labels, perl = TRUE)
  ggplot2::ggplot(frame, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.3, alpha = 0.8, na.rm = TRUE) +
    ggplot2::facet_wrap(
      "panel",
      ncol = ncol %||% min(3, ceiling(sqrt(length(names)))), scales = "free_y",
      labeller = ggplot2::as_labeller(strips)
    ) +
    time_scale(sweeps) +
    ggplot2::labs(x = "Sweep", y = NULL) +
    plot_theme(length(names)) +
    group_scales(levels(frame$chain), "Chain")
}

weights_plot <- function(panel) {
  weights <- panel$weights / max(panel$weights)
  effective <- sum(weights)^2 / sum(weights^2)
  labels <- function(x) vapply(x, format, "", big.mark = ",", scientific = 4)
  ggplot2::ggplot(data.frame(weight = panel$weights), ggplot2::aes(.data$weight)) +
    ggplot2::geom_histogram(bins = 40, fill = plot_colours[1], colour = "white", linewidth = 0.2) +
    ggplot2::scale_x_log10(labels = labels) +
    ggplot2::labs(
      x = "Survey weight (log scale)", y = "People",
      caption = paste0(
        format_count(length(weights)), " people; Kish's effective sample size is ",
        format_count(round(effective)), "."
      )
    ) +
    plot_theme()
}
