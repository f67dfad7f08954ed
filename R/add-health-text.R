# Delimited text files of numeric codes, as editors and spreadsheets save them.

#' Some columns of a delimited file, as text
#'
#' The header is the first line, among the first 50, with a field equal to `key` in any letter case.
#' A file without one gives an empty table.
#'
#' @param wanted A function from the header's names to the positions to read.
#' @noRd
read_delimited <- function(file, key, wanted) {
  lines <- text_lines(file)
  pattern <- paste0("(^|[\t,;|])[ \"']*", key, "[ \"']*([\t,;|]|$)")
  start <- grep(pattern, utils::head(lines, 50), ignore.case = TRUE)[1]
  if (is.na(start)) return(data.frame())
  separators <- c("\t", ",", ";", "|")
  characters <- strsplit(lines[start], "")[[1]]
  separator <- separators[which.max(tabulate(match(characters, separators), 4))]
  fields <- function(text, what, ...) {
    scan(text = text, what = what, sep = separator, quote = "\"", quiet = TRUE, ...)
  }
  header <- fields(lines[start], "")
  selected <- wanted(header)
  if (length(selected) < 2) return(data.frame())
  is_record <- seq_along(lines) > start & grepl("[^\t,;| \"]", lines) & lines != lines[start]
  named <- max(which(nzchar(trimws(header))))
  check_field_counts(lines, which(is_record), separator, named, length(header))
  what <- rep(list(NULL), length(header))
  what[selected] <- list("")
  table <- fields(lines[is_record], what, fill = TRUE, flush = TRUE, multi.line = FALSE)[selected]
  list2DF(stats::setNames(lapply(table, point_decimals), header[selected]))
}

#' The lines of a file in UTF-8, UTF-16 or a code page, with any line endings
#'
#' Only names and codes are used, and they are ASCII in every such encoding.
#' @noRd
text_lines <- function(file) {
  bytes <- readBin(file, "raw", file.size(file))
  start <- as.integer(utils::head(bytes, 4))
  if (any(start == 0) || identical(sort(start[1:2]), c(254L, 255L))) {
    encoding <- if (start[1] %in% c(0, 254)) "UTF-16BE" else "UTF-16LE"
    bytes <- iconv(list(bytes), encoding, "UTF-8", sub = "?", toRaw = TRUE)[[1]]
  }
  connection <- rawConnection(bytes)
  on.exit(close(connection))
  lines <- readLines(connection, warn = FALSE, skipNul = TRUE)
  lines <- gsub("^\\xef\\xbb\\xbf|\\x1a", "", lines, perl = TRUE, useBytes = TRUE)
  lines <- gsub("\\xc2?\\xa0", " ", lines, perl = TRUE, useBytes = TRUE)
  lines <- iconv(lines, "latin1", "ASCII", sub = "?")
  as.character(unlist(lapply(lines, function(line) {
    if (nzchar(line)) strsplit(line, "\r", fixed = TRUE)[[1]] else line
  })))
}

#' Stop at records that are cut short or have stray separators, whose values would shift
#' @noRd
check_field_counts <- function(lines, records, separator, least, most) {
  count <- function(text) {
    connection <- textConnection(text)
    on.exit(close(connection))
    utils::count.fields(connection, separator, "\"", blank.lines.skip = FALSE, comment.char = "")
  }
  counts <- count(lines[records])[seq_along(records)]
  long <- which(counts > most)
  counts[long] <- pmax(most, count(sub(paste0("[", separator, " ]+$"), "", lines[records[long]])))
  uneven <- which(is.na(counts) | counts < least | counts > most)
  if (length(uneven) > 0) {
    abort_input(
      "The header has {most} fields, unlike {name_some('line', records[uneven])}.",
      "mixedsurvey_error_file"
    )
  }
}

#' Decimal commas as points, unless every one could be a grouping mark, as in 1,234
#' @noRd
point_decimals <- function(text) {
  commas <- grepl("^ *[0-9]+,[0-9]+ *$", text)
  ambiguous <- all(grepl("^ *[1-9][0-9]{0,2},[0-9]{3} *$", text[commas]))
  if (ambiguous || any(grepl("[0-9][.][0-9]", text))) return(text)
  text[commas] <- chartr(",", ".", text[commas])
  text
}
