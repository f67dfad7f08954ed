# The user's table: its checks, and its columns by name.

#' Check a table and cut its ties to memory that a saved fit cannot hold
#' @noRd
detach_table <- function(data, argument = "data") {
  if (!is.data.frame(data)) {
    abort_input(c(
      "{.arg {argument}} must be a data frame, not an object of class {.cls {class(data)}}.",
      i = "Give a long table, with one row per person and interview.",
      i = table_remedy(data)
    ), "mixedsurvey_error_data")
  }
  if (nrow(data) == 0) {
    abort_input(c(
      "{.arg {argument}} has no rows.",
      i = "Check the filter or subset that made it."
    ), "mixedsurvey_error_data")
  }
  # A data.table can be changed in place after the fit.
  if (inherits(data, "data.table")) data <- rlang::duplicate(data)
  for (name in names(attributes(data))) {
    if (is_live(attr(data, name))) attr(data, name) <- NULL
  }
  data
}

table_remedy <- function(data) {
  if (rlang::is_string(data)) {
    "If this names a file, read it first, as with {.fn read.csv} or {.fn haven::read_dta}."
  } else if (is.list(data) && length(data) > 0 && all(vapply(data, is.data.frame, NA))) {
    "If the tables are waves, stack them with {.code dplyr::bind_rows(data, .id = \"wave\")}. If
     they are imputations, analyse each by itself and pool the results."
  } else if (inherits(data, c("tbl_lazy", "ArrowObject", "arrow_dplyr_query"))) {
    "Bring it into memory with {.fn dplyr::collect}."
  } else if (is.matrix(data) || (is.list(data) && !is.object(data))) {
    "Convert it with {.fn as.data.frame}."
  }
}

#' Whether an object is code, or refers to memory outside itself
#' @noRd
is_live <- function(x) {
  is.language(x) || is.function(x) || typeof(x) %in% c("environment", "externalptr")
}

#' Stop unless each name belongs to exactly one column
#' @noRd
require_columns <- function(data, columns, argument, table = "the data") {
  absent <- setdiff(columns, names(data))
  if (length(absent) > 0) {
    abort_input(c(
      "{.arg {argument}} names the {name_some('column', absent)}, which {table} lacks.",
      i = "{column_hint(absent, names(data))}"
    ), "mixedsurvey_error_column")
  }
  doubled <- intersect(columns, names(data)[duplicated(names(data))])
  if (length(doubled) > 0) {
    abort_input(c(
      "More than one column of {table} is named {first_few(doubled)}.",
      i = "Rename or remove all but one."
    ), "mixedsurvey_error_column")
  }
}

column_hint <- function(absent, available) {
  available <- as_utf8(available)
  available <- available[!is.na(available)]
  if (length(available) == 1) {
    return(paste0(
      "Its only column is ", first_few(available),
      ". If it came from a file, check the separator, the encoding and lines above the header."
    ))
  }
  bare <- function(text) gsub("^(x|\u00ef)[.]+|[[:punct:] ]", "", text_key(text))
  distance <- utils::adist(bare(absent), bare(available))
  close <- which(distance <= pmin(2, nchar(bare(absent)) %/% 3), arr.ind = TRUE)
  if (nrow(close) > 0) {
    return(paste0("Did you mean ", first_few(unique(available[close[, 2]])), "?"))
  }
  paste0("Use one of its columns: ", first_few(available, 12), ".")
}

#' One column as a vector, whatever the table's class
#' @noRd
table_column <- function(data, name) {
  x <- .subset2(data, match(name, names(data)))
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x) || is.complex(x) || is.raw(x) || length(x) != nrow(data)) {
    abort_input(c(
      "Column {.val {name}} is of class {.cls {class(x)}}, not one plain value per row.",
      i = "Convert it to numbers, text or a factor."
    ), "mixedsurvey_error_column")
  }
  x
}

#' The elements of a vector, keeping its class and labels with or without its package loaded
#' @noRd
take_elements <- function(x, rows) {
  kept <- attributes(x)
  attributes(x) <- NULL
  x <- x[rows]
  attributes(x) <- kept[setdiff(names(kept), c("names", "dim", "dimnames", "index", "tsp"))]
  x
}

#' Which of `rows` repeat an earlier one in every column
#' @noRd
repeats_earlier_row <- function(data, rows) {
  group <- rep(1, length(rows))
  for (x in unclass(data)) {
    if (!is.atomic(x) || length(x) != nrow(data)) next
    x <- as.vector(unclass(x))[rows]
    pair <- group * (length(rows) + 1) + match(x, x)
    group <- match(pair, pair)
  }
  duplicated(group)
}

is_survey_design <- function(x) {
  inherits(x, c("survey.design", "svyrep.design", "tbl_svy"))
}

#' A vector with none but R's own classes
#' @noRd
bare_values <- function(x) {
  values <- as.vector(unclass(x))
  if (is.factor(x)) {
    return(structure(values, levels = levels(x), class = c(if (is.ordered(x)) "ordered", "factor")))
  }
  scale <- column_scale(x)
  if (scale$kind == "date") return(.Date(as.double(values)))
  if (scale$kind == "date-time") return(.POSIXct(values, scale$zone))
  if (is.null(scale$units)) values else .difftime(values, scale$units)
}

column_scale <- function(x) {
  if (inherits(x, "POSIXct")) return(list(kind = "date-time", zone = c(attr(x, "tzone"), "")[1]))
  list(
    kind = if (inherits(x, "Date")) "date" else "number",
    units = if (inherits(x, "difftime")) attr(x, "units")
  )
}
