#' Regressions whose coefficients change with time
#'
#' Fits a linear, logistic or log-linear regression whose coefficients are smooth curves in time, in
#' the population or in each group: a time-varying effect model, with the design's variance and the
#' weights for nonresponse. It describes the population, as [survey::svyglm()] does, and not the
#' change within a person.
#'
#' Each coefficient is estimated at each time from the sample, and smoothed as [associations()] are:
#' its level and trend are the sample's, and how far it bends is learned. The fit's model is not
#' used, so every `method` gives the same result. Constant terms have the estimates of a weighted
#' regression with splines in time for the other terms, and the same value in each time's row.
#'
#' An interview counts if it has all the formula's variables. The weights make up for unanswered
#' outcomes, but not for missing covariates.
#'
#' A term that a group cannot estimate is `NA` there, with a message: it does not vary in the group,
#' it follows from other terms and time, or it predicts the response perfectly.
#'
#' @param formula A formula of outcomes, covariates and defined variables, with R's usual
#'   transformations and contrasts. Nominal and ordinal columns are factors, whose first level is
#'   the reference; use [relevel()] for another. Only a column that was an ordered factor in the
#'   data gets polynomial contrasts. The intercept always changes with time.
#' @param family `gaussian`, `binomial` or `poisson`, as a name or as for [glm()], with its usual
#'   link. The default is `binomial` for a binary response, `poisson` for a count, and otherwise
#'   `gaussian`. `poisson` with a binary response gives risk ratios. Variances always come from the
#'   design, so overdispersion does no harm.
#' @param constant A one-sided formula of the terms whose coefficients do not change; `~ .` for all.
#' @param lag A span of time. The right side of the formula, and outcomes in `by` and `subset`, are
#'   then taken at `time - lag`.
#' @param exponentiate Whether to report the exponentials: odds, risk or rate ratios.
#' @param seed A seed for the draws. The default is the fit's.
#' @inheritParams associations
#' @inheritParams differences
#' @return A result like that of [associations()], with a row for each group, time and `term`, and
#'   the `p_value` of no effect at that time. `model`, `rhat` and `ess` are `NA`. [test_change()]
#'   tests whether a coefficient changes, and [averages()], [trends()] and [differences()] summarise
#'   it.
#' @references Hastie, T. and Tibshirani, R. (1993). Varying-coefficient models. *Journal of the
#'   Royal Statistical Society B* 55, 757-796.
#' @example man/examples/small-fit.R
#' @examples
#' odds <- regressions(
#'   fit, attracted_same ~ log1p(partners_opposite) + sex, constant = ~sex, exponentiate = TRUE
#' )
#' averages(odds)
#' test_change(odds)
#' @export
regressions <- function(fit, formula, by = NULL, subset = NULL, times = NULL, level = 0.95, ...,
                        family = NULL, constant = NULL, lag = NULL, exponentiate = FALSE,
                        define = NULL, nonresponse = c("adjust", "ignore"),
                        band = c("pointwise", "simultaneous"), seed = NULL) {
  check_no_dots(...)
  fit <- current_fit(fit)
  panel <- fit$panel
  request <- list(
    level = check_level(level), band = check_band(band), calibrate = TRUE,
    nonresponse = check_nonresponse(nonresponse)
  )
  check_flag(exponentiate, "exponentiate")
  seed <- resolve_seed(seed %||% fit$run$seed)
  question <- people_question(panel, by, rlang::enquo(subset), times, NULL, lag,
    c("term", "period", "p_value", "thin_data"), define
  )
  response <- if (request$nonresponse == "adjust") response_weights(panel)
  frame <- regression_frame(panel, question, formula, family, constant, response)
  question$variables <- list(data.frame(variable = colnames(frame$x)))
  question$scale <- rep("identity", ncol(frame$x))
  check_smoothing_size(question)
  fitted <- regression_cells(panel, question, frame)
  question$undefined <- fitted$undefined
  inform_undefined_terms(panel, question)
  question$measure <- if (exponentiate) frame$family$ratio else "coefficient"
  about <- c(about_question(panel, question), request, list(
    designed = TRUE, wave_weights = has_wave_weights(panel), method = "smooth",
    formula = deparse1(formula), family = frame$family$title
  ))
  about$labels$terms <- frame$terms
  new_result(
    regression_draws(panel, question, frame, fitted, response, seed), about,
    "mixedsurvey_regressions"
  )
}

# What new_result() takes.
regression_draws <- function(panel, question, frame, fitted, response, seed) {
  times <- smoothing_times(question)
  groups <- nrow(question$groups)
  normals <- standard_normals(smoothed_draws$result, length(times) * groups, seed)
  values <- array(NA_real_, c(nrow(normals), ncol(frame$x), length(question$times), groups))
  for (k in seq_len(ncol(frame$x))) {
    cells <- fitted$cells[[k]]
    own <- shuffled(normals, quantity_seed(seed, question, k))
    values[, k, , ] <- if (frame$constant[k]) {
      level <- fitted$constants[[k]]
      draws <- correlated_draws(own[, seq_len(groups), drop = FALSE], level$mean, level$covariance)
      draws[, rep(seq_len(groups), each = length(question$times))]
    } else {
      prior <- curve_prior(times, question$grid, groups, cells$unit, cells$centre)
      curve_draws(cells, prior, own)[, match(question$times, times), ]
    }
  }
  dim(values) <- c(nrow(normals), 1L, length(values) / nrow(normals))
  undefined <- undefined_rows(panel, replace(question, "variables", list(
    lapply(frame$outcomes, function(k) data.frame(outcome = rep(k, ncol(frame$x))))
  )))
  values[, , !is.na(undefined)] <- NA_real_
  keys <- question_keys(panel, question)
  names(keys)[ncol(keys)] <- "term"
  list(
    keys = keys, values = values, normal = TRUE, scale = rep("identity", nrow(keys)),
    df = row_df(question, group_df(panel, question)), n = regression_counts(panel, question, frame),
    undefined = undefined, thin = thin_terms(question, frame),
    sample = sample_record(panel, question, fitted$cells, response),
    run = list(warmup = 0L, thin = 1L)
  )
}

regression_counts <- function(panel, question, frame) {
  over_time_layers(panel, question, function(asked) {
    bin <- time_bins(panel, asked$times)[frame$observations$interview]
    n <- tabulate(bin + length(asked$times) * (frame$group - 1L), cell_count(asked))
    data.frame(n = rep(n, each = ncol(frame$x)))
  })$n
}

# A term's table is that of the response with its column. A constant one rests on all times.
thin_terms <- function(question, frame) {
  observe <- function(k) {
    values <- if (frame$intercept[k]) list(x = frame$y) else list(x = frame$x[, k], y = frame$y)
    c(values, frame$observations)
  }
  thin <- thin_rows(question, observe)
  overall <- vapply(which(frame$constant), function(k) {
    thin_cells(at_times(question, question$grid[1]), replace(observe(k), "cell", list(frame$group)))
  }, logical(nrow(question$groups)))
  replace(thin, frame$constant, by_row(question, t(matrix(overall, nrow(question$groups)))))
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
