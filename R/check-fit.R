#' Compare the model's estimates with the direct ones
#'
#' Sets every association, mean and share from the model beside its design-based estimate, and marks
#' the rows where they differ by more than sampling error explains. The model's estimates are its
#' own, which [associations()] and [marginals()] take only as a guide to the sample's curves.
#'
#' The model describes everyone, so the direct estimates are weighted for dropout, gaps and
#' unanswered items, and both describe only the people to whom the questions apply. With a `lag`,
#' the check shows whether the model fits the dependence across time.
#'
#' A row's `z` is the direct estimate minus the model's, over the direct estimate's standard
#' error. Where the model's value implies a larger standard error, as when a rare answer happens
#' to be scarce, the larger is used. It is referred to a t distribution, whose degrees of freedom
#' are the design's or the effective number of people behind the standard error, whichever is
#' fewer. Holm's adjustment then keeps the chance that a correct model has any row marked below
#' about `1 - level`. The test is cautious, because the model has seen the same data.
#'
#' Thin rows are not tested alone: those with fewer than 30 interviews, or with fewer than about
#' five people behind the standard error. But each whole curve is also tested, as in
#' [test_change()] and with Holm's adjustment over the curves, which finds many thin rows that all
#' lie on one side. If a curve fails, its observed rows are all marked.
#'
#' @section What to do about misfit:
#' First make sure that the fit has converged. Then look at the plot: a large survey detects
#' differences that are too small to matter. If they do matter, check the outcome's declared
#' type, add covariates that explain the difference, or allow more clusters and factors in
#' [model_options()]. For a marked row, report the estimate of [associations()] or
#' [marginals()], and do not rely on imputations or predictions of it.
#'
#' @inheritParams associations
#' @param level The level of the intervals, and of the test over all rows together.
#' @param nonresponse `"ignore"` leaves the direct estimates unadjusted, so that selective
#'   nonresponse shows as misfit.
#' @return A data frame of class `mixedsurvey_check`, associations first and then marginals:
#' * the `by` columns, `time`, and `quantity`, which is the `measure` or `"marginal"`;
#' * `var1` and `var2`; a marginal has its variable in `var1`, and `NA` in `var2`;
#' * the model's `estimate`, `lower` and `upper`;
#' * `direct`, `direct_lower` and `direct_upper`, and the number of interviews `n`;
#' * `z` and `p_adjusted`, which are `NA` in thin rows, and the logical `misfit`;
#' * `p_curve`, the adjusted p-value of the row's whole curve.
#' @seealso [direct_associations()], [associations()], [marginals()]
#' @example man/examples/small-fit.R
#' @examples
#' check_fit(fit, times = c(15, 21, 28))
#' @export
check_fit <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                      cores = NULL, measure = "gamma", adjust = NULL, lag = NULL, pairs = NULL,
                      nonresponse = c("adjust", "ignore"), define = NULL) {
  check_has_model(current_fit(fit), "{.fn check_fit}")
  fit <- usable_fit(fit)
  panel <- fit$panel
  subset <- rlang::enquo(subset)
  request <- result_request(fit, level, seed, cores, FALSE, "adjust", "pointwise")
  has_pairs <- length(panel$outcomes) > 1L || check_lag(panel, lag) > 0
  reserved <- c("quantity", "direct", "direct_lower", "direct_upper", "z", "p_adjusted", "misfit")
  questions <- lapply(c(check_measure(measure)[has_pairs], "marginal"), function(measure) {
    new_question(panel, measure, by, subset, times, adjust, lag, pairs, reserved, define)
  })
  weighting <- response_weighting(panel, check_nonresponse(nonresponse), request$cores)
  rows <- warn_once(lapply(questions, function(question) {
    model <- as.data.frame(answer_question(fit, question, request))
    compare_with_direct(model, panel, question, request, weighting)
  }))
  new_check(do.call(rbind, rows), c(about_question(panel, questions[[1]]), request["level"]))
}

# One warning about convergence serves for both the associations and the marginals.
warn_once <- function(code) {
  warned <- FALSE
  withCallingHandlers(code, mixedsurvey_warning_convergence = function(condition) {
    if (warned) invokeRestart("muffleWarning")
    warned <<- TRUE
  })
}

least_tested <- list(interviews = 30L, support = 5)

# `model` has the question's rows, with an estimate and its limits. `p_adjusted` is left for
# new_check() to adjust.
compare_with_direct <- function(model, panel, question, request, weighting) {
  direct <- direct_estimates(panel, question, request$level, weighting)
  expected <- expected_ratios(question, model$estimate, direct$offset)
  error <- error_under_model(question, expected, direct)
  tested <- direct$n >= least_tested$interviews & error$support >= least_tested$support &
    direct$df >= 1 & error$se > 0
  z <- ifelse(tested, (direct$ratio - expected) / error$se, NA_real_)
  keys <- question_keys(panel, question)
  variables <- names(keys) %in% quantity_columns
  list2DF(c(
    keys[!variables],
    list(
      quantity = rep(question$measure, nrow(keys)), var1 = keys[variables][[1]],
      var2 = keys[["var2"]] %||% rep(NA_character_, nrow(keys))
    ),
    model[c("estimate", "lower", "upper")],
    list(
      direct = direct$estimate, direct_lower = direct$lower, direct_upper = direct$upper,
      n = direct$n, z = z,
      p_adjusted = 2 * stats::pt(-abs(z), pmax(pmin(error$support, direct$df), 1)),
      p_curve = curve_misfits(panel, question, expected, request, weighting)
    )
  ))
}

