#' A result as a table for a paper
#'
#' Lays out estimates with their intervals in cells such as `1.52 (1.21, 1.90)`, with the words that
#' plots use. Typeset it with `knitr::kable()` or \pkg{gt}, or save it with [write.csv()].
#'
#' A dagger follows an estimate that rests on thin data, and a double dagger one that is
#' extrapolated (`n = 0`). A row that is undefined has an empty cell.
#'
#' @param x Any result, such as the value of [associations()], [marginals()], [differences()],
#'   [direct_associations()] or [check_fit()]; or some of its rows.
#' @param across The columns of `x` whose values go across the table: any of its groups, `contrast`,
#'   and `time` or `period`. The default is the contrasts, or else the groups, or else the periods.
#'   `character()` gives a long table.
#' @param digits The number of decimals. The default is 2; or more where the intervals are too
#'   narrow for that, and none where they are wider than 100.
#' @param show Further columns of `x` to put beside each estimate, such as `"n"`. The default is
#'   `p_value`, if `x` has it; for a check, `direct` and `p_adjusted`.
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
#' @export
results_table <- function(x, ..., labels = NULL, across = NULL, digits = NULL, show = NULL) {
  check_no_dots(...)
  if (!inherits(x, "mixedsurvey_table")) {
    abort_argument(x, "x", "a result, such as the value of associations() or marginals()")
  }
  measures <- if (inherits(x, "mixedsurvey_check")) unique(x[["quantity"]])
  shown <- shown_rows(x, labels, measure = if (length(measures) == 1) measures)
  if (!is.null(digits)) digits <- check_count(digits, "digits", 0L)
  across <- across_columns(shown, across)
  cells <- table_cells(shown, digits %||% table_digits(shown), shown_columns(x, show))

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
    stats::setNames(part, cell_headings(names(cells), headings[own[1]], max(column)))
  })
  table <- list2DF(c(stubs, unlist(body, recursive = FALSE)))
  structure(table, names = make.unique(names(table), " "), notes = table_notes(x, shown))
}

doubt_marks <- c(thin = "\u2020", unseen = "\u2021")

across_columns <- function(shown, across) {
  by <- names(shown$groups)
  when <- names(shown$when)
  if (is.null(across)) {
    if (length(by) > 0) return(if ("contrast" %in% by) "contrast" else by)
    return(when[when != "time" && count_rows(shown$when) > 1])
  }
  if (rlang::is_formula(across, lhs = FALSE)) across <- formula_terms(rlang::f_rhs(across))
  if (is.character(across)) across[across %in% setdiff(shown$about$time_name, by)] <- when
  if (!is.character(across) || !all(across %in% c(by, when))) {
    abort_argument(across, "across", paste0("among the columns ", toString(c(by, when))))
  }
  unique(across)
}

shown_columns <- function(x, show) {
  if (is.null(show)) return(intersect(c("direct", "p_value", "p_adjusted"), value_columns(x)))
  if (!is.character(show) || !all(show %in% value_columns(x))) {
    abort_argument(show, "show", paste0("among the columns ", toString(value_columns(x))))
  }
  unique(show)
}

value_columns <- function(x) {
  setdiff(names(x), c(names(attr(x, "stored")$keys), telling_columns))
}

quantity_stubs <- function(shown) {
  text <- quantity_labels(shown)
  if (length(text) == 2) {
    # A check's means and shares have no second variable.
    text <- list(ifelse(is.na(text[[2]]), text[[1]], paste(text[[1]], "\u00d7", text[[2]])))
  }
  stats::setNames(text, quantity_noun(shown))
}

# Some key columns as text. With `titled`, it can be read without their titles.
key_text <- function(shown, columns, titled = FALSE) {
  when <- if (identical(shown$about$between, names(shown$when))) {
    label_contrasts(shown$about$labels, shown$about$time_name, shown$table$contrast)
  } else {
    when_labels(shown)
  }
  terse <- titled && !any(grepl("\\p{L}", when, perl = TRUE))
  text <- as.list(label_groups(shown$about, shown$groups, titled))
  text[[names(shown$when)]] <- paste0(if (terse) paste0(when_title(shown), " "), when)
  text[columns]
}

key_titles <- function(shown, columns) {
  replace(group_titles(shown$about, columns), columns == names(shown$when), when_title(shown))
}

# Enough decimals to tell an estimate from its limits. Variables and terms have units of their own.
table_digits <- function(shown) {
  table <- shown$table
  unit <- match_rows(shown$quantity, shown$quantity)
  unit[!is.na(shown$quantity$var2 %||% NA) | exact_names(shown) == "share"] <- 0L
  width <- table$upper - table$lower
  width[!is.finite(width) | width <= 0] <- NA
  width <- stats::ave(width, unit, FUN = function(own) stats::median(own, na.rm = TRUE))
  digits <- ifelse(width > 100 & unit > 0, 0, pmin(pmax(ceiling(log10(5 / width)), 2), 10))
  replace(digits, is.na(digits), 2)
}

decimals <- function(x, digits) {
  text <- sprintf("%.*f", as.integer(digits), round(as.double(x), digits) + 0)
  replace(sub(".", getOption("OutDec"), text, fixed = TRUE), is.na(x), "")
}

# For each row, the text of its estimate and of the columns in `show`, named by their headings.
table_cells <- function(shown, digits, show) {
  table <- shown$table
  interval <- function(estimate, lower, upper) {
    separator <- if (getOption("OutDec") == ",") "; " else ", "
    limits <- paste0(" (", decimals(lower, digits), separator, decimals(upper, digits), ")")
    paste0(decimals(estimate, digits), ifelse(is.na(estimate) | is.na(lower), "", limits))
  }
  marks <- look_up(doubt_marks, list(row_doubts(table)), character(nrow(table)))
  marks[is.na(table$estimate)] <- ""
  further <- lapply(show, function(name) {
    x <- table[[name]]
    if (name %in% c("p_value", "p_adjusted")) {
      ifelse(x < 0.001 & !is.na(x), paste0("<", decimals(0.001, 3)), decimals(x, 3))
    } else if (name == "direct" && !is.null(table[["direct_lower"]])) {
      interval(x, table$direct_lower, table$direct_upper)
    } else if (is.numeric(x)) {
      decimals(x, if (name == "ess" || all(x == round(x), na.rm = TRUE)) 0 else digits)
    } else {
      replace(as.character(x), is.na(x), "")
    }
  })
  headings <- c(p_value = "p", p_adjusted = "Adjusted p", direct = "Direct")
  title <- if (is_mixed(shown)) "Estimate" else estimate_title(shown)
  stats::setNames(
    c(list(paste0(interval(table$estimate, table$lower, table$upper), marks)), further),
    c(paste0(title, " (", format(100 * shown$about$level), "% CI)"),
      look_up(headings, list(show), show))
  )
}

# Whether the rows are of several measures, as a check's can be.
is_mixed <- function(shown) {
  anyNA(shown$quantity)
}

# The first of `names` is the estimate's, which a group's `heading` replaces.
cell_headings <- function(names, heading, columns) {
  if (is.null(heading)) return(names)
  c(heading, if (columns > 1) sprintf("%s (%s)", names[-1], heading) else names[-1])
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
