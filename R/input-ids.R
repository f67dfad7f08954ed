# People's ids, which may be numbers in one table and text in another.

#' Ids as text, one per row, `NA` where blank
#' @noRd
read_ids <- function(data, name, codes = list()) {
  x <- table_column(data, name)
  attr(x, "labels") <- NULL
  column <- read_column(x, name, codes = codes, fold = FALSE)
  inexact <- column$kind == "number" & abs(column$number) >= 2^53
  if (any(inexact)) {
    abort_values(
      column, inexact, "has ids too long to be held exactly as numbers",
      "Read the ids as text, as with `colClasses = \"character\"`."
    )
  }
  value_labels(column)[column$index]
}

#' Distinct ids as exact numbers, or `NULL` if that would lose or merge any
#' @noRd
id_numbers <- function(keys) {
  numbers <- parse_numbers(keys)
  if (!anyNA(numbers) && !anyDuplicated(numbers) && all(abs(numbers) < 2^53)) numbers
}

sorted_ids <- function(keys) {
  keys <- unique(keys)
  numbers <- id_numbers(keys)
  keys[order(if (is.null(numbers)) keys else numbers, method = "radix")]
}

#' Like `match()`, but 7 finds "007" when both tables' ids are numbers
#' @noRd
match_ids <- function(keys, table) {
  distinct <- unique(keys[!is.na(keys)])
  others <- unique(table[!is.na(table)])
  left <- id_numbers(distinct)
  right <- id_numbers(others)
  if (!is.null(left) && !is.null(right)) keys <- others[match(left, right)][match(keys, distinct)]
  match(keys, table, incomparables = NA)
}

#' Warn of ids that differ only in letter case or leading zeros; they stay different people
#' @noRd
warn_similar_ids <- function(keys, name) {
  loose <- sub("^0+(.)", "\\1", tolower(keys))
  similar <- which(loose %in% loose[duplicated(loose)])
  if (length(similar) > 0) {
    warn_input(c(
      "Column {.val {name}} has ids that differ only in letter case or leading zeros:
       {first_few(keys[similar[order(loose[similar])]], 6)}.",
      i = "They are taken as different people. If they are not, spell each id in one way."
    ), "mixedsurvey_warning_ids")
  }
}

#' Each person's id in the column's own class
#' @noRd
person_ids <- function(data, id_name, rows) {
  x <- table_column(data, id_name)
  if (is.character(x)) return(rows$keys)
  ids <- take_elements(x, rows$row[match(seq_along(rows$keys), rows$person)])
  if (is.factor(ids)) return(factor(rows$keys, rows$keys))
  if (inherits(ids, "integer64")) ids else as.vector(unclass(ids))
}
