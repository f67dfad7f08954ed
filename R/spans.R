#' Averages and trends over spans of time
#'
#' `averages()` gives each curve's mean over spans of time, and `trends()` its least-squares change
#' per unit of time (per year, for dates). Both work draw by draw, so that the intervals allow for
#' the dependence between times.
#'
#' The times of `x` count by the size of the population at each, alike for all groups, so that
#' groups of different ages are compared on the same footing. Times at which a curve is undefined
#' are left out. Means and shares are averaged as they are, and associations on their link: odds
#' ratios on the log scale and the others by Fisher's z. The trend of an odds ratio is the factor by
#' which it grows per unit of time.
#'
#' @param x The value of [associations()], [marginals()], [regressions()] or [differences()], or
#'   some of its rows.
#' @param over The spans: `c(from, to)`, or a list of them, whose names label the periods. Both ends
#'   are included. The default is one span of all times.
#' @inheritParams differences
#' @return A result like `x`, in which `period` replaces `time`. `n` is the total over the span, and
#'   `thin_data` marks a span that is thin throughout. Trends have a `p_value`. [differences()]
#'   compares groups or periods, and [results_table()] sets the rows out for a paper.
#' @example man/examples/small-fit.R
#' @examples
#' odds <- associations(fit, by = "sex", measure = "odds_ratio")
#' spans <- averages(odds, over = list(teens = c(13, 19), twenties = c(20, 29)))
#' differences(spans)
#' trends(odds)
#' @export
averages <- function(x, over = NULL, level = NULL) {
  summarise_spans(x, over, level, "average", function(time, weight) weight)
}

#' @rdname averages
#' @export
trends <- function(x, over = NULL, level = NULL) {
  summarise_spans(x, over, level, "trend", function(time, weight) {
    centred <- time - sum(weight * time)
    if (sum(weight > 0) < 2) NA * time else weight * centred / sum(weight * centred^2)
  })
}

# `combine(time, weight)` gives the coefficient of each row of a curve, from its share of the span.
summarise_spans <- function(x, over, level, summary, combine) {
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
  stored <- unique(stored_rows(x))
  draws <- attr(x, "draws")
  sample <- draws$sample %||% abort_input(c(
    "{.arg x} was computed by an earlier version of {.pkg mixedsurvey}.",
    i = "Compute it again from the fit."
  ), "mixedsurvey_error_draws")
  about$level <- check_level(level %||% about$level)
  about[c("summary", "band", "dated")] <- list(summary, "pointwise", has_dates(sample))
  time <- sample$rows$time
  spans <- read_spans(over, time[stored], c(sample["time_scale"], about["time_name"]))
  curves <- lapply(curve_rows(draws$keys[stored, , drop = FALSE]), function(rows) stored[rows])
  index <- span_order(draws$keys[vapply(curves, `[`, 0L, 1L), , drop = FALSE], length(spans))
  inside <- Map(function(rows, span) rows[span[1] <= time[rows] & time[rows] <= span[2]],
    curves[index$curve], spans[index$span]
  )
  used <- lapply(inside, function(rows) rows[is.finite(draws$values[1, 1, rows])])
  coefficients <- lapply(used, function(rows) {
    size <- sample$population[match(time[rows], sample$times)]
    combine(time[rows], proportions(if (any(size > 0)) size else size + 1))
  })
  first <- vapply(curves, `[`, 0L, 1L)[index$curve]
  keys <- draws$keys[first, , drop = FALSE]
  keys$time <- factor(index$span, seq_along(spans), names(spans))
  names(keys)[names(keys) == "time"] <- "period"
  scale <- if (summary == "average") draws$scale[first] else rep("identity", length(first))
  combined <- function(values) combine_draws(values, used, coefficients, scale == "correlation")
  new_result(c(
    list(
      keys = list2DF(as.list(keys)), values = combined(draws$values), own = combined(draws$own),
      scale = scale, df = draws$df[first], n = vapply(used, function(rows) sum(draws$n[rows]), 0L),
      thin = vapply(used, function(rows) all(draws$thin[rows]), NA),
      undefined = span_reasons(draws$undefined, inside, coefficients)
    ),
    draws[intersect(c("normal", "run", "advice"), names(draws))]
  ), about, paste0("mixedsurvey_", summary, "s"))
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
  array(unlist(Map(function(rows, coefficients, on_link) {
    if (length(rows) == 0) {
      return(rep(NA_real_, prod(shape)))
    }
    link <- scale_link(if (on_link) "correlation" else "identity")
    own <- matrix(link$to(values[, , rows]), prod(shape))
    # Measuring from the first time gives a constant curve a trend of exactly zero.
    link$from(round(sum(coefficients)) * own[, 1] + (own - own[, 1]) %*% coefficients)
  }, rows, coefficients, on_link)), c(shape, length(rows)))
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
