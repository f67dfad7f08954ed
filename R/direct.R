#' Design-based gammas, without the model
#'
#' The weighted Goodman and Kruskal's gamma of every pair of outcomes at each time, from the
#' interviews of that time alone. These estimates assume nothing, and are noisy where interviews
#' or answers are few. They use the interviews in which both outcomes were answered.
#'
#' Standard errors come from linearising gamma and passing each person's influence to
#' \pkg{survey}, so they reflect strata, clusters, finite population corrections, calibration and
#' replicate weights. Limits are computed on the `atanh` scale with the design's degrees of
#' freedom. They are unreliable when fewer than about ten people give one of the answers.
#'
#' With more than 40 distinct times, an interview counts towards the nearest requested time
#' within half a step of the default grid.
#'
#' @param data A fit, whose data and design are then used, or data as for [fit_mixed_survey()].
#' @inheritParams survey_input
#' @param by Covariates that define groups, as names or a one-sided formula. Without a fit, they
#'   are also the default `covariates`.
#' @param subset A condition on the covariates, such as `race == "black"`.
#' @param times The times to report. The default is that of [associations()].
#' @param level The confidence level.
#' @param ... Not used.
#' @return A data frame of class `mixedsurvey_direct` with the rows of [associations()]: the `by`
#'   columns, `time`, `var1`, `var2`, `estimate`, `lower`, `upper`, the standard error `se`, and
#'   the number of interviews `n`. The estimate is `NA` where every pair of interviews is tied.
#'   The limits are `NA` where linearisation cannot measure the error: where the estimate is
#'   exactly -1 or 1, or only one interview differs from the rest on an outcome.
#' @seealso [check_fit()] sets these beside the model's estimates; [gk_gamma()].
#' @examples
#' cohort <- simulate_cohort(n = 1000, seed = 1, truth = FALSE)
#' direct_associations(
#'   cohort$data,
#'   outcomes = c(attracted_same = "binary", partners_opposite = "count"),
#'   id = "id", time = "age", covariates = "sex", design = cohort$design,
#'   by = "sex", times = c(15, 21, 28)
#' )
#' @export
direct_associations <- function(data, ...) {
  UseMethod("direct_associations")
}

#' @rdname direct_associations
#' @export
direct_associations.default <- function(data, outcomes, id, time, covariates = NULL, design = NULL,
                                        weights = NULL, by = NULL, subset = NULL, times = NULL,
                                        level = 0.95, missing_codes = NULL, varying = "error",
                                        ...) {
  check_no_dots(...)
  check_supplied(c(outcomes = missing(outcomes), id = missing(id), time = missing(time)))
  panel <- build_panel(
    data, outcomes, id, time, covariates %||% by, design, weights, missing_codes, varying
  )
  panel_associations(panel, by, rlang::enquo(subset), times, level)
}

#' @rdname direct_associations
#' @export
direct_associations.mixedsurvey_fit <- function(data, by = NULL, subset = NULL, times = NULL,
                                                level = 0.95, ...) {
  check_no_dots(...)
  panel_associations(usable_fit(data)$panel, by, rlang::enquo(subset), times, level)
}

panel_associations <- function(panel, by, subset, times, level) {
  check_level(level)
  check_has_pairs(panel)
  groups <- subpopulations(panel, by, subset)
  times <- resolve_times(panel, times)
  rows <- result_rows(panel, groups, times, "gamma")
  direct <- direct_estimates(panel, groups, times, "gamma", level)
  structure(
    cbind(rows[names(rows) != "n"], direct[c("estimate", "lower", "upper", "se")], rows["n"]),
    class = c("mixedsurvey_direct", "data.frame"), time_name = panel$time_name, level = level
  )
}

# `estimate`, `se`, `support`, `lower` and `upper` for the flattened [quantity, time, group].
direct_estimates <- function(panel, groups, times, what, level = 0.95) {
  cell <- interview_cells(panel, groups, times)
  cells <- length(times) * nrow(groups$labels)
  quantities <- quantity_values(panel, what)
  parts <- lapply(seq_len(quantities$count), function(k) {
    direct_quantity(panel, quantities$get(k), cell, cells)
  })
  flatten <- function(name) c(t(vapply(parts, `[[`, numeric(cells), name)))
  direct <- list2DF(lapply(stats::setNames(nm = c("estimate", "se", "support")), flatten))
  scale <- direct_scale(panel, what, direct$estimate)
  margin <- stats::qt((1 + level) / 2, max(design_df(panel), 1)) * direct$se / scale$slope
  margin[direct$support == 0] <- NA_real_
  direct$lower <- scale$restore(scale$value - margin)
  direct$upper <- scale$restore(scale$value + margin)
  direct
}

direct_quantity <- function(panel, values, cell, cells) {
  used <- which(!is.na(cell) & stats::complete.cases(values))
  person <- panel$person[used]
  values <- values[used, , drop = FALSE]
  direct <- cell_scores(values, panel$weights[person], cell[used], cells)
  influence <- person_influence(panel, person, cell[used], direct$score)
  support <- influence_support(panel, influence, cells)
  if (ncol(values) == 2L) {
    # Gamma does not move with the weight of a lone exception, whose error thus goes unmeasured.
    support <- pmin(support, pmax(minority_counts(values, cell[used], cells) - 1, 0))
  }
  se <- sqrt(influence_variances(panel, influence, cells))
  list(estimate = direct$estimate, se = replace(se, support == 0, NA_real_), support = support)
}

# The scale on which an estimate is close to normal: the logit of its place between its bounds
# (for gamma, twice the atanh), or its own if it has none. `slope` is d estimate / d value.
direct_scale <- function(panel, what, estimate) {
  scale <- rep_len(result_quantities(panel, what)$scale, length(estimate))
  bounded <- scale %in% c("gamma", "share")
  least <- if (what == "gamma") -1 else 0
  place <- pmin(pmax((estimate - least) / (1 - least), 0), 1)
  list(
    value = ifelse(bounded, stats::qlogis(place), estimate),
    slope = ifelse(bounded, (1 - least) * place * (1 - place), 1),
    restore = function(value) ifelse(bounded, least + (1 - least) * stats::plogis(value), value)
  )
}
