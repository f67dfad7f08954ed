#' Estimates, covariances and limits of a result's rows
#'
#' These give a result in the form that other packages take, such as for a contrast of your own. The
#' names are those of its [draws][result-draws]. All three are on the scale that the result reports,
#' so for the covariance of log odds ratios leave out `exponentiate`, or take logarithms of the
#' draws.
#'
#' @param object A result, or some of its rows.
#' @param parm The rows, by name or number; by default all.
#' @param level The probability that each interval holds; by default that of `object`.
#' @param ... Not used.
#' @return A named vector, a square matrix, and a matrix with a column for each limit.
#' @name result-coef
#' @example man/examples/small-fit.R
#' @examples
#' shares <- marginals(fit, variables = "attracted_same", times = c(20, 25))
#' coef(shares)
#' vcov(shares)
#' confint(shares, level = 0.9)
#' @importFrom stats coef confint vcov
#' @export
coef.mixedsurvey_result <- function(object, ...) {
  stats::setNames(attr(object, "stored")$values$estimate[stored_rows(object)], draw_names(object))
}

#' @rdname result-coef
#' @export
vcov.mixedsurvey_result <- function(object, ...) {
  check_request_size(as.double(nrow(object))^2, "covariances")
  values <- result_draws(object)
  stats::cov(matrix(values, ncol = nrow(object), dimnames = dimnames(values)[c(1, 3)]))
}

#' @rdname result-coef
#' @export
confint.mixedsurvey_result <- function(object, parm, level = NULL, ...) {
  rows <- stored_rows(object)
  about <- attr(object, "about")
  level <- check_level(level %||% about$level)
  limits <- summarise_rows(attr(object, "draws"), level, about$band)
  limits <- cbind(limits$lower, limits$upper)
  limits <- to_reported_scale(measure_of(about$measure), limits[rows, , drop = FALSE])
  dimnames(limits) <- list(draw_names(object), paste(signif(50 * (1 + c(-level, level)), 6), "%"))
  if (missing(parm)) return(limits)
  tryCatch(limits[parm, , drop = FALSE], error = function(error) {
    abort_argument(parm, "parm", "the numbers of rows, or their names as coef() gives them")
  })
}
