# The words of a figure: the data's labels, overridden by the user's.

# `stored` is from panel_labels(). The result has its `variables`, `values`, `counted` and
# `outcomes`, and in `given` the user's single labels by column, "column:value" or value.
plot_labels <- function(stored, labels = NULL) {
  if (isFALSE(labels)) {
    stored$variables[] <- names(stored$variables)
    stored$values <- NULL
  }
  given <- if (length(labels) > 0 && !rlang::is_bool(labels)) flatten_labels(labels)
  renamed <- intersect(names(given), names(stored$variables))
  variables <- replace(stored$variables, renamed, given[renamed])
  shared <- variables %in% variables[duplicated(variables)] & variables != names(variables)
  variables[shared] <- paste0(variables[shared], " (", names(variables)[shared], ")")
  stored$variables <- variables
  c(stored, list(given = given))
}

flatten_labels <- function(labels) {
  is_text <- function(x) is.character(x) && length(x) > 0 && !anyNA(x)
  valid <- function(x) is_text(x) && sum(!nzchar(rlang::names2(x))) <= 1
  if (!is.vector(labels) || !rlang::is_named(labels) || !all(vapply(labels, valid, NA))) {
    abort_input(c(
      "{.arg labels} must be text named by column or value, or a list of such text by column.",
      i = "For example {.code c(bmi = \"Body mass index\")} or
           {.code list(sex = c(\"Sex\", f = \"Women\", m = \"Men\"))}."
    ), "mixedsurvey_error_argument")
  }
  unlist(unname(Map(function(column, text) {
    value <- rlang::names2(text)
    stats::setNames(text, ifelse(nzchar(value), paste0(column, ":", value), column))
  }, names(labels), as.list(labels))))
}

label_columns <- function(labels, columns) {
  look_up(labels$variables, list(columns), as.character(columns))
}

label_values <- function(labels, column, values) {
  text <- as.character(values)
  key <- if (is.numeric(values) && !is.object(values)) number_text(values) else text
  given <- labels$given[!names(labels$given) %in% names(labels$variables)]
  look_up(
    given, list(paste0(column, ":", key), key), look_up(labels$values[[column]], list(key), text)
  )
}

# The outcome of each variable, which is "outcome" or "outcome:level"; both may hold colons.
variable_outcomes <- function(labels, variables) {
  outcomes <- as.character(labels$outcomes)
  outcomes <- outcomes[order(-nchar(outcomes))]
  vapply(variables, function(variable) {
    outcomes[startsWith(paste0(variable, ":"), paste0(outcomes, ":"))][1]
  }, "", USE.NAMES = FALSE)
}

label_variables <- function(labels, variables) {
  variables <- as.character(variables)
  distinct <- unique(variables)
  text <- vapply(distinct, function(variable) {
    outcome <- variable_outcomes(labels, variable)
    if (is.na(outcome)) return(look_up(labels$given, list(variable), variable))
    level <- substring(variable, nchar(outcome) + 2)
    if (variable == outcome) {
      # Whoever labels a binary outcome says by that what it counts.
      named <- outcome %in% names(labels$given) || !outcome %in% names(labels$counted)
      if (named) return(label_columns(labels, outcome))
      level <- labels$counted[[outcome]]
    }
    paste0(label_columns(labels, outcome), ": ", label_values(labels, outcome, level))
  }, "", USE.NAMES = FALSE)
  text[match(variables, distinct)]
}

# Terms by their parts, from the table of a regression's `terms` that the labels hold. A variable
# that is more than a column recoded, such as "log(income)", shows as it is written.
label_terms <- function(labels, terms) {
  table <- labels$terms
  text <- vapply(table$parts, function(parts) {
    if (nrow(parts) == 0) return("Intercept")
    text <- unlist(.mapply(label_term_part, parts, list(labels = labels)))
    paste(text, collapse = " \u00d7 ")
  }, "")
  text <- stats::setNames(with_role(text, table$role), table$term)
  terms <- as.character(terms)
  given_term(labels, terms, look_up(text, list(terms), terms))
}

given_term <- function(labels, terms, otherwise) {
  look_up(labels$given[!names(labels$given) %in% names(labels$variables)], list(terms), otherwise)
}

label_term_part <- function(variable, level, column, lag, labels) {
  plain <- level %in% c(NA, "TRUE")
  name <- if (is.na(column)) {
    given_term(labels, variable, variable)
  } else if (!column %in% names(labels$variables)) {
    given_term(labels, column, column)
  } else if (plain && column %in% labels$outcomes) {
    label_variables(labels, column)
  } else {
    label_columns(labels, column)
  }
  text <- if (plain) name else paste0(name, ": ", label_values(labels, column, level))
  if (isTRUE(lag > 0)) text <- paste0(text, " (lag ", format(lag), ")")
  given_term(labels, paste0(variable, if (!is.na(level)) level), text)
}

# Contrasts such as "m - f" or "m, urban / f, urban", with each side's values labelled.
label_contrasts <- function(labels, between, contrasts) {
  label_side <- function(side) {
    values <- if (length(between) == 1) side else strsplit(side, ", ", fixed = TRUE)[[1]]
    if (length(values) != length(between)) return(side)
    paste(mapply(label_values, between, values, MoreArgs = list(labels = labels)), collapse = ", ")
  }
  distinct <- unique(as.character(contrasts))
  text <- vapply(distinct, function(contrast) {
    # A value may hold the sign itself, so each place is tried.
    at <- gregexpr(" [-/] ", contrast)[[1]]
    tried <- vapply(at[at > 0], function(k) {
      sides <- c(substr(contrast, 1, k - 1), substring(contrast, k + 3))
      paste(vapply(sides, label_side, ""), collapse = substr(contrast, k, k + 2))
    }, "")
    look_up(labels$given, list(contrast), c(setdiff(tried, contrast), contrast)[1])
  }, "", USE.NAMES = FALSE)
  text[match(as.character(contrasts), distinct)]
}

# The titles of some group columns. With a lag, an answer defines its group at the earlier time.
group_titles <- function(about, columns) {
  vapply(columns, function(column) {
    named <- if (column == "contrast" && !is.null(about$between)) about$between else column
    if (column == "contrast") named[named == "time"] <- about$time_name
    earlier <- !is.null(about$lag) & named %in% about$labels$outcomes
    toString(paste0(label_columns(about$labels, named), ifelse(earlier, " (earlier)", "")))
  }, "", USE.NAMES = FALSE)
}

# Group columns as text. With `titled`, values that say little alone, such as 1 or "Yes", follow
# their column's title.
label_groups <- function(about, groups, titled = FALSE) {
  list2DF(Map(function(column, values) {
    text <- if (column == "contrast" && !is.null(about$between)) {
      label_contrasts(about$labels, about$between, values)
    } else {
      label_values(about$labels, column, values)
    }
    words <- label_words(unique(text))
    terse <- all(words %in% c(yes_words, no_words) | !grepl("\\p{L}", words, perl = TRUE))
    lagged <- !is.null(about$lag) && column %in% about$labels$outcomes
    if (titled && (terse || lagged)) paste0(group_titles(about, column), ": ", text) else text
  }, names(groups), groups), nrow(groups))
}

# Breaks long labels after a colon, at spaces or at underscores, and cuts them after `most` lines.
wrap_labels <- function(labels, width, most = 3) {
  labels <- as.character(labels)
  distinct <- unique(labels)
  wrapped <- vapply(distinct, function(label) {
    if (is.na(label) || nchar(label, "width") <= width) return(label)
    pieces <- strsplit(gsub("([ _/]+)", "\\1\r", label), "\r", fixed = TRUE)[[1]]
    lines <- pieces[1]
    for (piece in pieces[-1]) {
      last <- lines[length(lines)]
      if (nchar(trimws(paste0(last, piece)), "width") > width || endsWith(last, ": ")) {
        lines <- c(lines, piece)
      } else {
        lines[length(lines)] <- paste0(last, piece)
      }
    }
    # The last line stays, since it holds the level that tells panels apart.
    if (length(lines) > most) {
      lines <- c(lines[seq_len(most - 2)], paste0(lines[most - 1], "..."), lines[length(lines)])
    }
    paste(trimws(lines), collapse = "\n")
  }, "", USE.NAMES = FALSE)
  wrapped[match(labels, distinct)]
}
