# Text as people type and export it: encodings, stray spaces and numbers held as text.

#' Text in UTF-8, with `NA` for bytes that are valid in no declared encoding
#' @noRd
as_utf8 <- function(text) {
  unmarked <- Encoding(text) %in% c("unknown", "bytes")
  if (!l10n_info()[["Latin-1"]] && any(unmarked)) Encoding(text[unmarked]) <- "UTF-8"
  text <- enc2utf8(text)
  text[!validUTF8(text)] <- NA
  text
}

#' Text in UTF-8 for the column `name`, or an error if some is valid in no declared encoding
#' @noRd
valid_text <- function(text, name, what) {
  text <- as.character(text)
  read <- as_utf8(text)
  garbled <- text[is.na(read) & !is.na(text)]
  if (length(garbled) > 0) {
    abort_input(c(
      "Column {.val {name}} has {what} in an unknown encoding:
       {first_few(iconv(garbled, 'latin1', 'ASCII', sub = 'byte'))}.",
      i = "{encoding_remedy}"
    ), "mixedsurvey_error_value")
  }
  read
}

encoding_remedy <- paste(
  "Read the file again with its encoding, such as `fileEncoding = \"windows-1252\"` in",
  "`read.csv()` or `encoding = \"windows-1252\"` in `haven::read_dta()`."
)

#' Whether text has the marks of UTF-8 that was read as Latin-1, or of characters that were lost
#' @noRd
is_misread <- function(text) {
  grepl("[\u00c2\u00c3][\u0080-\u00bf]|\u00e2\u20ac|\ufffd", text, perl = TRUE)
}

#' Remove outer spaces and invisible marks, and make each run of inner spaces one space
#' @noRd
squish <- function(text) {
  text <- gsub("[\u200b\ufeff]", "", as_utf8(text), perl = TRUE)
  trimws(gsub("[\\s\u00a0\u2007\u2009\u202f\u3000]+", " ", text, perl = TRUE))
}

#' The form in which labels are compared
#' @noRd
text_key <- function(text) {
  tolower(squish(text))
}

#' Text without case, Latin accents, letter width, or punctuation between and after words
#' @noRd
loose_key <- function(text) {
  accented <- intToUtf8(c(0xe0:0xe5, 0xe7:0xef, 0xf1:0xf6, 0xf9:0xfd, 0xff41:0xff5a))
  text <- chartr(accented, paste(c("aaaaaaceeeeiiiinooooouuuuy", letters), collapse = ""),
                 tolower(text))
  gsub("[\u0300-\u036f\u2019']|(?<=[a-z])([ ._-]+(?=[a-z])|[.,;!]+$)", "", text, perl = TRUE)
}

#' The phrases of each label, without the codes, brackets and marks that decorate them
#'
#' "[-8] Don't know / N.A." has the phrases "dont know" and "na". A label with no word is its own
#' phrase.
#' @noRd
label_phrases <- function(label) {
  key <- text_key(label)
  text <- gsub("['`\u00b4\u2019]", "", key, perl = TRUE)
  text <- gsub("\\b(n(?=[./]a\\b)|d(?=[./]k\\b))[./]", "\\1", text, perl = TRUE)
  # Codes with letters, as in "b) No", "ii. No", "[A1] Yes", "Q1_2 No" and Stata's ".r Refused".
  lettered <- paste0(
    "^([[(]?([a-z]|[ivx]+)( ?[]).:=_]| -)|[[(]?[a-z]{1,4}[0-9]+(?![a-z0-9])|[.][a-z] )",
    "(?=.*\\p{L}{2})"
  )
  text <- sub(lettered, "", text, perl = TRUE)
  phrases <- strsplit(text, "[][(){}<>/,;:=|\u2013\u2014]| - | or ", perl = TRUE)
  unname(Map(function(phrases, key) {
    phrases <- trimws(gsub("[^\\p{L}]+", " ", phrases, perl = TRUE))
    if (any(nzchar(phrases))) phrases[nzchar(phrases)] else key
  }, phrases, key))
}

#' Each label's words alone
#' @noRd
label_words <- function(label) {
  vapply(label_phrases(label), paste, "", collapse = " ")
}

