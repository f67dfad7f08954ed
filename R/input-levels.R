# The order of the levels of binary, ordinal and nominal columns.

#' Put a categorical column's values in the order that its type needs
#' @noRd
order_levels <- function(column, type) {
  check_finite_values(column)
  if (length(column$merged) > 0) {
    inform_input(c(
      "Column {.val {column$name}}: reading the spellings {first_few(column$merged, 8)} as
       {first_few(intersect(column$label, column$merged))}.",
      i = "If they are different answers, give them different labels."
    ), "mixedsurvey_message_spelling")
  }
  warn_similar_labels(column)
  warn_misread_labels(column)
  keep_values(column, switch(type,
    binary = binary_order(column),
    ordinal = if (is_yes_and_no(column)) binary_order(column) else ordinal_order(column),
    nominal = natural_order(column)
  ))
}

warn_similar_labels <- function(column) {
  if (column$kind == "labelled") return(invisible())
  loose <- loose_key(column$label)
  similar <- loose %in% loose[duplicated(loose, incomparables = NA)]
  if (any(similar)) {
    warn_input(c(
      "Column {.val {column$name}} has labels that differ only in accents, case or punctuation:
       {first_few(column$label[similar], 6)}.",
      i = "They are taken as different levels. If they are not, spell each in one way."
    ), "mixedsurvey_warning_spelling")
  }
}

warn_misread_labels <- function(column) {
  misread <- column$label[is_misread(column$label)]
  if (length(misread) > 0) {
    warn_input(c(
      "Column {.val {column$name}} has labels that seem to be read in the wrong encoding:
       {first_few(misread)}.",
      x = "Words such as yes and no are then not recognised, and one answer may have two labels.",
      i = "Read the file again with its encoding, such as {.code encoding = \"UTF-8\"}."
    ), "mixedsurvey_warning_encoding")
  }
}

has_default_levels <- function(column) {
  column$kind == "factor" && is_alphabetical(column$label)
}

#' Speak up about an order that the alphabet alone may have given, as `ordered(x)` does
#'
#' Two labels are in alphabetical order half of the time anyway, and get only a message.
#' @noRd
report_alphabetical <- function(name, label) {
  if (length(label) < 2 || anyNA(label) || !is_alphabetical(label) || is_numbered(label)) {
    return(invisible())
  }
  signal <- if (length(label) > 2) warn_input else inform_input
  signal(c(
    "The levels of {.val {name}} are in alphabetical order, and are taken from low to high as
     {first_few(label, 12)}.",
    i = "If that is not their order, set it with {.code ordered(x, levels = c(...))}."
  ), "mixedsurvey_level_order")
}

#' Whether labels rise by a number or a letter of their own, as "Grade 2" and "b) Fair" do
#' @noRd
is_numbered <- function(label) {
  if (all(grepl("^[[(]?[A-Za-z]([]).:]|$)|^[[(]?[0-9] [^0-9]*$", label))) return(TRUE)
  stems <- unique(sub("[0-9]+|\\b[A-Za-z]$", "", label))
  ranks <- label_ranks(label) %||% if (length(stems) == 1) parse_numbers(gsub("[^0-9]", "", label))
  !is.null(ranks) && !is.unsorted(ranks, na.rm = TRUE)
}

#' The order that the user chose, or else that of the numbers, or else that of the labels
#' @noRd
natural_order <- function(column) {
  chosen <- column$kind == "ordered" || (column$kind == "factor" && !has_default_levels(column))
  if (!chosen && !anyNA(column$number)) return(order(column$number))
  if (column$kind %in% c("ordered", "factor")) return(seq_along(column$label))
  order(tolower(column$label), method = "radix")
}

