# Numbers, values and labels as text, for messages, tables and figures.

#' Numbers as text, whole ones never in scientific notation
#' @noRd
number_text <- function(numbers) {
  whole <- is.finite(numbers) & numbers == round(numbers) & abs(numbers) < 1e17
  text <- sprintf(c("%.15g", "%.0f")[whole + 1], numbers + 0)
  text[is.na(numbers)] <- NA
  text
}

#' Values as text that does not depend on options such as `OutDec` and `scipen`
#' @noRd
value_text <- function(x) {
  if (is.numeric(x) && !is.object(x)) number_text(x) else as.character(x)
}

#' The mark between thousands, which must not be the decimal mark
#' @noRd
big_mark <- function() {
  if (getOption("OutDec") == ",") "." else ","
}

#' The first few values, quoted if they are text, for a message
#' @noRd
first_few <- function(values, most = 5) {
  shown <- utils::head(values, most)
  if (is.numeric(shown)) {
    shown <- number_text(shown)
  } else {
    shown <- encodeString(cli::ansi_strtrim(as.character(shown), 60), quote = "\"")
  }
  more <- if (length(values) > most) paste(" and", length(values) - most, "more")
  paste0(paste(shown, collapse = ", "), more)
}

#' "row 3" or "rows 3, 8 and 2 more", for a message
#' @noRd
name_some <- function(noun, values) {
  paste0(noun, if (length(values) > 1) "s", " ", first_few(values))
}

format_count <- function(x) {
  formatC(x, format = "f", digits = 0, big.mark = big_mark())
}

count_of <- function(count, noun) {
  paste0(format_count(count), " ", noun, if (count != 1) "s")
}

# Cuts the middle from long labels, since their ends tell levels apart. The dots are plain, as the
# PDF device has no ellipsis.
shorten_labels <- function(labels, width) {
  long <- which(nchar(labels, "width") > width)
  kept <- (width - 3) %/% 2
  labels[long] <- paste0(
    substr(labels[long], 1, width - 3 - kept), "...",
    substring(labels[long], nchar(labels[long]) - kept + 1)
  )
  labels
}
