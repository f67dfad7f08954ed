#' Differences between groups, times, pairs or terms
#'
#' Subtracts rows of a result from each other, draw by draw, so that the intervals allow for
#' the dependence between them, that of the design included. Odds ratios are subtracted on the log
#' scale, and so give a ratio of odds ratios. Differences of shares between groups that an answer
#' defines are risk differences.
#'
#' @param x The value of [associations()], [marginals()], [regressions()], [averages()] or
#'   [trends()], or some of its rows.
#' @param between What to compare: one or more of the result's `by` columns (names or a
#'   one-sided formula), or `"time"` or `"period"`. Comparisons are made within the other columns.
#'   The default is all the `by` columns, or time if there are none.
#' @param reference The group or time to subtract from each of the others. For several columns,
#'   give a value of each. By default all pairs of groups are compared, the later level minus
#'   the earlier, and times are compared with the first.
#' @param times Two times, `c(from, to)`, for the change from one to the other in each group.
#' @param level The probability that each interval holds; by default that of `x`.
#' @param ... Not used.
#' @param scale `"ratio"` divides means and shares, which gives prevalence or risk ratios.
#' @param from Another result of the same fit, or some of its rows. Each row of `x` is then compared
#'   with the row of `from` at the same group and time: two pairs, two variables, two terms or two
#'   regressions. If `from` has several such rows, it is the one of the same name.
#' @inheritParams associations
#' @return A data frame like `x`, in which `contrast` (such as `"male - female"`) replaces the
#'   compared groups. Between times, `time` is the time from which the reference is subtracted.
#'   `prob_positive` is the posterior probability that the difference is above zero (a ratio
#'   above one), and the two-sided `p_value` is below `1 - level` when the pointwise interval
#'   excludes that. `n` is the smaller of the two rows' counts, so 0 marks a difference that
#'   involves extrapolation. The limits use the fewer of the two groups' degrees of freedom.
#' @seealso [test_change()] tests a difference at all times together.
#' @example man/examples/small-fit.R
#' @examples
#' gammas <- associations(fit, by = "sex", times = c(20, 25))
#' differences(gammas, reference = "male")
#' differences(gammas, times = c(20, 25))
#'
#' shares <- marginals(fit, variables = "attracted_same", times = 20)
#' some <- list(has_partners = ~ partners_opposite > 0)
#' differences(marginals(fit, variables = "has_partners", define = some, times = 20), from = shares)
#' @export
differences <- function(x, between = NULL, reference = NULL, times = NULL, level = NULL, ...,
                        band = c("pointwise", "simultaneous"), scale = c("difference", "ratio"),
                        from = NULL) {
  check_no_dots(...)
  kinds <- "the value of associations(), marginals(), regressions(), averages() or trends()"
  if (!inherits(x, "mixedsurvey_result") || !is.null(attr(x, "about")$between) && is.null(from)) {
    abort_argument(x, "x", kinds)
  }
  if (!is.null(from) && !inherits(from, "mixedsurvey_result")) abort_argument(from, "from", kinds)
  if (!is.null(from) && !is.null(c(between, reference, times))) {
    abort_contrast(c(
      "{.arg from} compares two results, and cannot go with {.arg between}, {.arg reference} or
       {.arg times}.",
      i = "Take the differences within each result first."
    ))
  }
  if (check_choice(scale, "scale", c("difference", "ratio")) == "ratio") {
    x <- on_log_scale(x)
    from <- if (!is.null(from)) on_log_scale(from)
  }
  found <- if (is.null(from)) {
    rows_difference(x, between, reference, times)
  } else {
    results_difference(x, from)
  }
  found$about[c("level", "band")] <- list(
    check_level(level %||% found$about$level), check_band(band)
  )
  draws <- subtract_draws(found$draws, found$plus, found$minus)
  new_result(c(found["keys"], draws), found$about, "mixedsurvey_differences")
}

# The `keys` of the differences, the rows `plus` and `minus` of the `draws`, and what they are
# `about`.
rows_difference <- function(x, between, reference, times) {
  stored <- unique(stored_rows(x))
  draws <- attr(x, "draws")
  about <- attr(x, "about")
  keys <- draws$keys[stored, , drop = FALSE]
  when <- time_key(keys)
  about$between <- compared_columns(keys, between, times, about)
  compared <- distinct_rows(keys[about$between])
  contrasts <- choose_contrasts(compared, reference, times)
  pairs <- contrast_rows(keys, compared, contrasts, if (measure_of(about$measure)$log) "/" else "-")
  about$reference <- row_labels(compared)[contrasts[1, 2]]
  rows <- as.list(keys[pairs$plus, setdiff(names(keys), setdiff(about$between, when))])
  rows <- append(rows, list(contrast = pairs$contrast), match(when, names(rows)) - 1)
  list(
    keys = list2DF(rows), draws = draws, plus = stored[pairs$plus], minus = stored[pairs$minus],
    about = about
  )
}

