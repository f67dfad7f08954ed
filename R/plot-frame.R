# From a table of estimates to a figure's rows and scale, whatever its measure.

# What every figure of a table starts from: shown_rows(), and in `values` the table's numbers under
# fixed names, so that users' names reach ggplot2 only as labels. If it has `periods`, these are
# their names, and `time` numbers them. A row is `observed` unless it has a `doubt`.
new_figure <- function(x, labels, rows = seq_len(nrow(x)), measure = NULL, direct = NULL) {
  figure <- shown_rows(x, labels, rows, measure)
  table <- figure$table
  time <- figure$when[[1]]
  if (names(figure$when) != "time") {
    periods <- if (is.factor(time)) observed_values(time) else unique(time)
    figure$periods <- when_labels(figure, periods)
    time <- match(time, periods)
  }
  values <- data.frame(time, table[c("estimate", "lower", "upper")], doubt = row_doubts(table))
  values$observed <- is.na(values$doubt)
  values$direct <- direct[rows]
  values$misfit <- if (inherits(x, "mixedsurvey_check")) table$misfit %in% TRUE
  figure$values <- values
  figure$null <- figure$measure$null %||%
    if (is_contrast(figure$about)) as.double(figure$measure$log)
  figure <- drop_undefined(if (figure$measure$log) fit_to_log_axis(figure) else figure)
  figure$notes <- c(generalised_note(figure), figure$notes)
  figure
}

# A table with an empty cell has a ratio of zero or infinity, and a thin one has limits near them.
# Either would flatten the rest of a log axis.
fit_to_log_axis <- function(figure) {
  values <- figure$values
  points <- intersect(c("estimate", "direct"), names(values))
  extreme <- lapply(values[points], function(x) which(x < 1e-8 | x > 1e8))
  values[points] <- Map(replace, values[points], extreme, NA)
  ends <- range(figure$null, values$estimate, values$direct, na.rm = TRUE) * c(1 / 20, 20)
  drawn <- !is.na(values$estimate)
  cut <- any(drawn & (values$lower < ends[1] | values$upper > ends[2]), na.rm = TRUE)
  values$lower <- pmax(values$lower, ends[1])
  values$upper <- pmin(values$upper, ends[2])
  figure$values <- values
  figure$notes <- c(
    if (any(lengths(extreme) > 0)) "Ratios of zero or infinity are not drawn.",
    if (cut) paste0("Intervals are cut at ", axis_span(ends, "and"), ".")
  )
  figure
}

# Leaves out the pairs, variables and groups that have no estimate at all, and says so.
drop_undefined <- function(figure) {
  known <- !is.na(figure$values$estimate)
  if (!any(known)) {
    abort_input(c(
      "There is nothing to plot: {.arg x} has no such row with a finite estimate.",
      i = "Print it to see why."
    ), "mixedsurvey_error_plot")
  }
  ids <- lapply(figure[c("quantity", "groups")], function(keys) match_rows(keys, keys))
  kept <- ids$quantity %in% ids$quantity[known] & ids$groups %in% ids$groups[known]
  counts <- vapply(ids, function(id) length(setdiff(id, id[known])), 0)
  nouns <- c(tolower(quantity_noun(figure)), "group")
  dropped <- paste(mapply(count_of, counts, nouns)[counts > 0], collapse = " and ")
  figure$notes <- c(
    figure$notes,
    if (!all(kept)) paste0("Not shown, being undefined: ", dropped, "."),
    if (!all(known[kept])) "Gaps have no estimate.",
    if (anyNA(figure$values$lower[known])) "Some estimates have no interval."
  )
  keep_figure_rows(figure, kept)
}

keep_figure_rows <- function(figure, kept) {
  figure$rows <- figure$rows[kept]
  parts <- c("values", "table", "when", "quantity", "groups")
  figure[parts] <- lapply(figure[parts], function(part) part[kept, , drop = FALSE])
  figure
}

# A constant term's curve is a flat band. Beside terms that change it is left out. If only the
# intercept changes, that is left out, and the constant terms are drawn once, as for one period.
without_flat_bands <- function(figure) {
  terms <- as.character(figure$quantity$term)
  constant <- terms %in% figure$about[["constant"]]
  times <- figure$values$time
  if (!any(constant) || !is.null(figure$periods) || all(times == times[1])) return(figure)
  if (any(!constant & terms != "(Intercept)")) {
    names <- toString(label_terms(figure$about$labels, unique(terms[constant])), width = 200)
    figure$notes <- c(figure$notes, paste0("Not drawn, being held constant: ", names, "."))
    return(keep_figure_rows(figure, !constant))
  }
  keys <- cbind(figure$groups, figure$quantity)
  fullest <- order(is.na(figure$values$estimate), -figure$table$n)
  fullest <- fullest[!duplicated(match_rows(keys, keys)[fullest]) & constant[fullest]]
  figure$periods <- paste(when_labels(figure, range(times)), collapse = " to ")
  figure$values$time <- 1L
  figure$notes <- c(figure$notes, "The terms are held constant; the intercept is not drawn.")
  keep_figure_rows(figure, sort(fullest))
}

# At one time or in one span, a sensitivity analysis is a curve `along` the logarithm of its odds.
along_odds <- function(figure, overlay) {
  odds <- setdiff(figure$odds, overlay)
  if (count_rows(figure$groups[odds]) == 1 || length(unique(figure$values$time)) > 1) return(figure)
  figure$subtitle <- paste0(when_title(figure), ": ", figure$periods %||% when_labels(figure)[1])
  figure$along <- paste(group_titles(figure$about, odds), "(log scale)")
  figure$values$time <- log(figure$groups[[odds]])
  figure$periods <- figure$groups[[odds]] <- NULL
  figure
}
