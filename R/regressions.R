#' Regressions whose coefficients change with time
#'
#' Fits a linear, logistic, log-linear or proportional-odds regression whose coefficients are smooth
#' curves in time, in the population or in each group. This is a varying-coefficient model, with the
#' design's sandwich variance and the weights for nonresponse. It describes the population, as
#' [survey::svyglm()] does. For the change within a person, use `within`.
#'
#' Each coefficient is estimated at each time from the sample, and smoothed as [associations()] are.
#' The fit's model is not used, so every `method` gives the same result. Constant terms are
#' estimated within times, as with a dummy for each, and have the same value in each time's row.
#'
#' An interview counts if it has all the formula's variables. The weights make up for those that
#' lack an answer or a covariate.
#'
#' A term that a group cannot estimate is `NA` there, with a message: it does not vary in the group,
#' it follows from other terms and time, or it predicts the response perfectly.
#'
#' @section Lags and change within people:
#' `lag(x, k)` is the person's own value `k` units of time earlier, and `k` is 1 by default. A
#' cross-lagged panel model is two calls, one for each response, and `differences(x, from = y)`.
#'
#' `within` gives the within-between, or hybrid, model. A term's `(within)` coefficient compares a
#' person with themselves at other times, as person fixed effects do; in a linear model with
#' constant terms it is the two-way fixed-effects estimate. Its `(between)` coefficient is that of
#' the person's mean.
#'
#' Together the two are biased when the response's own lag is a term, or when the response affects
#' later values of a split term (Nickell 1981). The bias falls in proportion to one over the
#' number of a person's interviews, so it is large in short panels.
#'
#' @param formula A formula, evaluated by [model.frame()] on the data's own columns, with missing
#'   codes as `NA`, and on defined variables. A bare name keeps its declared type: nominal and
#'   ordinal columns are factors, whose first level is the reference. Only a column that was an
#'   ordered factor in the data gets polynomial contrasts. The intercept always changes with time.
#'   A formula can have up to 60 coefficients.
#' @param family `gaussian`, `binomial` or `poisson`, as a name or as for [glm()], with its usual
#'   link; or `"ordinal"`, for proportional odds. The default follows the response's type. `poisson`
#'   with a binary response gives risk ratios. Variances always come from the design, so
#'   overdispersion does no harm. A positive ordinal coefficient means higher levels, and the gaps
#'   between the thresholds are constant over time.
#' @param constant A one-sided formula of the terms whose coefficients do not change; `~ .` for all.
#' @param lag A span of time. The right side of the formula, and outcomes in `by` and `subset`, are
#'   then taken at `time - lag`.
#' @param exponentiate Whether to report the exponentials: odds, risk or rate ratios.
#' @param seed A seed for the draws. The default is the fit's.
#' @param within A one-sided formula of terms to split into `(within)` and `(between)`.
#' @param scale `"response"` gives each term's average marginal effect on the mean, such as a risk
#'   difference, among the people at that time.
#' @inheritParams associations
#' @inheritParams differences
#' @return A result like that of [associations()], with a row for each group, time and `term`, and
#'   the `p_value` of no effect at that time. `model`, `rhat` and `ess` are `NA`. [test_change()]
#'   tests whether a coefficient changes, and [averages()], [trends()] and [differences()] summarise
#'   it.
#' @references Hastie, T. and Tibshirani, R. (1993). Varying-coefficient models. *Journal of the
#'   Royal Statistical Society B* 55, 757-796.
#'
#'   Nickell, S. (1981). Biases in dynamic models with fixed effects. *Econometrica* 49, 1417-1426.
#' @example man/examples/small-fit.R
#' @examples
#' odds <- regressions(
#'   fit, attracted_same ~ log1p(partners_opposite) + sex, constant = ~sex, exponentiate = TRUE
#' )
#' averages(odds)
#' test_change(odds)
#'
#' averages(regressions(fit, partners_opposite ~ attracted_same, within = ~attracted_same))
#' @export
regressions <- function(fit, formula, by = NULL, subset = NULL, times = NULL, level = 0.95, ...,
                        family = NULL, constant = NULL, lag = NULL, exponentiate = FALSE,
                        define = NULL, nonresponse = c("adjust", "ignore"),
                        band = c("pointwise", "simultaneous"), seed = NULL, breaks = NULL,
                        within = NULL, scale = c("link", "response")) {
  check_no_dots(...)
  fit <- current_fit(fit)
  panel <- fit$panel
  request <- result_request(fit, level, seed, NULL, TRUE, nonresponse, band, designed = TRUE)
  question <- new_question(panel, "coefficient", by, rlang::enquo(subset), times, NULL, lag,
    reserved = c("term", "period", "p_value", "thin_data"), define = define, breaks = breaks
  )
  people <- new_cells(panel, question)
  frame <- formula_frame(
    panel, formula, people$then, people$now, question$define, family, constant, within
  )
  scale <- check_scale(scale, check_flag(exponentiate, "exponentiate"), frame$family$name)
  check_result_size(question, ncol(frame$x))
  answered <- question
  answered$sample <- lapply(people[names(question$sample)], `[`, frame$used)
  cells <- new_cells(panel, answered)
  weights <- request$weighting(formula_needs(panel, question, frame, cells))
  person <- first_alike(cells$group, panel$person[cells$now])
  frame <- split_within(frame, person, cell_numbers(cells), weights$weight)
  fitted <- regression_values(panel, question, frame, cells, weights, scale)

  current <- frame$needs[frame$needs$lag == 0, ]
  sources <- split(current$column, factor(current$side, c("left", "right")))
  question <- with_terms(question, deparse1(formula), fitted$terms$term, sources, fitted$undefined)
  inform_undefined_terms(panel, question)
  if (exponentiate) question$measure <- frame$family$ratio
  if (scale == "response") question$measure <- "effect"
  answer_question(fit, question, request, cells, fitted$values, people, list(
    formula = question$formula, family = frame$family$title, terms = fitted$terms,
    constant = fitted$terms$term[fitted$terms$constant]
  ))
}

