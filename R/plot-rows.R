# A table's rows as figures and results_table() show them: their keys, and what they estimate.

#' Some rows of a table, with their keys sorted by role
#'
#' @param measure Their measure, if the table has several.
#' @return The `table`, and data frames of its keys: the `groups`, `when` (a time or a period), and
#'   the `quantity` (a pair, a variable or a term). `about` has the labels, and `rows` says which of
#'   the table's rows these are.
#' @noRd
shown_rows <- function(x, labels, rows = seq_len(nrow(x)), measure = NULL) {
  check_shown_columns(x)
  about <- attr(x, "about")
  about$measure <- measure %||% about$measure
  about$labels <- plot_labels(about$labels, labels)
  table <- as.data.frame(x)[rows, , drop = FALSE]
  keys <- names(attr(x, "stored")$keys)
  at <- match(time_key(attr(x, "stored")$keys), keys)
  by <- keys[seq_len(at - 1)]
  # Between times or periods, the contrast only repeats them.
  if (identical(about$between, keys[at])) by <- setdiff(by, "contrast")
  quantity <- table[intersect(keys[-seq_len(at)], c("var1", "var2", "variable", "term"))]
  list(
    table = table, groups = table[by], when = table[keys[at]],
    quantity = Filter(function(side) !all(is.na(side)), quantity), about = about,
    measure = measure_of(about$measure), rows = rows
  )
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
  if (length(exact) == 0 || anyNA(exact)) rep(name, nrow(shown$quantity)) else exact
}

# What the rows estimate, such as "Difference in share".
estimate_title <- function(shown) {
  title <- axis_title(labelled_about(shown$about))
  exact <- unique(exact_names(shown))
  if (length(exact) > 1 || exact == shown$measure$name) return(title)
  capitalised(sub("means? or share|odds ratio", exact, title, ignore.case = TRUE))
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
    return(c(paste0("The model's own estimates ", describe_question(words), "."), lag_note(words)))
  }
  unconverged <- inherits(x, "mixedsurvey_result") && !is.null(convergence_notes(x))
  averaged <- identical(words$summary, "average")
  c(
    result_notes(words),
    if (averaged) paste0("Averaged over spans of ", words$time_name, "."),
    if (unconverged) "The chains have not converged."
  )
}
