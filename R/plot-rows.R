# A table's rows as figures and results_table() show them: their keys, and what they estimate.

#' Some rows of a table, with their keys sorted by role
#'
#' @param measure Their measure, if the table has several.
#' @return That of key_roles(), with the `table`, and which of its `rows` these are.
#' @noRd
shown_rows <- function(x, labels, rows = seq_len(nrow(x)), measure = NULL) {
  check_shown_columns(x)
  about <- attr(x, "about")
  about$measure <- measure %||% about$measure
  table <- as.data.frame(x)[rows, , drop = FALSE]
  keys <- attr(x, "stored")$keys
  shown <- key_roles(table[names(keys)], time_key(keys), about, labels)
  c(shown, list(table = table, rows = rows))
}

#' Key columns sorted by role
#'
#' @param when The name of the time or period among `keys`, if they have one.
#' @return Data frames of the `groups`, `when`, and the `quantity` (a pair, a variable or a term).
#'   The groups include the keys named in `quantile` and `odds`, which say what was asked and not of
#'   whom. `about` has the labels.
#' @noRd
key_roles <- function(keys, when, about, labels) {
  first <- c(when, intersect(names(keys), setdiff(quantity_columns, "prob")))[1]
  after <- seq_along(keys) >= match(first, names(keys))
  quantile <- intersect(names(keys)[after], "prob")
  odds <- intersect(names(keys)[!after], if (!is.null(about[["sensitivity"]])) "odds")
  # Between times or periods, the contrast only repeats them.
  by <- setdiff(names(keys)[!after], c(odds, if (identical(about$between, when)) "contrast"))
  about$labels$terms <- about[["terms"]]
  about$labels$variables[quantile] <- "Quantile"
  about$labels$values[quantile] <- lapply(keys[quantile], quantile_names)
  if (!is.null(about[["from"]]) && "contrast" %in% by) {
    about$labels$variables["from"] <- "Comparison"
    keys$contrast <- against_labels(about$from, keys$contrast, labels)
  }
  about$labels <- plot_labels(about$labels, labels)
  quantity <- keys[after & names(keys) %in% setdiff(quantity_columns, quantile)]
  list(
    groups = keys[c(quantile, by, odds)], when = keys[when], quantile = quantile, odds = odds,
    quantity = Filter(function(side) !all(is.na(side)), quantity), about = about,
    measure = measure_of(about$measure)
  )
}

# Beside the name of a row's own quantity, its contrast with another result need only name that
# one's.
against_labels <- function(from, contrasts, labels) {
  if (is.null(from$keys)) return(contrasts)
  shown <- key_roles(from$keys, character(), from$about, labels)
  text <- row_labels(c(quantity_stubs(shown), label_groups(shown$about, shown$groups)))
  text <- paste0(from$prefix, "against ", text)[match(contrasts, from$contrast)]
  factor(text, unique(text))
}

# Named as label_values() looks them up. A row without a quantile holds a share.
quantile_names <- function(probs) {
  probs <- unique(probs)
  names <- ifelse(probs == 0.5, "Median", paste0(number_text(100 * probs), "% quantile"))
  stats::setNames(replace(names, is.na(probs), "Share"), number_text(probs))
}

# The rows that hold the level of an intercept, and not a change in it.
is_intercept <- function(shown) {
  about <- shown$about
  level <- is.null(about$between) && !identical(about$summary, "trend")
  level & shown$quantity[[1]] == "(Intercept)"
}

check_shown_columns <- function(x, columns = NULL) {
  refuse <- function(...) abort_input(c(...), "mixedsurvey_error_plot", .envir = parent.frame())
  remedy <- "Choose rows freely, but keep all columns; or work from {.code as.data.frame(x)}."
  if (is.null(attr(x, "about")$measure) || is.null(attr(x, "stored"))) {
    refuse(
      "{.arg x} lacks the attributes that say what it estimates.",
      i = "Compute it again, and use it before any step that rebuilds the data frame."
    )
  }
  keys <- names(attr(x, "stored")$keys)
  numbers <- c("estimate", "lower", "upper", "n")
  absent <- setdiff(c(keys, numbers, columns), names(x))
  if (length(absent) > 0) refuse("{.arg x} lacks the {name_some('column', absent)}.", i = remedy)
  numbers <- c(numbers, intersect("time", keys))
  text <- numbers[!vapply(unclass(x)[numbers], function(column) {
    is.numeric(unclass(column)) && !is.factor(column) || all(is.na(column))
  }, NA)]
  if (length(text) > 0) {
    refuse("{.arg x} lacks numbers in the {name_some('column', text)}.", i = remedy)
  }
  if (nrow(x) == 0) {
    refuse(
      "There is nothing to show: {.arg x} has no rows.",
      i = "Check the condition by which it was subset."
    )
  }
}

