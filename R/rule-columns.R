# From the panel's coding back to the columns that a user writes conditions for.

# Functions that need the class of a labelled column. All else sees its bare codes, and so works
# without the package that the data came from.
label_readers <- c("as_factor", "to_factor", "to_character", "as_label", "as_character")

#' How to turn a column's codes into the user's values
#'
#' @return A list. `codes` and `values` pair those that can be listed, such as levels; `scale`
#'   restores any other. `labels` are values named by the texts that stand for them, `spellings`
#'   are those of a column of text, and `labelled` has the attributes of a labelled column.
#' @noRd
column_decoder <- function(panel, name) {
  outcome <- panel$outcomes[[name]]
  coded <- if (is.null(outcome)) panel$covariates[[name]]
  levels <- outcome$levels %||% levels(coded)
  x <- if (name %in% names(panel[["data"]])) table_column(panel$data, name)
  decoder <- if (is.null(levels)) {
    quantity_decoder(x, if (name == panel$time_name) panel[["time_scale"]] else column_scale(x))
  } else {
    ordered <- is.ordered(coded) || identical(outcome$type, "ordinal")
    values <- level_values(x, panel$coding[[name]]$rows, levels, ordered)
    list(
      codes = if (is.null(outcome)) levels else seq_along(levels) - (outcome$type == "binary"),
      values = values, labels = stats::setNames(values, levels)
    )
  }
  labels <- attr(x, "labels", exact = TRUE)
  if (!is.null(names(labels)) && !is.factor(x)) {
    names(labels) <- as_utf8(names(labels))
    decoder$labels <- c(unclass(labels), decoder$labels)
    decoder$labelled <- list(labels = labels, class = oldClass(x))
  }
  if (is.character(x) || is.factor(x)) decoder$spellings <- unique(as.character(bare_values(x)))
  c(decoder, list(name = name))
}

quantity_decoder <- function(x, scale) {
  if (!inherits(x, "POSIXct")) return(list(scale = scale))
  # Years keep neither fractions of a second nor the hour that repeats when clocks go back.
  list(scale = scale, values = bare_values(x), codes = date_years(x))
}

#' The user's value for each level, which `rows` of the column `x` hold
#'
#' Text that the panel reads as numbers or logical values behaves as such, and text that it reads
#' as ordinal has that order.
#' @noRd
level_values <- function(x, rows, levels, ordered) {
  if (!is.null(x) && !is_plain_text(x)) return(bare_values(take_elements(x, rows)))
  converted <- converted_levels(levels)
  if (!is.character(converted)) return(converted)
  if (ordered || is.null(x)) return(factor(levels, levels, ordered = ordered))
  if (is.factor(x)) bare_values(take_elements(x, rows)) else levels
}

#' Whether a column is read through its text, with no labels or order of its own
#' @noRd
is_plain_text <- function(x) {
  if (is.character(x)) return(is.null(attr(x, "labels", exact = TRUE)))
  inherits(x, c("factor", "integer64")) && !is.ordered(x)
}

#' Levels as the numbers or logical values that they spell exactly, and otherwise as they are
#' @noRd
converted_levels <- function(levels) {
  converted <- utils::type.convert(levels, as.is = TRUE)
  exact <- identical(as.character(converted), levels) ||
    (is.numeric(converted) && identical(number_text(converted), levels))
  if (exact) converted else levels
}

#' Values in the panel's coding, as the user's column would hold them
#' @noRd
decode_values <- function(decoder, coded, with_class = FALSE) {
  found <- match(coded, decoder$codes)
  scale <- decoder$scale
  if (is.null(scale) && !is.null(decoder$codes)) {
    values <- decoder$values[found]
  } else if (is.null(scale) || scale$kind == "number") {
    values <- if (is.null(scale$units)) coded else .difftime(coded, scale$units)
  } else {
    distinct <- unique(coded)
    values <- restore_time(list(time_scale = scale), distinct)[match(coded, distinct)]
    if (!is.null(decoder$codes)) values[!is.na(found)] <- decoder$values[found[!is.na(found)]]
  }
  if (with_class && !is.null(decoder$labelled)) attributes(values) <- decoder$labelled
  values
}

#' A constant as it must be to be compared with a column's decoded values
#'
#' A label stands for its code, any of the column's spellings of a level for that level, and text
#' for a date.
#' @noRd
decoded_constant <- function(decoder, constant) {
  if (inherits(constant, "integer64")) return(as.double(constant))
  if (inherits(constant, "haven_labelled")) constant <- bare_values(constant)
  like <- decode_values(decoder, NA_real_)
  if (inherits(constant, "difftime") && inherits(like, "difftime")) units(constant) <- units(like)
  if (is.factor(constant)) constant <- as.character(constant)
  if (inherits(like, c("Date", "POSIXct"))) return(time_constant(decoder, constant, like))
  if (is.character(constant)) text_constant(decoder, constant, like) else constant
}

time_constant <- function(decoder, constant, like) {
  if (is.character(constant)) {
    if (!is.null(decoder$spellings)) {
      return(decode_values(decoder, read_times(constant, decoder$name)$values))
    }
    constant <- if (inherits(like, "Date")) as.Date(constant) else as.POSIXct(constant)
  }
  if (inherits(constant, "POSIXct")) attr(constant, "tzone") <- attr(like, "tzone")
  constant
}

text_constant <- function(decoder, text, like) {
  labels <- decoder$labels
  text <- valid_text(text, decoder$name, "a condition with text")
  if (is.null(labels)) return(if (anyNA(parse_numbers(text))) text else parse_numbers(text))
  found <- match(text, names(labels))
  respelt <- is.na(found) & (text %in% decoder$spellings | !is.null(decoder$labelled))
  found[respelt] <- match(text_key(text), text_key(names(labels)))[respelt]
  if (!is.numeric(like)) {
    own <- is.na(found) | text %in% decoder$values
    return(ifelse(own, text, as.character(labels)[found]))
  }
  codes <- ifelse(is.na(found), parse_numbers(text), unname(labels)[found])
  unknown <- is.na(codes) & !is.na(text)
  if (any(unknown) && !is.null(decoder$labelled)) {
    abort_input(
      "Column {.val {decoder$name}} has no label {first_few(text[unknown])}. Its labels are
       {first_few(unique(names(labels)), 12)}."
    )
  }
  if (any(unknown)) text else codes
}