check_scale <- function(scale, exponentiate, family) {
  scale <- check_choice(scale, "scale", c("link", "response"))
  if (scale == "response" && exponentiate) {
    abort_argument(exponentiate, "exponentiate", "FALSE for effects on the response's scale")
  }
  if (scale == "response" && family == "ordinal") {
    abort_formula(c(
      "An ordinal response has no mean, and so no effects on its own scale.",
      i = "Split it in two with {.arg define}, or take {.fn as.numeric} of it."
    ))
  }
  scale
}

# The columns that a regression needs, at each of the interviews at which it takes any.
formula_needs <- function(panel, question, frame, cells) {
  needs <- observation_needs(question, cells, list(then = defining_columns(question)))
  for (k in seq_len(nrow(frame$needs))) {
    own <- frame$needs[k, ]
    at <- if (own$side == "left") cells$now else cells$then
    if (own$lag > 0) at <- earlier_interviews(panel, own$lag)[at]
    place <- Position(function(need) identical(need$at, at), needs, nomatch = length(needs) + 1L)
    columns <- c(if (place <= length(needs)) needs[[place]]$columns, own$column)
    # A lag of a lag may join interviews that are not quite their sum apart.
    lag <- if (place > 1) own$lag + question$lag * (own$side == "right")
    if (!anyNA(at)) needs[[place]] <- list(at = at, columns = columns, lag = lag)
  }
  needs
}

inform_undefined_terms <- function(panel, question) {
  found <- which(!is.na(question$undefined), arr.ind = TRUE)
  if (nrow(found) == 0) {
    return(invisible())
  }
  groups <- row_labels(group_labels(panel, question$groups, question$define))
  notes <- unique(paste0(
    question$undefined[found],
    if (ncol(question$groups) > 0) paste0(" (", groups[found[, 2]], ")"), "."
  ))
  shown <- seq_len(min(length(notes), 8L))
  inform_input(c(
    "Some coefficients cannot be estimated, and are {.code NA}:",
    stats::setNames(sprintf("{notes[%d]}", shown), rep("*", length(shown))),
    i = "Drop the term or merge its levels, or choose the people who have it with {.arg subset}."
  ), "mixedsurvey_message_terms")
}
