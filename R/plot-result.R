#' Plot trajectories of associations, means and differences
#'
#' Draws a panel for each pair or variable, with the posterior mean as a line and the interval
#' as a band. Groups are overlaid in colours and line types that can be told apart in greyscale
#' and with colour blindness. Rows with `n = 0` are extrapolation, and are pale and crossed.
#' To draw fewer pairs or times, subset the rows first.
#'
#' @param x The value of [associations()], [marginals()] or [differences()], or some of its rows.
#' @param type `"trajectory"`, or `"trace"` for the chains of the 12 rows with the largest R-hat.
#' @param direct Whether to add the design-based estimates, made without the model, as points.
#'   Not for differences.
#' @param overlay The group columns to overlay within a panel; the others get panels of their
#'   own. The default is all of them, or the first if they form more than six groups.
#' @param scales `"fixed"` for one vertical scale, or `"free_y"` for one per panel. The default
#'   is fixed for gammas and free for means and shares.
#' @param ncol The number of columns of panels.
#' @param ... Not used.
#' @return A ggplot, to which themes, labels and layers can be added. About 7 by 9 inches suits
#'   26 panels.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex", times = c(18, 22, 26))
#' plot(gammas, direct = TRUE) + ggplot2::labs(x = "Age in years")
#' @export
plot.mixedsurvey_result <- function(x, type = c("trajectory", "trace"), direct = FALSE,
                                    overlay = NULL, scales = NULL, ncol = NULL, ...) {
  check_no_dots(...)
  if (check_choice(type, "type", c("trajectory", "trace")) == "trace") {
    worst <- utils::head(order(x[["rhat"]] %||% numeric(nrow(x)), decreasing = TRUE), 12)
    return(trace_plot(coda::as.mcmc.list(x[sort(worst), ]), ncol))
  }
  about <- attr(x, "about")
  by <- setdiff(intersect(names(attr(x, "draws")$keys), names(x)), c("time", quantity_columns))
  if (identical(about$between, "time")) by <- setdiff(by, "contrast")
  frame <- trajectory_frame(x, overlay, by)
  layers <- trajectory_layers(frame)
  if (check_flag(direct, "direct")) {
    if (!is.null(about$between)) abort_argument(direct, "direct", "FALSE for differences")
    frame$direct <- attr(x, "draws")$direct[stored_rows(x)]
    layers <- c(layers, direct_layer(frame))
  }
  notes <- c(
    paste0(
      "Posterior means with ", format(100 * about$level), "% intervals",
      if (!is.null(about$subset)) paste(", where", about$subset), ".",
      if (direct) " Points are direct estimates."
    ),
    extrapolation_note(frame),
    if (!is.null(convergence_notes(x))) "The chains have not converged."
  )
  gamma <- identical(about$what, "gamma")
  label <- result_quantity_name(about)
  if (identical(about$between, "time")) label <- paste(label, "from", about$reference)
  trajectory_plot(
    frame, layers,
    x = about$time_name, y = paste0(toupper(substr(label, 1, 1)), substring(label, 2)),
    notes = notes, zero = gamma || !is.null(about$between),
    scales = scales %||% if (gamma) "fixed" else "free_y", ncol = ncol
  )
}
