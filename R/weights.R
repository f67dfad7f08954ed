#' The weights behind a fit's results
#'
#' Gives each row of the data its survey weight times its nonresponse weight, to inspect or to use
#' in another package.
#'
#' The nonresponse weights make those who gave an interview stand for all who were due at that
#' wave. They come from bounded calibration on earlier answers and covariates, as
#' `vignette("model", package = "mixedsurvey")` describes. Weights that were given for each wave are
#' taken to adjust for absence already. Other packages treat the weights as known, which makes their
#' standard errors of means a little too large.
#'
#' @param object A fit.
#' @param outcomes Names of outcomes or covariates. The weights then also make up for interviews
#'   that lack any of them, and are zero there.
#' @param ... Not used.
#' @return A number for each row of the data, in its order. It is zero for a row that the fit left
#'   out, and for a missed wave's empty row.
#' @seealso [participation()] summarises the weights, and [sensitivity()] questions them.
#' @examples
#' cohort <- simulate_cohort(n = 500, seed = 1, truth = FALSE)
#' interviews <- cohort$data[!(cohort$data$wave == 4 & cohort$data$id %% 4 == 0), ]
#' fit <- fit_mixed_survey(
#'   interviews, c(attracted_same = "binary", partners_opposite = "count"),
#'   id = "id", time = "age", wave = "wave", design = cohort$design, method = "smooth"
#' )
#' tapply(weights(fit), interviews$wave, sum)
#' @importFrom stats weights
#' @export
weights.mixedsurvey_fit <- function(object, outcomes = NULL, ...) {
  check_no_dots(...)
  panel <- current_fit(object)$panel
  outcomes <- grouping_names(outcomes, "outcomes")
  check_columns_known(panel, outcomes, "outcomes")
  weights <- answering_weights(panel, response_weighting(panel), outcomes)
  replace(numeric(nrow(panel$data)), panel$row, weights)
}