# Why a row deserves less trust than its neighbours: "unseen" (n = 0), "thin", or NA.
row_doubts <- function(table) {
  thin <- (table[["thin_data"]] %||% logical(nrow(table))) %in% TRUE
  ifelse(table$n %in% 0, "unseen", ifelse(thin, "thin", NA))
}

# Whether each variable is 0 or 1. NA for a table that does not know its outcomes' types.
is_binary_variable <- function(labels, variables) {
  variables <- as.character(variables)
  distinct <- unique(variables)
  outcomes <- variable_outcomes(labels, distinct)
  types <- look_up(labels$types, list(outcomes), rep(NA_character_, length(outcomes)))
  (types == "binary" | outcomes != distinct)[match(variables, distinct)]
}

# For each row, a name of its measure that is more exact than the measure's own, or else that.
exact_names <- function(shown) {
  name <- shown$measure$name
  sides <- shown$quantity[names(shown$quantity) != "term"]
  binary <- Reduce(`&`, lapply(sides, is_binary_variable, labels = shown$about$labels))
  exact <- switch(shown$about$measure,
    marginal = ,
    marginal_ratio = ifelse(binary, "share", "mean"),
    odds_ratio = ifelse(binary, name, paste("generalised", name))
  )
  exact[rowSums(!is.na(shown$groups[shown$quantile])) > 0] <- "quantile"
  if (length(exact) == 0 || anyNA(exact)) rep(name, nrow(shown$quantity)) else exact
}

# What the rows estimate, such as "Difference in share".
estimate_title <- function(shown) {
  title <- axis_title(labelled_about(shown$about))
  exact <- unique(exact_names(shown))
  if ("quantile" %in% exact) {
    title <- capitalised(sub("mean", "quantile", title, ignore.case = TRUE))
  }
  if (length(exact) > 1 || exact == shown$measure$name) return(title)
  capitalised(sub("(mean|quantile)s? or share|odds ratio", exact, title, ignore.case = TRUE))
}

# Each side's variables or terms as text. Among shares, a mean says that it is one.
quantity_labels <- function(shown) {
  labels <- shown$about$labels
  text <- Map(function(name, side) {
    if (name == "term") label_terms(labels, side) else label_variables(labels, side)
  }, names(shown$quantity), shown$quantity)
  exact <- exact_names(shown)
  if ("share" %in% exact) text[[1]] <- paste0(text[[1]], ifelse(exact == "mean", " (mean)", ""))
  if (length(text) == 2 && !is.null(shown$about$lag)) text[[1]] <- paste(text[[1]], "(earlier)")
  text
}

quantity_stubs <- function(shown) {
  text <- quantity_labels(shown)
  if (length(text) == 2) {
    # A check's means and shares have no second variable.
    text <- list(ifelse(is.na(text[[2]]), text[[1]], paste(text[[1]], "\u00d7", text[[2]])))
  }
  stats::setNames(text, quantity_noun(shown))
}

quantity_noun <- function(shown) {
  sides <- names(shown$quantity)
  if (length(sides) == 2) "Pair" else if (sides == "term") "Term" else "Variable"
}

when_title <- function(shown) {
  label_columns(shown$about$labels, shown$about$time_name)
}

# The times or periods as text.
when_labels <- function(shown, values = shown$when[[1]]) {
  about <- shown$about
  column <- names(shown$when)
  label_values(about$labels, if (column == "time") about$time_name else column, values)
}

generalised_note <- function(shown) {
  generalised <- startsWith(exact_names(shown), "generalised")
  if (!any(generalised)) return(NULL)
  labels <- shown$about$labels
  variables <- unique(unlist(lapply(shown$quantity, as.character)))
  ordered <- label_variables(labels, variables[!is_binary_variable(labels, variables)])
  paste(
    if (all(generalised)) {
      "A generalised odds ratio is"
    } else if (length(ordered) <= 3) {
      paste("With", paste(ordered, collapse = " or "), "the odds ratio is generalised:")
    } else {
      "Unless both answers are binary, the odds ratio is generalised:"
    },
    "concordant over discordant pairs of people."
  )
}

thin_meaning <- "fewer than about five people lie behind the smallest count."

# Where the estimates of `x` come from. `words` is from labelled_about().
source_notes <- function(x, words) {
  if (inherits(x, "mixedsurvey_check")) {
    return(c(
      paste0("The model's own estimates ", describe_question(words), "."), lag_note(words),
      order_note(x, words)
    ))
  }
  unconverged <- inherits(x, "mixedsurvey_result") && !is.null(convergence_notes(x))
  averaged <- identical(words$summary, "average")
  c(
    result_notes(words), order_note(x, words),
    if (averaged) paste0("Averaged over spans of ", words$time_name, "."),
    if (unconverged) "The chains have not converged."
  )
}
