# Every kind of column, read into one form.

missing_words <- c("na", "n/a", "#n/a", "<na>", "nan", "null", "#null!", ".")

#' Read some rows of a column
#'
#' @param codes A list of vectors of missing codes.
#' @param fold Whether to merge spellings that differ in letter case or in number format.
#' @return A list. `index` points each of `rows` to a distinct value, or is `NA`. Per distinct
#'   value, in the column's own order, `label` is its text (`NA` for a bare number) and `number`
#'   its number (`NA` for words). `kind` is "number", "logical", "date", "labelled", "text",
#'   "factor" or "ordered". `merged` holds the spellings that were merged, and `arranged` says that
#'   a factor's levels, used or not, are in an order of the user's.
#' @noRd
read_column <- function(x, name, rows = seq_along(x), codes = list(), fold = TRUE) {
  labels <- c(names(attr(x, "labels", exact = TRUE)), attr(x, "label", exact = TRUE))
  valid_text(labels, name, "labels")
  x <- take_elements(x, rows)
  if (inherits(x, "integer64")) {
    rlang::check_installed("bit64", "to read 64-bit integers.")
    x <- as.character(x)
  }
  column <- if (is.factor(x) || is.character(x)) text_values(x) else number_values(x)
  column <- c(list(name = name, rows = rows), column)
  if (any(column$garbled)) {
    abort_values(column, column$garbled, "has text in an unknown encoding", encoding_remedy)
  }
  column <- drop_missing_values(column, x, codes)
  if (column$kind %in% c("text", "factor", "ordered")) merge_spellings(column, fold) else column
}

number_values <- function(x) {
  kind <- if (is.logical(x)) "logical" else "number"
  numbers <- as.double(unclass(x))
  if (inherits(x, c("Date", "POSIXct"))) {
    kind <- "date"
    numbers <- date_years(x)
  }
  number <- sort(unique(numbers))
  label <- rep(NA_character_, length(number))
  if (kind == "logical") label <- as.character(number == 1)
  labels <- attr(x, "labels", exact = TRUE)
  if (kind == "number" && !is.null(names(labels))) {
    kind <- "labelled"
    label <- squish(names(labels))[match(number, labels)]
    label[label %in% ""] <- NA
  }
  list(kind = kind, index = match(numbers, number), label = label, number = number, raw = number)
}

text_values <- function(x) {
  kind <- if (is.ordered(x)) "ordered" else if (is.factor(x)) "factor" else "text"
  if (is.factor(x)) {
    raw <- levels(x)
    index <- as.vector(unclass(x))
  } else {
    raw <- unique(as.vector(unclass(x)))
    index <- match(unclass(x), raw)
  }
  label <- squish(raw)
  garbled <- is.na(label) & !is.na(raw) & seq_along(raw) %in% index
  label[garbled] <- iconv(raw[garbled], "latin1", "ASCII", sub = "byte")
  number <- parse_numbers(label)
  labels <- attr(x, "labels", exact = TRUE)
  if (kind == "text" && !is.null(names(labels))) {
    found <- match(label, squish(labels))
    label[!is.na(found)] <- squish(names(labels))[found[!is.na(found)]]
    if (!all(is.na(found))) kind <- "labelled"
  }
  list(
    kind = kind, index = index, label = label, number = number, raw = raw, garbled = garbled,
    arranged = is.factor(x) && !is_alphabetical(label)
  )
}

#' Make blanks, words for "missing", declared missing values and the user's codes `NA`
#' @noRd
drop_missing_values <- function(column, x, codes) {
  words <- text_key(valid_text(unlist(Filter(is.character, codes)), column$name, "missing codes"))
  numbers <- stats::na.omit(c(unlist(Filter(is.numeric, codes)), parse_numbers(words)))
  key <- text_key(column$label)
  drop <- column$raw %in% attr(x, "na_values") | key %in% stats::na.omit(words)
  if (column$kind != "logical") drop <- drop | column$number %in% numbers
  range <- attr(x, "na_range")
  if (length(range) == 2) {
    drop <- drop | (column$number >= range[1] & column$number <= range[2]) %in% TRUE
  }
  if (is.character(column$raw)) {
    drop <- drop | key %in% c(NA, "") | text_key(column$raw) %in% words
    spelled <- !drop & key %in% missing_words & seq_along(key) %in% column$index
    if (any(spelled)) {
      inform_input(c(
        "Column {.val {column$name}}: reading {first_few(unique(column$label[spelled]))} as
         missing, in {name_some('row', rows_holding(column, spelled))}.",
        i = "If that is a real answer, give it another label."
      ), "mixedsurvey_message_missing")
    }
    drop <- drop | spelled
  }
  column[c("raw", "garbled")] <- NULL
  keep_values(column, which(!drop & seq_along(drop) %in% column$index))
}

