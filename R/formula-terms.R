# A formula's terms: their checks, their columns and their names.

# The estimator's work grows with the square of the number of coefficients.
max_formula_columns <- 60L

#' The checked terms of a formula's right side
#' @noRd
right_terms <- function(formula) {
  # terms() takes minutes to expand a high power. The bound counts repeated terms, and so has slack.
  bound <- term_bound(formula[[3]])
  if (bound > 10 * max_formula_columns) abort_many_columns(bound, "term")
  terms <- read_terms(formula[-2], "formula")
  for (variable in term_variables(terms)) {
    if (rlang::is_call(variable, c("|", "||"))) {
      abort_formula(c(
        "{.arg formula} cannot have random or fixed effects after a bar:
         {.code {deparse1(variable)}}.",
        i = "Standard errors already allow for a person's repeated answers. For change within
             people use {.arg within}, and for a logical \"or\" write {.code I(a | b)}."
      ))
    }
  }
  terms
}

read_terms <- function(formula, argument) {
  tryCatch(stats::terms(formula), error = function(error) {
    abort_formula(c(
      "{.arg {argument}} is not a valid formula.",
      x = "{conditionMessage(error)}",
      i = "Name each term, and put arithmetic inside {.fn I}."
    ))
  })
}

term_variables <- function(terms) {
  as.list(attr(terms, "variables"))[-1]
}

# A matrix [variable, term]: 1 where the term has the variable's contrasts, and 2 all its levels.
term_factors <- function(terms) {
  matrix(attr(terms, "factors"), length(term_variables(terms)), length(labels(terms)))
}

# At least as many as the terms that an expression expands to.
term_bound <- function(expression) {
  total <- 0
  while (rlang::is_call(expression, c("+", "-", "/"), n = 2)) {
    total <- total + term_bound(expression[[3]])
    expression <- expression[[2]]
  }
  if (!rlang::is_call(expression, c("(", "*", ":", "^"))) {
    return(total + 1)
  }
  sizes <- vapply(as.list(expression)[-1], term_bound, 0)
  power <- expression[[length(expression)]]
  total + switch(as.character(expression[[1]]),
    "*" = prod(sizes + 1) - 1,
    "^" = sum(choose(sizes[1], seq_len(min(if (is.numeric(power)) power else 1, sizes[1], 50)))),
    prod(sizes)
  )
}

abort_many_columns <- function(count, what = "coefficient", largest = NULL) {
  abort_formula(c(
    "{.arg formula} has {format(count, big.mark = ',')} {what}s, and a regression can have at most
     {max_formula_columns} coefficients.",
    x = if (!is.null(largest)) "{.code {names(largest)}} alone has {largest}.",
    i = "Leave out terms, merge the levels of a factor, or use a number in its place."
  ))
}

#' Which terms a one-sided formula names, in whichever order it writes an interaction
#' @noRd
named_terms <- function(terms, asked, argument) {
  if (is.null(asked)) {
    return(logical(length(labels(terms))))
  }
  if (!rlang::is_formula(asked, lhs = FALSE)) {
    abort_argument(asked, argument, "a one-sided formula of terms, such as ~ poor + married")
  }
  keys <- function(terms) {
    names <- vapply(term_variables(terms), deparse1, "")
    factors <- term_factors(terms)
    vapply(seq_len(ncol(factors)), function(term) toString(sort(names[factors[, term] > 0])), "")
  }
  whole <- list(. = call("(", stats::formula(terms)[[2]]))
  asked[[2]] <- do.call(substitute, list(asked[[2]], whole))
  asked <- read_terms(asked, argument)
  lacking <- labels(asked)[!keys(asked) %in% keys(terms)]
  if (length(lacking) > 0) {
    abort_formula(c(
      "{.arg {argument}} names {.code {lacking}}, which {.arg formula} lacks.",
      i = "Write the terms as they stand in the formula: {.code {labels(terms)}}."
    ))
  }
  keys(terms) %in% keys(asked)
}

# As term_factors(), with model.matrix()'s rule that the first factor stands in for no intercept.
coded_factors <- function(terms, values) {
  factors <- term_factors(terms)
  first <- utils::head(which(factors > 0 & vapply(values, holds_levels, NA)), 1)
  if (attr(terms, "intercept") == 0) factors[first] <- 2L
  factors
}

# The number of columns of each term, found without building them.
term_widths <- function(terms, values) {
  factors <- coded_factors(terms, values)
  vapply(seq_len(ncol(factors)), function(term) {
    own <- which(factors[, term] > 0)
    prod(unlist(Map(function(x, coding) {
      if (!is.factor(x)) {
        return(NCOL(x))
      }
      given <- attr(x, "contrasts")
      if (coding == 2) nlevels(x) else ncol(given) %||% (nlevels(x) - 1)
    }, values[own], factors[own, term])))
  }, 0)
}

# What model.matrix() appends to a variable's name for each of its columns, or NA for nothing.
variable_levels <- function(x, coding) {
  if (is.factor(x)) {
    if (coding == 2) {
      return(paste0(levels(x)))
    }
    x <- stats::contrasts(x)
  } else if (NCOL(x) == 1) {
    return(NA_character_)
  }
  paste0(colnames(x) %||% seq_len(ncol(x)))
}

#' For each column of the model matrix but the intercept, a row for each factor of its interaction
#'
#' @param about For each variable: its label as `variable`, and its `column` and `lag`.
#' @noRd
column_parts <- function(terms, values, about) {
  factors <- coded_factors(terms, values)
  do.call(c, lapply(seq_len(ncol(factors)), function(term) {
    own <- which(factors[, term] > 0)
    levels <- unname(Map(variable_levels, values[own], factors[own, term]))
    levels <- as.matrix(expand.grid(levels, stringsAsFactors = FALSE))
    lapply(seq_len(nrow(levels)), function(k) term_parts(about[own, ], levels[k, ]))
  }))
}

term_parts <- function(about, level) {
  list2DF(list(
    variable = about$variable, level = as.character(level), column = about$column, lag = about$lag
  ))
}

#' A table of terms
#'
#' R's names can coincide, as those of level 2 of `q1` and of `q12` do. A level is then set apart
#' from its variable.
#' @noRd
terms_table <- function(names, parts, constant, factor, role = NA_character_) {
  shared <- names %in% names[duplicated(names)] & factor > 0
  names[shared] <- vapply(parts[shared], function(own) {
    paste0(own$variable, ifelse(is.na(own$level), "", paste(" =", own$level)), collapse = ":")
  }, "")
  list2DF(list(
    term = make.unique(names, " "), intercept = factor == 0, constant = constant,
    role = rep_len(role, length(names)), factor = factor, parts = parts
  ))
}