# For each row, the p-value of the gaps between its curve's cells and their `expected` ratios.
curve_misfits <- function(panel, question, expected, request, weighting) {
  question$grid <- question$times
  cells <- new_cells(panel, question, windows = TRUE)
  values <- answer_values(panel, question, cells, weighting)
  curves <- quantity_curves(panel, question, cells, values, replace(request, "designed", TRUE))
  df <- group_df(panel, question)
  expected <- matrix(expected, length(curves))
  group <- rep(seq_along(df), each = length(question$times))
  by_row(question, do.call(rbind, lapply(seq_along(curves), function(k) {
    slope <- scale_link(question$scale[k])$slope
    testable <- curves[[k]]$record$size > 0 & slope(expected[k, ]) > 0
    vapply(seq_along(df), function(g) {
      used <- which(group == g & testable)
      own <- cells_at(curves[[k]]$record, used)
      null <- null_cells(own, expected[k, used])
      # An association's dispersion also falls towards its bounds, as in error_under_model().
      growth <- sum(own$size * slope(expected[k, used])) / sum(own$size * slope(own$fitted))
      if (length(question$variables) == 2) null$errors <- sqrt(max(growth, 1)) * null$errors
      null$values <- null$values - expected[k, used]
      curve_test(c(null, list(times = rep(question$times, length(df))[used])), df[g])$p_value
    }, 0)
  })))
}

# The model's ratios at the mean time of each row's interviews.
expected_ratios <- function(question, estimates, offsets) {
  measure <- measure_of(question$measure)
  scale <- rep_len(question$scale, length(estimates))
  linked <- if (measure$log) log(estimates) else on_scales(estimates, scale, "to")
  quantity <- rep_len(seq_len(quantity_count(question)), length(linked))
  for (rows in split(seq_along(linked), quantity)) {
    linked[rows] <- linked[rows] + time_drift(question$times, linked[rows], offsets[rows])
  }
  on_scales(linked, scale, "from")
}

# A standard error shrinks as its estimate nears a bound, which would make chance look like
# misfit. So it is raised to what it would be at the model's value.
error_under_model <- function(question, expected, direct) {
  scale <- rep_len(question$scale, length(expected))
  slope <- on_scales(expected, scale, "slope")
  growth <- pmax(slope / on_scales(direct$ratio, scale, "slope"), 1)
  # An association's standard error goes with its link's slope, and a mean's variance does.
  se <- direct$ratio_se * if (length(question$variables) == 2) growth else sqrt(growth)
  # An answer that nobody gave has no standard error of its own, but the model may expect many.
  unseen <- scale == "logit" & direct$support == 0
  se[unseen] <- sqrt(slope / direct$n)[unseen]
  list(se = se, support = ifelse(unseen, direct$n * slope, direct$support))
}

new_check <- function(rows, about) {
  rows$p_adjusted <- stats::p.adjust(rows$p_adjusted, "holm")
  is_key <- seq_along(rows) <= match("var2", names(rows))
  curve <- match_rows(rows, rows[is_key & names(rows) != "time"])
  p_curve <- stats::p.adjust(rows$p_curve[unique(curve)], "holm")[match(curve, unique(curve))]
  fails <- function(p) !is.na(p) & p < 1 - about$level
  rows$p_curve <- NULL
  rows$misfit <- fails(rows$p_adjusted) | fails(p_curve) & rows$n > 0
  rows$p_curve <- p_curve
  is_key <- c(is_key, FALSE)
  new_table(rows[is_key], rows[!is_key], about, "mixedsurvey_check")
}

#' @export
print.mixedsurvey_check <- function(x, digits = 3, rows = 10, ...) {
  table <- as.data.frame(x)
  if (!all(c("quantity", "z", "misfit") %in% names(table))) {
    print(table, digits = digits, ...)
    return(invisible(x))
  }
  cli::cat_line(
    "The model's own estimates against the direct ones ", describe_question(attr(x, "about"))
  )
  for (kind in unique(table$quantity)) {
    part <- table[table$quantity == kind, ]
    cat(sprintf(
      "  %s: misfit in %d of %d rows; %d too thin to test but as part of a curve\n",
      measure_of(kind)$title, sum(part$misfit), nrow(part), sum(is.na(part$z))
    ))
  }
  tested <- sum(table$misfit | !is.na(table$z))
  worst <- utils::head(order(!table$misfit, -abs(table$z)), min(rows, tested))
  if (length(worst) > 0L) {
    cat("The largest differences:\n")
    hidden <- c(
      "quantity", "lower", "upper", "direct_lower", "direct_upper", "p_adjusted", "p_curve"
    )
    print(table[worst, !names(table) %in% hidden], digits = digits, row.names = FALSE, ...)
  }
  cli::cat_line(cli::format_message(c(
    "!" = if (any(table$misfit)) "The model misses some rows: see {.code ?check_fit}.",
    i = "Use {.fn plot} or {.fn as.data.frame} to see every row."
  )))
  invisible(x)
}
