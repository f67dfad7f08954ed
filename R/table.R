# What results, direct estimates and checks share: a data frame that knows what it is `about`.
#
# Its rows can be chosen and reordered. Once it holds values that are not its own, it is a plain
# data frame, so that no caption or draw can be wrong about it.

table_attributes <- c("about", "stored", "draws")

# The columns by which a row is known to be a table's own.
telling_columns <- c("estimate", "lower", "upper")

new_table <- function(keys, values, about, class) {
  # A copy, since data.table changes columns in place.
  table <- rlang::duplicate(list2DF(c(keys, values)))
  # A group may have the name of a column that follows.
  names(table) <- make.unique(names(table))
  structure(
    table,
    class = c(class, "mixedsurvey_table", "data.frame"), about = about,
    stored = list(keys = keys, values = values[telling_columns])
  )
}

plain_table <- function(x) {
  for (name in table_attributes) attr(x, name) <- NULL
  structure(x, class = "data.frame")
}

# `data` as a table like `template`, if it still has the key columns and `is_own`.
restore_table <- function(data, template, is_own = has_own_values(data, template)) {
  if (!all(names(attr(template, "stored")$keys) %in% names(data)) || !is_own) {
    return(plain_table(data))
  }
  for (name in table_attributes) attr(data, name) <- attr(template, name)
  structure(data, class = class(template))
}

# For each row of `data`, its place among those that `template` was made with, or NA. Rows from
# another table can share a key with one of those, but not its values.
own_rows <- function(data, template = data) {
  stored <- attr(template, "stored")
  if (is.null(stored) || !all(names(stored$keys) %in% names(data))) {
    return(NA_integer_)
  }
  rows <- match_rows(data, stored$keys)
  agrees <- function(name) is_rounding_of(data[[name]], stored$values[[name]][rows])
  if (all(vapply(telling_columns, agrees, NA))) rows else NA_integer_
}

# Relabelled groups keep their values.
has_own_values <- function(data, template) {
  values <- attr(template, "stored")$values
  !anyNA(own_rows(data, template)) ||
    all(vapply(telling_columns, function(name) all(data[[name]] %in% values[[name]]), NA))
}

is_rounding_of <- function(shown, stored) {
  agrees <- function(rounded) isTRUE(all.equal(shown, rounded, 1e-12, check.attributes = FALSE))
  rounds <- function(digits) agrees(round(stored, digits)) || agrees(signif(stored, digits))
  !is.numeric(shown) || agrees(stored) || any(vapply(1:12, rounds, NA))
}

#' @export
`[.mixedsurvey_table` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) restore_table(part, x, is_own = TRUE) else part
}

#' @export
`names<-.mixedsurvey_table` <- function(x, value) {
  restore_table(`names<-`(plain_table(x), value), x, is_own = TRUE)
}

#' @export
rbind.mixedsurvey_table <- function(...) {
  parts <- list(...)
  tables <- Filter(function(part) inherits(part, "mixedsurvey_table"), parts)
  bound <- do.call(rbind, lapply(parts, function(part) {
    if (inherits(part, "mixedsurvey_table")) plain_table(part) else part
  }))
  restore_table(bound, tables[[1]])
}

# nolint start: object_name_linter, object_length_linter. The name is dplyr's.
#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.mixedsurvey_table <- function(data, template) {
  restore_table(data, template)
}
# nolint end

#' @export
as.data.frame.mixedsurvey_table <- function(x, ...) {
  as.data.frame(plain_table(x), ...)
}
