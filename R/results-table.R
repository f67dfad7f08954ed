#' A result as a table for a paper
#'
#' Lays out estimates with their intervals in cells such as `1.52 (1.21, 1.90)`, with the words that
#' plots use. Typeset it with `knitr::kable()` or \pkg{gt}, or save it with [write.csv()].
#'
#' A dagger follows an estimate that rests on thin data, and a double dagger one that is
#' extrapolated (`n = 0`). A row that is undefined has an empty cell.
#'
#' @param x Any result, such as the value of [associations()], [marginals()], [differences()],
#'   [direct_associations()], [check_fit()] or [test_change()]; or some of its rows.
#' @param across The columns of `x` whose values go across the table: any of its groups, `contrast`,
#'   and `time` or `period`. The default is the contrasts, or else the groups, or else the periods.
#'   Quantiles go down, as do the `odds` of a sensitivity analysis that has groups or a single time.
#'   `character()` gives a long table, which is the default for tests.
#' @param digits The number of decimals. The default is 2; or more where the intervals are too
#'   narrow for that, and none where they are wider than 100. Ratios too large or too small for
#'   that are given to two significant digits.
#' @param show Further columns of `x` to put beside each estimate, such as `"n"`. The default is
#'   `p_value`, if `x` has it; for a check, `direct` and `p_adjusted`; and for tests, the
#'   `statistic`, its `df` and the p-values.
#' @inheritParams plot.mixedsurvey_result
#' @param ... Not used.
#' @return A plain data frame of text. Its attribute `notes` has sentences to print beneath it: what
#'   the cells are, and what their marks mean.
#' @example man/examples/small-fit.R
#' @examples
#' odds <- associations(fit, by = "sex", measure = "odds_ratio", times = c(20, 25))
#' table <- results_table(odds, labels = c(age = "Age", female = "Women", male = "Men"))
#' table
#' attr(table, "notes")
#' results_table(odds, across = "time", show = "n")
#' results_table(test_change(odds))
#' @export
results_table <- function(x, ..., labels = NULL, across = NULL, digits = NULL, show = NULL) {
  check_no_dots(...)
  if (!is.null(digits)) digits <- check_count(digits, "digits", 0L)
  if (is_change_test(x)) return(tests_table(x, labels, across, digits, show))
  if (!inherits(x, "mixedsurvey_table")) {
    abort_argument(x, "x", "a result, such as the value of associations() or test_change()")
  }
  measures <- if (inherits(x, "mixedsurvey_check")) unique(x[["quantity"]])
  shown <- shown_rows(x, labels, measure = if (length(measures) == 1) measures)
  values <- setdiff(names(x), c(names(attr(x, "stored")$keys), telling_columns))
  show <- shown_columns(values, show, c("direct", "p_value", "p_adjusted"))
  cells <- table_cells(shown, digits %||% table_digits(shown), show)
  structure(lay_out_cells(shown, cells, across), notes = table_notes(x, shown))
}

# `cells` has text for each row of `shown`. With `led`, a group's heading stands for the first's.
lay_out_cells <- function(shown, cells, across, led = TRUE) {
  across <- across_columns(shown, across)
  keys <- cbind(shown$groups, shown$when)
  down <- keys[setdiff(names(keys), across)]
  ranks <- c(list(rowSums(is.na(shown$quantity))), quantity_ranks(shown))
  row <- key_places(cbind(shown$quantity, down), c(ranks, down))
  column <- key_places(keys[across])
  stubs <- c(quantity_stubs(shown), stats::setNames(
    key_text(shown, names(down)), key_titles(shown, names(down))
  ))
  stubs <- lapply(stubs, `[`, match(seq_len(max(row)), row))
  headings <- if (length(across) > 0) row_labels(key_text(shown, across, titled = TRUE))
  body <- lapply(seq_len(max(column)), function(k) {
    own <- which(column == k)
    part <- lapply(cells, function(text) replace(character(max(row)), row[own], text[own]))
    stats::setNames(part, cell_headings(names(cells), headings[own[1]], max(column), led))
  })
  table <- list2DF(c(stubs, unlist(body, recursive = FALSE)))
  stats::setNames(table, make.unique(names(table), " "))
}

