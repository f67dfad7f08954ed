# A result: a table whose rows keep their draws.

check_band <- function(band) {
  check_choice(band, "band", c("pointwise", "simultaneous"))
}

#' A result from its draws
#'
#' @param draws A list. It has the rows' `keys`, and arrays [draw, chain, row] on the measure's
#'   summary scale: the reported `values`, and the model's `own` if there is one. Convergence is
#'   judged on the latter. `normal` says that the values are summarised by their mean and SD on
#'   their `scale`. Each row has its `df`, its `n`, whether it is `thin`, and why it is `undefined`.
#'   For its `record`, see sample_record().
#' @noRd
new_result <- function(draws, about, class) {
  measure <- measure_of(about$measure)
  reported <- function(x) to_reported_scale(measure, replace(x, is.nan(x), NA_real_))
  summary <- summarise_rows(draws, about$level, about$band)
  unknown <- rep(NA_real_, nrow(draws$keys))
  model <- list(rhat = unknown, ess = unknown, n = draws$n, model = unknown)
  if (!is.null(draws$own)) {
    model[c("rhat", "ess")] <- draws_convergence(draws$own)
    model$model <- reported(colMeans(draws$own, na.rm = TRUE, dims = 2))
  }
  values <- c(
    lapply(summary[telling_columns], reported),
    if (!is.null(about$between)) list(prob_positive = summary$positive), model,
    list(thin_data = draws$thin),
    if (is_contrast(about)) list(p_value = summary$p_value),
    if (has_tipping(draws$keys, about)) {
      list(tips_at = tipping_odds(draws$keys, summary$lower, summary$upper))
    }
  )
  result <- new_table(draws$keys, values, about, c(class, "mixedsurvey_result"))
  attr(result, "draws") <- draws
  warn_unconverged(result)
  result
}

# Whether zero on the summary scale means "no effect", so that rows have a p-value.
is_contrast <- function(about) {
  !is.null(about$between) || identical(about$summary, "trend") || !is.null(about$formula)
}

has_tipping <- function(keys, about) {
  has_null <- is_contrast(about) || !is.null(measure_of(about$measure)$null)
  !is.null(about[["sensitivity"]]) && names(keys)[1] == "odds" && has_null
}

# The draws of several results of one fit, one after another and without their keys.
bind_draws <- function(parts) {
  joined <- function(name) do.call(c, lapply(parts, `[[`, name))
  arrays <- function(name) {
    shapes <- unique(lapply(parts, function(part) dim(part[[name]])[1:2]))
    if (length(shapes) == 1 && !is.null(shapes[[1]])) {
      array(joined(name), c(shapes[[1]], length(joined("n"))))
    }
  }
  c(
    lapply(stats::setNames(nm = c("values", "own")), arrays),
    lapply(stats::setNames(nm = c("scale", "df", "n", "undefined", "thin", "direct")), joined),
    parts[[1]][intersect(c("normal", "run", "advice"), names(parts[[1]]))],
    list(record = Reduce(bind_records, lapply(parts, `[[`, "record")))
  )
}

# Cells on different grids cannot be compared, and are dropped.
bind_records <- function(first, second) {
  if (is.null(first) || is.null(second)) {
    return(NULL)
  }
  # Differences of differences have no cells of their own.
  kept <- identical(first$grid, second$grid) && is.null(first$rows$other.group)
  rows <- second$rows[c("quantity", "time", "group", "population")]
  rows$quantity <- rows$quantity + length(first$cells)
  rows$population <- rows$population + length(first$population$size)
  first$rows <- rbind(first$rows[names(rows)], rows)
  first$cells <- c(first$cells, second$cells)
  if (!kept) first$cells[] <- list(NULL)
  first$population <- Map(function(join, ...) join(...), list(size = c, draws = cbind),
    first$population, second$population
  )
  first
}

# Of a result with a column `odds`, the odds at which each finding's interval first reaches its null
# value, between those that were tried. A finding is a row that excludes it at the odds nearest one.
tipping_odds <- function(keys, lower, upper) {
  tipping <- rep(NA_real_, nrow(keys))
  for (rows in split(seq_len(nrow(keys)), match_rows(keys, keys[-1]))) {
    rows <- rows[order(keys[[1]][rows])]
    tilt <- log(keys[[1]][rows])
    usual <- which.min(abs(tilt))
    margin <- if (isTRUE(lower[rows[usual]] > 0)) lower[rows] else -upper[rows]
    k <- which(diff(margin > 0) != 0 & margin[usual] > 0)
    crossings <- tilt[k] + diff(tilt)[k] * margin[k] / (margin[k] - margin[k + 1])
    tipping[rows] <- exp(crossings[which.min(abs(crossings))])[1]
  }
  tipping
}
