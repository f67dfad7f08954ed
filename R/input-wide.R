# Tables with a column for each wave, or a row for each answer: recognised, and refused with the
# call that reshapes them.

#' Stop if named columns are absent because the table is wide
#'
#' @param roles The columns named for the id, time, outcomes and covariates.
#' @param weights The argument of that name, whose column may be wide too.
#' @noRd
check_long_table <- function(data, roles, weights = NULL) {
  columns <- stats::na.omit(as_utf8(names(data)))
  if (all(c(roles$time, roles$outcomes) %in% columns)) return(invisible())
  check_stacked_table(data, setdiff(roles$outcomes, columns))
  if (rlang::is_formula(weights)) weights <- all.vars(weights)
  named <- c(roles$time, roles$outcomes, roles$covariates, if (is.character(weights)) weights)
  stems <- setdiff(named, columns)
  # The outcomes may have been named wave by wave.
  if (!roles$time %in% columns) {
    numbered <- grep("[0-9]$", intersect(roles$outcomes, columns), value = TRUE)
    stems <- c(stems, setdiff(sub("([._ ]+[A-Za-z]{0,4})?[._ ]*[0-9]+$", "", numbered), columns))
  }
  layout <- wide_layout(setdiff(columns, roles$id), setdiff(stems, ""), !roles$time %in% columns)
  if (is.null(layout)) return(invisible())
  own_time <- !roles$time %in% c(columns, layout$stems)
  wave <- if (own_time) roles$time else utils::tail(make.unique(c(columns, named, "wave")), 1)
  call <- pivot_call(layout, wave)
  abort_input(c(
    "The data seem to be wide, with a column for each wave: {first_few(layout$columns, 4)}.",
    i = if (roles$time %in% columns) {
      "{.val {roles$time}} has one value per person. Once the data are long, the time is
       {.val {wave}}."
    },
    i = "A row per person and interview is needed, with {first_few(layout$stems)} in one column
         each. Make them so with:",
    " " = "{call}"
  ), "mixedsurvey_error_column", code = call)
}

#' Stop if the `absent` outcomes are the values of one column
#' @noRd
check_stacked_table <- function(data, absent) {
  holds_all <- function(x) (is.character(x) || is.factor(x)) && all(absent %in% x)
  key <- if (length(absent) > 0) Position(holds_all, data) else NA
  if (is.na(key)) return(invisible())
  value <- c(grep("^(value|answer|response)s?$", names(data), TRUE), key + 1, key - 1)
  value <- names(data)[value[value %in% seq_along(data)][1]]
  call <- deparse1(as.call(list(
    quote(tidyr::pivot_wider), quote(data), names_from = names(data)[key], values_from = value
  )))
  abort_input(c(
    "The data seem to have a row for each answer: column {.val {names(data)[key]}} holds
     {first_few(absent)}.",
    i = "Each outcome needs a column. If the answers are in {.val {value}}, make them so with:",
    " " = "{call}"
  ), "mixedsurvey_error_column", code = call)
}

#' The way in which most `columns` join one of `stems` to a wave, or `NULL` if none do so twice
#'
#' The wave is a number after the stem (`smokes_w1`) or before it (`r1smokes`), or a letter before
#' it (`a_smokes`). If waves may be `worded`, it is any text on either side (`smokes_before`).
#' @noRd
wide_layout <- function(columns, stems, worded) {
  if (length(stems) == 0) return(NULL)
  number <- "([0-9][0-9.]*)"
  stem <- paste0("(", any_of(stems[order(-nchar(stems))]), ")")
  forms <- list(
    c(stem = stem, text = "([._ -]*[A-Za-z]{0,5}[._ -]*)", number = number),
    c(text = "([A-Za-z]{0,5}[._ -]?)", number = "([0-9]+)", text = "([._ -]*)", stem = stem),
    c(letter = "([a-z])", text = "([._]?)", stem = stem)
  )
  layouts <- lapply(forms, layout_of_form, columns)
  if (worded && all(lengths(layouts) == 0)) {
    forms <- list(
      c(stem = stem, text = "([._ ])", word = "(.+)"),
      c(word = "(.+)", text = "([._ ])", stem = stem)
    )
    layouts <- lapply(forms, layout_of_form, columns)
  }
  layouts[[which.max(vapply(layouts, function(layout) length(layout$columns), 0))]]
}

#' The `columns` that match a `form`, a pattern in named pieces, with the form narrowed to them
#' @noRd
layout_of_form <- function(form, columns) {
  pattern <- paste0("^", paste(form, collapse = ""), "$")
  matched <- grep(pattern, columns, perl = TRUE, value = TRUE)
  if (length(matched) < 2) return(NULL)
  parts <- do.call(rbind, regmatches(matched, regexec(pattern, matched, perl = TRUE)))
  piece <- function(kind) parts[, 1 + which(names(form) %in% kind), drop = FALSE]
  # Each stem keeps its commonest spelling, so that `income_tax1` is no wave of `income`.
  spelling <- apply(piece(c("stem", "text")), 1, paste, collapse = "\r")
  uses <- tabulate(match(spelling, spelling))[match(spelling, spelling)]
  best <- order(-uses, nchar(spelling))
  parts <- parts[spelling %in% spelling[best][!duplicated(piece("stem")[best])], , drop = FALSE]
  if ("word" %in% names(form)) {
    # A wave's word recurs with other stems, unlike that of `income_tax`.
    uses <- tabulate(match(piece("word"), piece("word")))[match(piece("word"), piece("word"))]
    parts <- parts[uses >= min(2, max(uses)), , drop = FALSE]
    form["word"] <- paste0("(", any_of(c(piece("word"))), ")")
  }
  if (!anyDuplicated(c(piece("stem")))) return(NULL)
  for (k in which(names(form) == "text")) {
    several <- length(unique(parts[, k + 1])) > 1
    form[k] <- sprintf(if (several) "(?:%s)" else "%s", any_of(parts[, k + 1]))
  }
  found <- unique(c(piece("stem")))
  form["stem"] <- paste0("(", any_of(found), ")")
  list(form = form, columns = parts[, 1], stems = found, words = unique(c(piece("word"))))
}

any_of <- function(text) {
  paste(escape_pattern(unique(text)), collapse = "|")
}

# Spaces are escaped too, so that the printed call is never broken inside the pattern.
escape_pattern <- function(text) {
  text <- gsub("([][\\\\^$|?*+(){}])", "\\\\\\1", text, perl = TRUE)
  gsub(" ", "\\s", gsub(".", "[.]", text, fixed = TRUE), fixed = TRUE)
}

pivot_call <- function(layout, wave) {
  kinds <- names(layout$form)
  pattern <- deparse1(paste0("^", paste(layout$form, collapse = ""), "$"))
  convert <- if ("number" %in% kinds) {
    "as.numeric"
  } else if ("letter" %in% kinds) {
    "function(x) match(x, letters)"
  } else if (anyNA(parse_dates(layout$words)$start)) {
    paste0("function(x) match(x, ", deparse1(layout$words), ")")
  } else {
    "as.character"
  }
  paste0(
    "tidyr::pivot_longer(data, tidyr::matches(", pattern, ", ignore.case = FALSE), names_to = ",
    deparse1(ifelse(kinds == "stem", ".value", wave)[kinds != "text"]),
    ", names_pattern = ", pattern,
    ", names_transform = list(", deparse1(as.name(wave), backtick = TRUE), " = ", convert, "))"
  )
}
