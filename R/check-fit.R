#' Compare the model's estimates with the direct ones
#'
#' Sets every gamma, mean and share from the model beside its design-based estimate, and marks
#' the rows where they differ by more than sampling error explains. The gammas are those of the
#' model alone, before the calibration by which [associations()] makes up for misfit.
#'
#' A row's `z` is the direct estimate minus the model's, over the direct estimate's standard
#' error. Where the model's value implies a larger standard error, as when a rare answer happens
#' to be scarce, the larger is used. It is referred to a t distribution, whose degrees of freedom
#' are the design's or the effective number of people behind the standard error, whichever is
#' fewer. Holm's adjustment then keeps the chance that a correct model has any row marked below
#' about `1 - level`. The test is cautious, because the model has seen the same data.
#'
#' Thin rows are not tested: those with fewer than 30 interviews, or with fewer than about five
#' people behind the standard error.
#'
#' @section What to do about misfit:
#' First make sure that the fit has converged. Then look at the plot: a large survey detects
#' differences that are too small to matter. If they do matter, check the outcome's declared
#' type, add covariates that explain the difference, or allow more clusters and factors in
#' [model_options()]. For a marked gamma, report the calibrated estimate of [associations()].
#'
#' @inheritParams associations
#' @param level The level of the intervals, and of the test over all rows together.
#' @return A data frame of class `mixedsurvey_check`, gammas first and then marginals:
#' * the `by` columns, `time`, and `quantity`, which is `"gamma"` or `"marginal"`;
#' * `var1` and `var2`; a marginal has its variable in `var1`, and `NA` in `var2`;
#' * the model's `estimate`, `lower` and `upper`;
#' * `direct`, `direct_lower` and `direct_upper`, and the number of interviews `n`;
#' * `z` and `p_adjusted`, which are `NA` in thin rows, and the logical `misfit`.
#' @seealso [direct_associations()], [associations()], [marginals()]
#' @example man/examples/small-fit.R
#' @examples
#' check_fit(fit, times = c(15, 21, 28))
#' @export
check_fit <- function(fit, by = NULL, subset = NULL, times = NULL, level = 0.95, seed = NULL,
                      cores = NULL) {
  fit <- usable_fit(fit)
  subset <- rlang::enquo(subset)
  reserved <- c("quantity", "direct", "direct_lower", "direct_upper", "z", "p_adjusted", "misfit")
  groups <- subpopulations(fit$panel, by, subset, reserved)
  coded_times <- resolve_times(fit$panel, times)
  compare <- function(what) {
    model <- population_result(fit, what, by, subset, times, level, seed, cores)
    compare_with_direct(as.data.frame(model), fit$panel, groups, coded_times, what, level)
  }
  kinds <- c(if (length(fit$panel$outcomes) > 1L) "gamma", "marginal")
  new_check(do.call(rbind, warn_once(lapply(kinds, compare))), fit$panel$time_name, level)
}

# One warning about convergence serves for both the gammas and the marginals.
warn_once <- function(code) {
  warned <- FALSE
  withCallingHandlers(code, mixedsurvey_warning_convergence = function(condition) {
    if (warned) invokeRestart("muffleWarning")
    warned <<- TRUE
  })
}

least_tested <- list(interviews = 30L, support = 5)

# `model` has the rows of result_rows(), with an estimate and its limits. `p_adjusted` is left
# for new_check() to adjust.
compare_with_direct <- function(model, panel, groups, times, what, level) {
  direct <- direct_estimates(panel, groups, times, what, level)
  error <- error_under_model(panel, what, model, direct)
  tested <- model$n >= least_tested$interviews & error$support >= least_tested$support
  z <- ifelse(tested & error$se > 0, (direct$estimate - model$estimate) / error$se, NA_real_)
  list2DF(c(
    model[c(names(groups$labels), "time")],
    list(
      quantity = rep(what, nrow(model)),
      var1 = model[[if (what == "gamma") "var1" else "variable"]],
      var2 = if (what == "gamma") model[["var2"]] else rep(NA_character_, nrow(model))
    ),
    model[c("estimate", "lower", "upper")],
    list(
      direct = direct$estimate, direct_lower = direct$lower, direct_upper = direct$upper,
      n = model$n, z = z,
      p_adjusted = 2 * stats::pt(-abs(z), pmax(pmin(error$support, design_df(panel)), 1))
    )
  ))
}

# A standard error shrinks as its estimate nears a bound, which would make chance look like
# misfit. So it is raised to what it would be at the model's value.
error_under_model <- function(panel, what, model, direct) {
  scale <- rep_len(result_quantities(panel, what)$scale, nrow(model))
  slope <- function(estimate) direct_scale(panel, what, estimate)$slope
  growth <- slope(model$estimate) / slope(direct$estimate)
  growth[scale == "count"] <- (model$estimate / direct$estimate)[scale == "count"]
  growth <- pmax(growth, 1)
  se <- direct$se * ifelse(scale == "gamma", growth, sqrt(growth))
  # An answer that nobody gave has no standard error of its own, but the model may expect many.
  unseen <- scale == "share" & direct$support == 0
  variance <- slope(model$estimate)
  se[unseen] <- sqrt(variance / model$n)[unseen]
  list(se = se, support = ifelse(unseen, model$n * variance, direct$support))
}

new_check <- function(rows, time_name, level) {
  rows$p_adjusted <- stats::p.adjust(rows$p_adjusted, "holm")
  rows$misfit <- !is.na(rows$p_adjusted) & rows$p_adjusted < 1 - level
  structure(
    rows,
    class = c("mixedsurvey_check", "data.frame"), time_name = time_name, level = level
  )
}

#' @export
print.mixedsurvey_check <- function(x, digits = 3, rows = 10, ...) {
  table <- as.data.frame(x)
  if (!all(c("quantity", "z", "misfit") %in% names(table))) {
    print(table, digits = digits, ...)
    return(invisible(x))
  }
  cat("The model's estimates against the direct ones\n")
  for (kind in unique(table$quantity)) {
    part <- table[table$quantity == kind, ]
    cat(sprintf(
      "  %ss: misfit in %d of %d rows tested; %d too thin to test\n",
      kind, sum(part$misfit), sum(!is.na(part$z)), sum(is.na(part$z))
    ))
  }
  worst <- utils::head(order(!table$misfit, -abs(table$z), na.last = NA), rows)
  if (length(worst) > 0L) {
    cat("The largest differences:\n")
    hidden <- c("quantity", "lower", "upper", "direct_lower", "direct_upper", "p_adjusted")
    print(table[worst, !names(table) %in% hidden], digits = digits, row.names = FALSE, ...)
  }
  cli::cat_line(cli::format_message(c(
    "!" = if (any(table$misfit)) "The model misses some rows: see {.code ?check_fit}.",
    i = "Use {.fn plot} or {.fn as.data.frame} to see every row."
  )))
  invisible(x)
}