#' Keep some distinct values, in the order given; rows with the others become missing
#' @noRd
keep_values <- function(column, kept) {
  column$index <- match(column$index, kept)
  column$label <- column$label[kept]
  column$number <- column$number[kept]
  column
}

#' Merge spellings of one value under the commonest, and sort text that has no order of its own
#' @noRd
merge_spellings <- function(column, fold) {
  spelling <- match(column$label, column$label)
  key <- column$label
  if (fold && column$kind != "ordered") {
    key <- if (anyNA(column$number)) tolower(key) else column$number
  }
  uses <- tabulate(spelling[column$index], length(key))
  preferred <- order(-uses, column$label, method = "radix")
  chosen <- preferred[match(key, key[preferred])]
  column$merged <- unique(column$label[chosen %in% chosen[chosen != spelling]])
  column$index <- chosen[column$index]
  kept <- unique(chosen)
  if (column$kind == "text") kept <- kept[order(key[kept], method = "radix")]
  keep_values(column, kept)
}

#' The label of each distinct value, bare numbers included
#' @noRd
value_labels <- function(column) {
  label <- column$label
  bare <- is.na(label)
  label[bare] <- number_text(column$number[bare])
  label
}

#' Distinct values as the column stores them, for messages
#' @noRd
shown_values <- function(column) {
  stored_as_numbers <- column$kind %in% c("number", "labelled") && !anyNA(column$number)
  if (stored_as_numbers) column$number else value_labels(column)
}

rows_holding <- function(column, values) {
  sort(column$rows[which(values[column$index])])
}

#' Stop at some distinct values of a column, naming them and their rows
#' @noRd
abort_values <- function(column, values, problem, remedy) {
  abort_input(c(
    "Column {.val {column$name}} {problem}.",
    x = "Found {first_few(shown_values(column)[values])}
         in {name_some('row', rows_holding(column, values))}.",
    i = "{remedy}"
  ), "mixedsurvey_error_value")
}

missing_remedy <- "Correct the values, or list them in `missing_codes` if they mean missing."

#' The column as finite numbers, one per row
#'
#' @param remedy A function from the column to the advice for its words.
#' @noRd
column_numbers <- function(column, remedy = number_remedy) {
  words <- is.na(column$number)
  if (any(words)) {
    abort_values(column, words, "must hold numbers, but has other text", remedy(column))
  }
  check_finite_values(column)
  column$number[column$index]
}

#' The likeliest reason why a column of numbers has words, and what to do about it
#' @noRd
number_remedy <- function(column) {
  words <- column$label[is.na(column$number)]
  words <- words[!is_nonresponse_label(words)]
  advice <- if (length(words) == 0) {
    missing_remedy
  } else if (any(grepl("^[-+]?[0-9][0-9.' ]*[,' ][0-9.,]+$", words))) {
    c("Separators in numbers are ambiguous: read the file with its decimal and grouping marks,",
      "as with `read.csv2()` or `readr::locale()`.")
  } else if (any(is_band(words))) {
    c("These are top-coded or banded answers, not exact numbers. Declare the column ordinal, or",
      "replace each band by a number.")
  } else if (!anyNA(leading_codes(words))) {
    "These are labels with their codes. Declare the column binary, ordinal or nominal."
  } else if (all(grepl("^[^0-9]{0,4}[0-9][0-9.,]*[^0-9]*$", words))) {
    "Remove the units, currency or percent signs, as with `readr::parse_number()`."
  } else if (all(text_key(words) %in% zero_words)) {
    "If that means zero, replace it by 0. If it means missing, list it in `missing_codes`."
  } else if (all(is.na(column$number))) {
    "These are categories. Declare the column binary, ordinal or nominal."
  } else {
    missing_remedy
  }
  paste(advice, collapse = " ")
}

check_finite_values <- function(column) {
  # Beyond this size a sum of squares overflows.
  infinite <- (abs(column$number) > 1e150) %in% TRUE
  if (any(infinite)) {
    abort_values(
      column, infinite, "has infinite or overflowing values",
      "Correct them or set them to NA. They often come from log(0) or a division by zero."
    )
  }
}
