#' Averages and trends over spans of time
#'
#' `averages()` gives each curve's mean over spans of time, and `trends()` its least-squares change
#' per unit of time (per year, for dates). Both work draw by draw, so that the intervals allow for
#' the dependence between times.
#'
#' The times of `x` count by the size of the population that the rows describe: all who were due at
#' that time, and to whom the questions apply. They count alike for all groups, so that groups of
#' different ages are compared on the same footing. Times at which a curve is undefined are left
#' out. Means and shares are averaged as they are, and associations on their link: odds ratios on
#' the log scale and the others by Fisher's z. The trend of an odds ratio is the factor by which it
#' grows per unit of time; in a study of days or hours, per day or per hour.
#'
#' @param x The value of [associations()], [marginals()], [regressions()] or [differences()], or
#'   some of its rows.
#' @param over The spans: `c(from, to)`, or a list of them, whose names label the periods. Both ends
#'   are included. The default is one span of all the times at which a curve has answers.
#' @inheritParams differences
#' @return A result like `x`, in which `period` replaces `time`. `n` is the total over the span, and
#'   `thin_data` marks a span that is thin throughout, or of which a third is extrapolated. Trends
#'   have a `p_value`. [differences()] compares groups or periods, and [results_table()] sets the
#'   rows out for a paper.
#' @example man/examples/small-fit.R
#' @examples
#' odds <- associations(fit, by = "sex", measure = "odds_ratio")
#' spans <- averages(odds, over = list(teens = c(13, 19), twenties = c(20, 29)))
#' differences(spans)
#' trends(odds)
#' @export
averages <- function(x, over = NULL, level = NULL) {
  summarise_spans(x, over, level, "average", function(time, shares) shares)
}

#' @rdname averages
#' @export
trends <- function(x, over = NULL, level = NULL) {
  summarise_spans(x, over, level, "trend", function(time, shares) {
    centred <- rep(time, each = nrow(shares)) - drop(shares %*% time)
    if (sum(shares[1, ] > 0) < 2) NA * shares else shares * centred / rowSums(shares * centred^2)
  })
}

# `combine(time, shares)` gives the coefficient of each row of a curve, from its share of the span.
# Both are matrices with a column for each row.
summarise_spans <- function(x, over, level, summary, combine) {
  about <- span_about(x, summary, level)
  stored <- unique(stored_rows(x))
  draws <- attr(x, "draws")
  record <- draws$record
  time <- record$rows$time
  counted <- if (is.null(over)) answered_rows(draws, stored) else stored
  about$trimmed <- length(counted) < length(stored)
  unit <- if (has_dates(record)) trend_unit(time[stored], measure_of(about$measure)$log) else 1
  about$per <- names(unit)
  spans <- read_spans(over, time[counted], c(record["time_scale"], about["time_name"]))
  curves <- lapply(curve_rows(draws$keys[stored, , drop = FALSE]), function(rows) stored[rows])
  index <- span_order(draws$keys[vapply(curves, `[`, 0L, 1L), , drop = FALSE], length(spans))
  is_counted <- seq_along(time) %in% counted
  inside <- Map(
    function(rows, span) rows[is_counted[rows] & span[1] <= time[rows] & time[rows] <= span[2]],
    curves[index$curve], spans[index$span]
  )
  used <- lapply(inside, function(rows) rows[is.finite(draws$values[1, 1, rows])])
  coefficients <- function(rows, drawn = FALSE) {
    combine(time[rows] / unit, population_shares(record, rows, drawn))
  }
  first <- vapply(curves, `[`, 0L, 1L)[index$curve]
  keys <- draws$keys[first, , drop = FALSE]
  keys$time <- factor(index$span, seq_along(spans), names(spans))
  names(keys)[names(keys) == "time"] <- "period"
  scale <- if (summary == "average") draws$scale[first] else rep("identity", length(first))
  combined <- function(values, drawn) {
    combine_draws(values, used, function(rows) coefficients(rows, drawn), scale == "correlation")
  }
  new_result(c(
    list(
      keys = list2DF(as.list(keys)), values = combined(draws$values, draws$normal),
      own = combined(draws$own, FALSE), scale = scale, df = draws$df[first],
      n = vapply(used, function(rows) sum(draws$n[rows]), 0L),
      thin = vapply(used, is_thin_span, NA, draws = draws),
      undefined = span_reasons(draws$undefined, inside, lapply(used, coefficients))
    ),
    draws[intersect(c("normal", "run", "advice"), names(draws))]
  ), about, paste0("mixedsurvey_", summary, "s"))
}

span_about <- function(x, summary, level) {
  about <- attr(x, "about")
  if (!inherits(x, "mixedsurvey_result") || !is.null(about$summary)) {
    abort_argument(
      x, "x", "the value of associations(), marginals(), regressions() or their differences()"
    )
  }
  if (compares_times(about)) {
    abort_contrast(c(
      "{.arg x} compares times, and so has no curves to summarise over spans of them.",
      i = "Summarise first, and then use {.code differences(between = \"period\")}."
    ))
  }
  stored_rows(x)
  if (is.null(attr(x, "draws")[["record"]])) {
    abort_input(c(
      "{.arg x} was computed by an earlier version of {.pkg mixedsurvey}.",
      i = "Compute it again from the fit."
    ), "mixedsurvey_error_draws")
  }
  about$level <- check_level(level %||% about$level)
  about[c("summary", "band")] <- list(summary, "pointwise")
  about
}