subtract_draws <- function(draws, plus, minus) {
  subtract <- function(x) if (!is.null(x)) x[, , plus, drop = FALSE] - x[, , minus, drop = FALSE]
  least <- function(x) pmin(x[plus], x[minus], na.rm = TRUE)
  record <- draws[["record"]]
  if (!is.null(record)) {
    rows <- record$rows
    record$rows <- cbind(rows[plus, ], other = rows[minus, c("quantity", "time", "group")])
  }
  list(
    values = subtract(draws$values), own = subtract(draws$own), normal = draws$normal,
    scale = rep("identity", length(plus)), df = least(draws$df), n = least(draws$n),
    undefined = least(draws$undefined), thin = draws$thin[plus] | draws$thin[minus],
    record = record, run = draws$run, advice = draws$advice
  )
}

# Means and shares on the log scale, where their ratios are differences.
on_log_scale <- function(x) {
  stored_rows(x)
  draws <- attr(x, "draws")
  about <- attr(x, "about")
  if (measure_of(about$measure)$log) {
    return(x)
  }
  if (about$measure != "marginal" || !is.null(about$between) || identical(about$summary, "trend")) {
    abort_contrast(c(
      "{.code scale = \"ratio\"} divides means and shares, and {.arg x} holds neither.",
      i = "Leave it out, or ask for {.code measure = \"odds_ratio\"} to get ratios of odds ratios."
    ))
  }
  signed <- colSums(draws$values <= 0, na.rm = TRUE, dims = 2) > 0
  logs <- function(x) if (!is.null(x)) log(replace(x, which(x <= 0), NA_real_))
  draws$values[, , signed] <- NA_real_
  draws[c("values", "own")] <- list(logs(draws$values), logs(draws$own))
  draws$undefined[signed] <- "a mean that may be zero or less has no ratio"
  attr(x, "draws") <- draws
  attr(x, "about")$measure <- "marginal_ratio"
  x
}

compared_columns <- function(keys, between, times, about) {
  when <- time_key(keys)
  by <- names(keys)[seq_len(match(when, names(keys)) - 1L)]
  if (rlang::is_formula(between, lhs = FALSE)) {
    between <- formula_terms(rlang::f_rhs(between))
  }
  tried <- if (!is.null(about[["sensitivity"]])) "odds"
  between <- unique(as.character(between %||% if (is.null(times)) setdiff(by, tried)))
  if (all(between %in% c("time", when, about$time_name))) {
    return(when)
  }
  if (!all(between %in% by)) {
    abort_contrast(c(
      "{.arg between} must be {.val time} or columns by which {.arg x} is grouped.",
      i = if (length(by) > 0) "It is grouped by {.field {by}}." else "It has no groups."
    ))
  }
  if (!is.null(times)) {
    abort_contrast(c(
      "{.arg times} compares two times, and {.arg between} compares groups: give only one.",
      i = "To compare groups at some times only, subset the rows of {.arg x} first."
    ))
  }
  between
}

# A two-column matrix of rows of `compared`: the second is subtracted from the first.
choose_contrasts <- function(compared, reference, times) {
  labels <- row_labels(compared)
  if (length(labels) < 2) {
    abort_contrast(c(
      "There is nothing to compare: {.arg x} has one value of {.field {names(compared)}}.",
      i = "Ask for several groups with {.arg by}, or for several {.arg times}."
    ))
  }
  if (!is.null(times)) {
    return(time_contrast(times, reference, labels))
  }
  if (is.null(reference) && !all(names(compared) %in% c("time", "period"))) {
    return(t(utils::combn(length(labels), 2))[, 2:1, drop = FALSE])
  }
  base <- if (is.null(reference)) 1L else reference_row(reference, names(compared), labels)
  cbind(seq_along(labels)[-base], base)
}

time_contrast <- function(times, reference, labels) {
  ends <- unique(match_labels(value_text(times), labels))
  if (length(ends) != 2 || anyNA(ends) || !is.null(reference)) {
    abort_contrast(c(
      "{.arg times} must be two different times of {.arg x}, given without {.arg reference}.",
      i = "Its times are {labels}."
    ))
  }
  cbind(ends[2], ends[1])
}

reference_row <- function(reference, columns, labels) {
  if (setequal(names(reference), columns)) {
    reference <- reference[columns]
  }
  row <- match_labels(row_labels(as.list(reference)), labels)
  if (length(row) != 1 || is.na(row)) {
    abort_contrast(c(
      "{.arg reference} must be one value of {.field {columns}} in {.arg x}.",
      i = "The choices are {.val {labels}}."
    ))
  }
  row
}

# The rows of `keys` on each side of each contrast that agree on every other column.
contrast_rows <- function(keys, compared, contrasts, sign) {
  side <- match_rows(keys, compared)
  within <- match_rows(keys, keys[setdiff(names(keys), names(compared))])
  labels <- row_labels(compared)
  names <- paste(labels[contrasts[, 1]], sign, labels[contrasts[, 2]])
  pairs <- do.call(rbind, lapply(seq_along(names), function(k) {
    plus <- which(side == contrasts[k, 1])
    others <- which(side == contrasts[k, 2])
    data.frame(contrast = k, plus = plus, minus = others[match(within[plus], within[others])])
  }))
  pairs <- pairs[!is.na(pairs$minus), ]
  if (nrow(pairs) == 0) {
    abort_contrast(c(
      "No two rows of {.arg x} differ only in {.field {names(compared)}}.",
      i = "Keep the rows on both sides of the comparison when subsetting."
    ))
  }
  pairs$contrast <- droplevels(factor(pairs$contrast, seq_along(names), make.unique(names)))
  pairs
}