#' The code that starts each label, as in "(2) Sometimes" or "-9. Refused", or else `NA`
#' @noRd
leading_codes <- function(label) {
  parse_numbers(sub("^[[({<]? ?(-?[0-9]+) ?([])}>.:=_]| -) *[^0-9 ].*$", "\\1", label))
}

zero_words <- c("none", "never", "zero", "nothing", "nil")

#' Whether labels bound a number from one side or from both, in any units
#' @noRd
is_band <- function(label) {
  grepl(paste0(
    "(*UTF)^[<>\\x{2264}\\x{2265}]|[0-9]k? ?([+]|plus)|[0-9]k? ?(-|\\x{2013}|to) ?\\p{Sc}?[0-9]|",
    "(than|least|up to|under|over|above|below) \\p{Sc}?[0-9]|",
    "[0-9].* (or|and) (more|over|above|up|older|less|fewer|under|below)|top.?cod"
  ), text_key(label), perl = TRUE)
}

#' Amounts without their currency, grouping commas and unit, if they have at most one of each
#' @noRd
without_units <- function(key) {
  kept <- paste0(
    "to|or|and|up|at|than|least|plus|more|over|above|older|less|fewer|under|below|",
    "k|m|dozen|hundred|thousand|[mb]illion"
  )
  amounts <- grep("[0-9]", key)
  for (unit in c("\\p{Sc}|%", paste0("(?<![^ ])(?!(", kept, ")( |$))\\p{L}+(?![^ ])"))) {
    unit <- paste0("(*UTF)", unit)
    found <- regmatches(key[amounts], gregexpr(unit, key[amounts], perl = TRUE))
    found <- vapply(found, function(words) paste(unique(sub("s$", "", words)), collapse = " "), "")
    if (length(setdiff(found, "")) == 1) key[amounts] <- gsub(unit, "", key[amounts], perl = TRUE)
  }
  squish(gsub("(?<=[0-9]),(?=[0-9]{3}(?![0-9]))", "", key, perl = TRUE))
}

#' Where each number or band of numbers ("<1", "2-4", "5+", "10 or more") lies, or else `NA`
#' @noRd
band_positions <- function(label) {
  key <- without_units(text_key(label))
  key[key %in% zero_words] <- "0"
  number <- "([0-9]+(?:[.][0-9]+)?)"
  position <- parse_numbers(key)
  # An open band lies just beyond its bound, and so sorts apart from it.
  shifts <- c(
    "(?:<=?|\\x{2264}|under|below|up to|(?:less|fewer) than) ?%s" = -1e-6,
    "%s (?:or|and) (?:less|fewer|under|below)" = -1e-6,
    "%s ?(?:-|\\x{2013}|to) ?[0-9.]+" = 1e-6,
    "(?:>=?|\\x{2265}|over|above|at least|more than) ?%s" = 2e-6,
    "%s ?(?:[+]|plus|(?:or|and) (?:more|over|above|up|older))" = 2e-6
  )
  for (form in names(shifts)) {
    pattern <- paste0("(*UTF)^", sprintf(form, number), "$")
    found <- grepl(pattern, key, perl = TRUE)
    position[found] <- as.numeric(sub(pattern, "\\1", key[found], perl = TRUE)) + shifts[[form]]
  }
  position
}

#' Numbers in plain decimal or scientific notation; anything else is `NA`
#'
#' Stricter than `as.numeric()`, which also reads hexadecimal. Commas are never guessed at.
#' @noRd
parse_numbers <- function(text) {
  text <- sub("^\u2212", "-", text)
  plain <- grepl("^[-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?|Inf)$", text)
  numbers <- rep(NA_real_, length(text))
  numbers[plain] <- as.numeric(text[plain])
  numbers
}

#' Whether labels are as `factor()` leaves them, in this locale or another
#' @noRd
is_alphabetical <- function(label) {
  label <- label[!is.na(label)]
  sorted <- function(text) identical(order(text, method = "radix"), seq_along(text))
  !is.unsorted(label) || sorted(label) || sorted(tolower(label))
}