# The `rows` at whose time some group has answers for the quantity, or all of one that has none.
answered_rows <- function(draws, rows) {
  own <- draws$record$rows[rows, ]
  answered <- function(key) key %in% key[draws$n[rows] > 0]
  rows[answered(match_rows(own, own[c("quantity", "time")])) | !answered(own$quantity)]
}

# The unit of a trend over dates, in years. A factor for a whole year overflows in a short study.
trend_unit <- function(times, is_ratio) {
  days <- observed_values(times) * days_per_year
  long <- !is_ratio || diff(range(days)) > 180 || min(diff(days), Inf) > 27
  units <- c(year = days_per_year, day = 1, hour = 1 / 24) / days_per_year
  units[match(TRUE, c(long, diff(range(days)) > 1.9, TRUE))]
}

# Some rows' shares of their population: a row for each draw of it, or one for its estimate.
population_shares <- function(record, rows, drawn) {
  columns <- record$rows$population[rows]
  size <- record$population$size[columns]
  if (!drawn || !any(size > 0)) {
    return(rbind(proportions(if (any(size > 0)) size else size + 1)))
  }
  # On the log scale, so that no draw of a thin time's population is negative.
  usual <- rep(size, each = draw_count)
  change <- record$population$draws[, columns, drop = FALSE] / pmax(usual, 1e-300) - 1
  sizes <- usual * exp(change - rep(log(colMeans(exp(change))), each = draw_count))
  sizes / rowSums(sizes)
}

# A span is thin if it is so throughout, or if a third of it is extrapolated.
is_thin_span <- function(rows, draws) {
  unseen <- draws$thin[rows] & draws$n[rows] == 0
  all(draws$thin[rows]) || sum(population_shares(draws$record, rows, FALSE)[unseen]) >= 1 / 3
}

# Rows go as in other results: quantities, within spans, within groups.
span_order <- function(keys, spans) {
  group <- match_rows(keys, keys[seq_len(match("time", names(keys)) - 1L)])
  index <- expand.grid(curve = seq_along(group), span = seq_len(spans))
  index[order(group[index$curve], index$span), ]
}

combine_draws <- function(values, rows, coefficients, on_link) {
  if (is.null(values)) {
    return(NULL)
  }
  shape <- dim(values)[1:2]
  array(unlist(Map(function(rows, on_link) {
    if (length(rows) == 0) {
      return(rep(NA_real_, prod(shape)))
    }
    link <- scale_link(if (on_link) "correlation" else "identity")
    own <- matrix(link$to(values[, , rows]), prod(shape))
    by <- coefficients(rows)
    by <- by[rep_len(seq_len(nrow(by)), nrow(own)), , drop = FALSE]
    # Measuring from the first time gives a constant curve a trend of exactly zero.
    link$from(round(sum(by[1, ])) * own[, 1] + rowSums((own - own[, 1]) * by))
  }, rows, on_link)), c(shape, length(rows)))
}

span_reasons <- function(reasons, inside, coefficients) {
  unlist(Map(function(rows, coefficients) {
    if (length(rows) == 0) {
      "the curve has no time in the span"
    } else if (length(coefficients) == 0) {
      reasons[rows[1]]
    } else if (anyNA(coefficients)) {
      "a trend needs two times in the span"
    } else {
      NA_character_
    }
  }, inside, coefficients), use.names = FALSE)
}

# A named list of spans on the panel's coding, each a little wider for the sake of rounding.
# `axis` has the `time_scale` and `time_name`.
read_spans <- function(over, times, axis) {
  if (!is.null(over) && !is.list(over)) over <- list(over)
  is_span <- function(span) length(span) == 2 && !anyNA(span)
  if (!is.null(over) && (length(over) == 0 || !all(vapply(over, is_span, NA)))) {
    abort_argument(over, "over", "two times, c(from, to), or a list of such spans")
  }
  spans <- if (is.null(over)) list(range(times)) else lapply(over, span_limits, panel = axis)
  shown <- lapply(over %||% list(restore_time(axis, range(times))), function(span) {
    paste(unique(format(span, trim = TRUE)), collapse = " to ")
  })
  labels <- rlang::names2(spans)
  names(spans) <- make.unique(ifelse(nzchar(labels), labels, unlist(shown)), " ")
  slack <- c(-1, 1) * if (has_dates(axis)) 0 else 1e-6 * diff(range(times))
  Map(function(span, label) {
    if (!any(span[1] + slack[1] <= times & times <= span[2] + slack[2])) {
      abort_input(c(
        "{.arg x} has no {.field {axis$time_name}} in the span {.val {label}}.",
        i = "Give each span as {.code c(from, to)}, the earlier time first. The times of {.arg x}
             run from {paste(time_text(axis$time_scale, range(times)), collapse = ' to ')}."
      ), "mixedsurvey_error_times")
    }
    span + slack
  }, spans, names(spans))
}