across_columns <- function(shown, across) {
  by <- names(shown$groups)
  when <- names(shown$when)
  across <- across %||% default_across(shown)
  if (rlang::is_formula(across, lhs = FALSE)) across <- formula_terms(rlang::f_rhs(across))
  if (is.character(across)) across[across %in% setdiff(shown$about$time_name, by)] <- when
  if (!is.character(across) || !all(across %in% c(by, when))) {
    abort_argument(across, "across", paste0("among the columns ", toString(c(by, when))))
  }
  unique(across)
}

default_across <- function(shown) {
  people <- setdiff(names(shown$groups), c(shown$quantile, shown$odds))
  if (length(people) > 0) return(if ("contrast" %in% people) "contrast" else people)
  if (count_rows(shown$when) == 1) return(character())
  if (length(shown$odds) > 0) shown$odds else setdiff(names(shown$when), "time")
}

shown_columns <- function(values, show, default) {
  if (is.null(show)) return(intersect(default, values))
  if (!is.character(show) || !all(show %in% values)) {
    abort_argument(show, "show", paste0("among the columns ", toString(values)))
  }
  unique(show)
}

is_change_test <- function(x) {
  is.data.frame(x) && !inherits(x, "mixedsurvey_table") &&
    all(c("times", "statistic", "p_value") %in% names(x)) && nrow(x) > 0
}

tests_table <- function(x, labels, across, digits, show) {
  keys <- seq_len(match("times", names(x)) - 1L)
  # subset() drops the attributes of a plain data frame, and so the data's labels.
  bare <- list(measure = "coefficient", labels = list(variables = character()))
  shown <- key_roles(x[keys], character(), attr(x, "about") %||% bare, labels)
  show <- shown_columns(names(x)[-keys], show, c("statistic", "df", "p_value", "p_adjusted"))
  words <- labelled_about(shown$about)
  null <- if (is.null(words$between) || compares_times(words)) {
    paste("does not change with", words$time_name)
  } else {
    paste("is", as.integer(shown$measure$log), "at every", words$time_name)
  }
  words$quantiles <- length(shown$quantile) > 0
  tested <- toString(c(paste("each", quantity_name(words), null), question_parts(words)))
  notes <- c(
    if (!is.null(attr(x, "about"))) paste0("Tests that ", tested, "."),
    if (!is.null(attr(x, "about"))) question_notes(words),
    if ("p_adjusted" %in% show) "Adjusted p-values allow for all the curves that were tested."
  )
  cells <- further_cells(x, show, digits %||% 2L)
  structure(lay_out_cells(shown, cells, across %||% character(), led = FALSE), notes = notes)
}

# Some key columns as text. With `titled`, it can be read without their titles.
key_text <- function(shown, columns, titled = FALSE) {
  text <- as.list(label_groups(shown$about, shown$groups, titled))
  if (ncol(shown$when) == 0) return(text[columns])
  when <- if (identical(shown$about$between, names(shown$when))) {
    label_contrasts(shown$about$labels, shown$about$time_name, shown$table$contrast)
  } else {
    when_labels(shown)
  }
  terse <- titled && !any(grepl("\\p{L}", when, perl = TRUE))
  text[[names(shown$when)]] <- paste0(if (terse) paste0(when_title(shown), " "), when)
  text[columns]
}

key_titles <- function(shown, columns) {
  replace(group_titles(shown$about, columns), columns %in% names(shown$when), when_title(shown))
}

table_notes <- function(x, shown) {
  words <- labelled_about(shown$about)
  doubts <- row_doubts(shown$table)[!is.na(shown$table$estimate)]
  c(
    paste0(estimate_title(shown), if (is_mixed(shown)) ", or for one variable its mean or share",
           "."),
    source_notes(x, words), generalised_note(shown),
    if ("thin" %in% doubts) paste(doubt_marks[["thin"]], "Thin data:", thin_meaning),
    if ("unseen" %in% doubts) paste(doubt_marks[["unseen"]], "Extrapolation (n = 0).")
  )
}