#' "No" comes before "yes" however they are stored, unless an ordered factor was told otherwise
#' @noRd
binary_order <- function(column) {
  if (length(column$label) > 2) {
    uses <- tabulate(column$index, length(column$label))
    abort_values(
      column, rank(-uses, ties.method = "first") > 2,
      paste0(
        "is declared binary, but has ", length(uses), " values: ", first_few(shown_values(column))
      ),
      paste(missing_remedy, "Or declare it ordinal or nominal.")
    )
  }
  order <- natural_order(column)
  label <- value_labels(column)
  # `ordered()` sorts "[1] Yes" before "[2] No" by itself.
  sorted_by_code <- !anyNA(leading_codes(label)) && !is.unsorted(leading_codes(label))
  if (column$kind == "ordered" && !sorted_by_code) return(order)
  if (is_yes_then_no(label[order])) rev(order) else order
}

#' Whether the first of two labels affirms what the second denies, whatever codes they carry
#' @noRd
is_yes_then_no <- function(label) {
  if (length(label) < 2) return(FALSE)
  phrases <- label_phrases(label)
  words <- label_words(label)
  # A bare "yes" or "no" needs no partner, as in "Yes" and "Not at all".
  plain <- vapply(phrases, function(own) ("yes" %in% own) - ("no" %in% own), 0)
  if (any(plain != 0)) return(plain[1] > plain[2])
  denials <- paste0(c("not ", "no ", "non", "non ", "un", "dis", "never "), words[1])
  (phrases[[1]][1] %in% yes_words && phrases[[2]][1] %in% no_words) || words[2] %in% denials
}

is_yes_and_no <- function(column) {
  label <- column$label
  length(label) == 2 && !anyNA(label) && (is_yes_then_no(label) || is_yes_then_no(rev(label)))
}

ordinal_order <- function(column) {
  if (column$kind != "ordered" && anyNA(column$number)) return(worded_order(column))
  order <- natural_order(column)
  # Stata's `encode` too numbers labels in the order of the alphabet.
  if (column$kind %in% c("ordered", "labelled") && !isTRUE(column$arranged)) {
    report_alphabetical(column$name, column$label[order])
  }
  order
}

#' The order of an ordinal column that is a plain factor or text
#' @noRd
worded_order <- function(column) {
  label <- column$label
  report <- function(signal, order, remark = "") {
    signal(c(
      "Column {.val {column$name}} is not an ordered factor. Its levels are taken from low to high
       as {first_few(label[order], 12)}{remark}.",
      i = "To set the order, use {.code ordered(x, levels = c(...))}."
    ), "mixedsurvey_level_order")
    order
  }
  alphabetical <- has_default_levels(column)
  if (column$kind == "factor" && !alphabetical) return(report(inform_input, seq_along(label)))
  code <- label_ranks(label)
  if (!is.null(code)) return(report(inform_input, order(code)))
  if (alphabetical) return(report(warn_input, seq_along(label), ", which is alphabetical"))
  abort_input(c(
    "Column {.val {column$name}} is declared ordinal, but its text has no order:
     {first_few(label, 8)}.",
    i = "Give the order with {.code ordered(x, levels = c(...))}, or declare it nominal.
         List any label that means missing in {.arg missing_codes}."
  ), "mixedsurvey_error_order")
}

#' Numbers that order all the labels, from their codes or their bands, or `NULL`
#' @noRd
label_ranks <- function(label) {
  distinct <- function(code) !anyNA(code) && !anyDuplicated(code)
  Find(distinct, list(leading_codes(label), band_positions(label)))
}

#' Stop at a column with too many levels to be categorical, such as an id
#' @noRd
check_level_count <- function(column, type, people, most) {
  count <- length(column$label)
  id_like <- type == "nominal" && count > 10 &&
    (count > sum(!is.na(column$index)) / 2 || count == people)
  if (count > most || id_like) {
    abort_input(c(
      "Column {.val {column$name}} is {type} with {count} levels among {people} people:
       {first_few(shown_values(column))}.",
      i = "If it is an id or free text, leave it out. If it is a quantity, declare it continuous.
           Otherwise merge it into fewer levels, {most} at most."
    ), "mixedsurvey_error_levels")
  }
}
