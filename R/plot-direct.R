#' Plot direct estimates and checks of fit
#'
#' For [direct_associations()], draws the estimates as points with their confidence intervals.
#' For [check_fit()], draws the model's lines and bands with the direct estimates as points, and
#' rings the points that are marked as misfit; in a matrix, it frames their cells.
#'
#' @param x The value of [direct_associations()] or [check_fit()], or some of its rows.
#' @param quantity Which rows to draw: the check's measure, such as `"gamma"`, or `"marginal"`. The
#'   default is the measure, if `x` has any such rows.
#' @param type `"trajectory"`, or `"matrix"` for an overview of many pairs.
#' @inheritParams plot.mixedsurvey_result
#' @return A ggplot.
#' @example man/examples/small-fit.R
#' @examples
#' plot(direct_associations(fit, by = "sex", times = c(15, 21, 28)))
#' @export
plot.mixedsurvey_direct <- function(x, overlay = NULL, scales = NULL, ncol = NULL, ...,
                                    type = c("trajectory", "matrix"), labels = NULL) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("trajectory", "matrix"))
  figure <- new_figure(x, labels)
  notes <- source_notes(x, labelled_about(figure$about))
  if (type == "matrix") return(matrix_plot(figure, notes, overlay, scales, ncol))
  trajectory_plot(figure, point_layers, notes, overlay, scales, ncol)
}

#' @rdname plot.mixedsurvey_direct
#' @export
plot.mixedsurvey_check <- function(x, quantity = NULL, overlay = NULL, scales = NULL, ncol = NULL,
                                   ..., type = c("trajectory", "matrix"), labels = NULL) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("trajectory", "matrix"))
  check_shown_columns(x, c("direct", "misfit"))
  kinds <- unique(c(attr(x, "stored")$keys$quantity, x$quantity))
  quantity <- check_choice(quantity %||% intersect(kinds, x$quantity)[1], "quantity", kinds)
  figure <- new_figure(x, labels, which(x$quantity == quantity), quantity, x$direct)
  marks <- if (type == "matrix") "Frames mark misfit." else "Rings mark misfit."
  notes <- c(
    source_notes(x, labelled_about(figure$about)),
    paste(
      c(if (type != "matrix") "Points are direct estimates.",
        if (any(figure$values$misfit)) marks else "None is marked as misfit."),
      collapse = " "
    )
  )
  if (type == "matrix") return(matrix_plot(figure, notes, overlay, scales, ncol))
  layers <- function(frame) {
    rings <- ggplot2::geom_point(
      ggplot2::aes(y = .data$direct), frame[frame$misfit & is.finite(frame$direct), ],
      shape = 1, size = 3, stroke = 0.7, colour = "black", show.legend = FALSE
    )
    c(trajectory_layers(frame), direct_layer(frame), rings)
  }
  trajectory_plot(figure, layers, notes, overlay, scales, ncol)
}
