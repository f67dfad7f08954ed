# The table that associations() and marginals() share: its rows, and their posterior summaries.

# What a result reports in each group and time: its naming columns, the outcomes that each
# quantity involves, and the scale on which its posterior is nearest to normal.
result_quantities <- function(panel, what) {
  if (what == "gamma") {
    pairs <- pair_table(panel)
    outcome <- variable_table(panel)$outcome
    return(list(
      names = pairs[c("var1", "var2")],
      outcomes = cbind(outcome[pairs$first], outcome[pairs$second]),
      scale = rep("gamma", nrow(pairs))
    ))
  }
  variables <- marginal_table(panel)
  type <- vapply(unname(panel$outcomes), `[[`, "", "type")[variables$outcome]
  list(
    names = variables["variable"],
    outcomes = cbind(variables$outcome),
    scale = ifelse(type == "continuous", "mean", ifelse(type == "count", "count", "share"))
  )
}

# The key columns and `n`, in the order of a flattened [quantity, time, group] array.
result_rows <- function(panel, groups, times, what) {
  quantities <- result_quantities(panel, what)
  counts <- interview_counts(panel, groups, times, quantities$outcomes)
  index <- arrayInd(seq_along(counts), dim(counts))
  list2DF(c(
    lapply(groups$labels, `[`, index[, 3]),
    list(time = restore_time(panel, times)[index[, 2]]),
    lapply(quantities$names, `[`, index[, 1]),
    list(n = as.vector(counts))
  ))
}

# The direct estimates of the same rows, without their costly standard errors. A result keeps
# them for its plot, so that it need not keep anybody's answers.
direct_points <- function(panel, groups, times, what) {
  cell <- interview_cells(panel, groups, times)
  cells <- length(times) * nrow(groups$labels)
  quantities <- quantity_values(panel, what)
  c(t(vapply(seq_len(quantities$count), function(k) {
    values <- quantities$get(k)
    used <- which(!is.na(cell) & stats::complete.cases(values))
    weights <- panel$weights[panel$person[used]]
    cell_scores(values[used, , drop = FALSE], weights, cell[used], cells)$estimate
  }, numeric(cells))))
}

# population_draws(), with the default method's gammas calibrated if asked.
reported_draws <- function(fit, groups, times, seed, cores, what, calibrate, ...) {
  if (calibrate && what == "gamma" && fit$method == "extended") {
    return(calibrated_draws(fit, groups, times, seed, cores, ...))
  }
  population_draws(fit, groups, times, seed, cores, what, ...)
}

population_result <- function(fit, what, by, subset, times, level, seed, cores,
                              calibrate = FALSE) {
  panel <- fit$panel
  level <- check_level(level)
  seed <- resolve_seed(seed %||% fit$run$seed)
  cores <- resolve_cores(cores)
  groups <- subpopulations(panel, by, subset)
  times <- resolve_times(panel, times)
  rows <- result_rows(panel, groups, times, what)
  values <- reported_draws(fit, groups, times, seed, cores, what, calibrate)
  corrected <- fit$method == "extended"
  correction <- if (corrected) design_inflation(panel, groups, times, values, what)
  dim(values) <- c(dim(values)[1:2], nrow(rows))
  draws <- list(
    values = values,
    scale = rep_len(result_quantities(panel, what)$scale, nrow(rows)),
    inflation = if (corrected) inflation_factors(correction, seq_len(nrow(rows))),
    correction = correction,
    df = if (corrected) design_df(panel) else Inf,
    direct = direct_points(panel, groups, times, what),
    run = fit$run[c("warmup", "thin")],
    advice = more_sweeps_advice(fit)
  )
  about <- list(
    what = what, level = level, time_name = panel$time_name,
    subset = subset_condition(panel, subset)$label
  )
  class <- if (what == "gamma") "mixedsurvey_associations" else "mixedsurvey_marginals"
  new_result(rows, draws, about, class)
}

# `rows` holds the key columns and `n`; `draws$values` is an array [draw, chain, row].
new_result <- function(rows, draws, about, class) {
  values <- corrected_draws(draws, seq_len(nrow(rows)))
  draws$keys <- rows[names(rows) != "n"]
  summaries <- summarise_rows(values, draws$scale, about$level, draws$df)
  draws$estimate <- summaries$estimate
  draws$n <- rows$n
  if (!is.null(about$between)) {
    summaries$prob_positive <- probability_positive(values, draws$df)
  }
  result <- list2DF(c(draws$keys, summaries, draws_convergence(values), rows["n"]))
  result <- structure(result, class = c(class, "mixedsurvey_result", "data.frame"))
  attr(result, "draws") <- draws
  attr(result, "about") <- about
  warn_unconverged(result)
  result
}

#' @export
`[.mixedsurvey_result` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  if (!all(names(attr(x, "draws")$keys) %in% names(part))) {
    return(as.data.frame(part))
  }
  structure(part, draws = attr(x, "draws"), about = attr(x, "about"))
}

#' @export
as.data.frame.mixedsurvey_result <- function(x, ...) {
  as.data.frame(structure(x, draws = NULL, about = NULL, class = "data.frame"), ...)
}

result_quantity_name <- function(about) {
  name <- if (identical(about$what, "gamma")) "gamma" else "mean or share"
  if (is.null(about$between)) name else paste("difference in", name)
}

#' @export
print.mixedsurvey_result <- function(x, digits = 3, rows = if (nrow(x) > 60) 20 else 60, ...) {
  about <- attr(x, "about")
  if (!is.null(about)) {
    cat(
      "Posterior ", result_quantity_name(about), " by ", about$time_name,
      if (!is.null(about$subset)) c(" where ", about$subset),
      ", with ", format(100 * about$level), "% intervals\n",
      sep = ""
    )
  }
  shown <- utils::head(as.data.frame(x), rows)
  if (is.numeric(shown[["ess"]])) shown$ess <- round(shown$ess)
  if (is.double(shown[["time"]])) shown$time <- format(shown$time)
  print(shown, digits = digits, ...)
  unobserved <- sum(x[["n"]] == 0, na.rm = TRUE)
  notes <- c(
    i = if (nrow(x) > nrow(shown)) "{nrow(x) - nrow(shown)} more rows: use {.fn as.data.frame}.",
    i = if (unobserved > 0) "{unobserved} row{?s} with n = 0 {?is/are} extrapolation.",
    convergence_notes(x)
  )
  if (length(notes) > 0) cli::cat_line(cli::format_message(notes))
  invisible(x)
}
