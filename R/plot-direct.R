#' Plot direct estimates and checks of fit
#'
#' For [direct_associations()], draws the estimates as points with their confidence intervals.
#' For [check_fit()], draws the model's lines and bands with the direct estimates as points, and
#' rings the points that are marked as misfit.
#'
#' @param x The value of [direct_associations()] or [check_fit()], or some of its rows.
#' @param quantity Whether to draw the gammas or the marginals. The default is the gammas, if
#'   `x` has any.
#' @inheritParams plot.mixedsurvey_result
#' @return A ggplot.
#' @example man/examples/small-fit.R
#' @examples
#' plot(direct_associations(fit, by = "sex", times = c(15, 21, 28)))
#' @export
plot.mixedsurvey_direct <- function(x, overlay = NULL, scales = "fixed", ncol = NULL, ...) {
  check_no_dots(...)
  frame <- trajectory_frame(x, overlay)
  known <- frame[!is.na(frame$estimate), ]
  dodge <- ggplot2::position_dodge(0.6 * ggplot2::resolution(as.double(frame$time), zero = FALSE))
  layers <- list(
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), known,
      position = dodge, linewidth = 0.3, alpha = 0.6, na.rm = TRUE, show.legend = FALSE
    ),
    ggplot2::geom_point(ggplot2::aes(shape = .data$group), known, position = dodge, size = 1.1)
  )
  level <- if (!is.null(attr(x, "level"))) paste0(format(100 * attr(x, "level")), "% ")
  trajectory_plot(
    frame, layers,
    x = attr(x, "time_name") %||% "time", y = "Gamma",
    notes = paste0("Direct estimates with ", level, "confidence intervals."),
    zero = TRUE, scales = scales, ncol = ncol
  )
}

#' @rdname plot.mixedsurvey_direct
#' @export
plot.mixedsurvey_check <- function(x, quantity = NULL, overlay = NULL, scales = NULL, ncol = NULL,
                                   ...) {
  check_no_dots(...)
  quantity <- quantity %||% if ("gamma" %in% x[["quantity"]]) "gamma" else "marginal"
  gamma <- check_choice(quantity, "quantity", c("gamma", "marginal")) == "gamma"
  rows <- as.data.frame(x)[x[["quantity"]] %in% quantity, gamma | names(x) != "var2", drop = FALSE]
  frame <- trajectory_frame(rows, overlay)
  frame$direct <- rows$direct
  rings <- ggplot2::geom_point(
    ggplot2::aes(y = .data$direct), frame[rows$misfit, ],
    shape = 1, size = 3, stroke = 0.7, colour = "black", show.legend = FALSE
  )
  notes <- c(
    "Lines and bands are the model's; points are direct estimates.",
    if (any(rows$misfit)) "Rings mark misfit." else "None is marked as misfit.",
    extrapolation_note(frame)
  )
  trajectory_plot(
    frame, c(trajectory_layers(frame), direct_layer(frame), rings),
    x = attr(x, "time_name") %||% "time", y = if (gamma) "Gamma" else "Mean or share",
    notes = notes, zero = gamma, scales = scales %||% if (gamma) "fixed" else "free_y", ncol = ncol
  )
}
