# The data's columns as a formula sees them, with a value for each of the panel's interviews.

#' A column as the user's data hold it, with `NA` for whatever the panel takes as missing
#'
#' Covariates have the one value per person that the panel settled on. Labelled columns are their
#' bare codes, and quantities that were stored as text are numbers or dates.
#' @noRd
own_column <- function(panel, name) {
  if (!is_declared(panel, name)) {
    return(undeclared_column(panel, name))
  }
  coded <- interview_values(panel, name)[[1]]
  coding <- panel$coding[[name]]
  if (is.null(coding$levels)) {
    return(decode_values(column_decoder(panel, name), coded))
  }
  column_rows(table_column(panel$data, name), coding$rows[level_numbers(coded, coding)])
}

is_declared <- function(panel, name) {
  name %in% c(names(panel$outcomes), names(panel$covariates), panel$time_name)
}

level_numbers <- function(coded, coding) {
  if (is.factor(coded)) as.integer(coded) else as.integer(coded) + (coding$type == "binary")
}

undeclared_column <- function(panel, name) {
  missing <- is.na(read_data_column(panel, name)$index)
  column_rows(table_column(panel$data, name), replace(panel$row, missing, NA))
}

# As read_column(), for a column that the fit was not told of.
read_data_column <- function(panel, name) {
  require_columns(panel$data, name, "formula")
  codes <- codes_for(panel$missing_codes, name, shared = name != panel$id_name)
  read_column(table_column(panel$data, name), name, panel$row, codes, fold = FALSE)
}

column_rows <- function(x, rows) {
  x <- take_elements(x, rows)
  if (inherits(x, "integer64")) {
    return(as.double(x))
  }
  values <- bare_values(x)
  attr(values, "contrasts") <- attr(x, "contrasts", exact = TRUE)
  values
}

#' A column in the type that the fit gave it, which is what its bare name stands for
#'
#' Categories are a factor of the panel's labels, except that 0 and 1 stay numbers, and that a
#' factor with contrasts of its own stays as it is.
#'
#' @param own From own_column().
#' @param ranked Whether an ordinal column is an ordered factor, though it was none in the data.
#' @noRd
declared_column <- function(panel, name, own, ranked = FALSE) {
  if (!is_declared(panel, name) || !ranked && !is.null(attr(own, "contrasts"))) {
    return(own)
  }
  coded <- interview_values(panel, name)[[1]]
  coding <- panel$coding[[name]]
  if (is.null(coding$levels)) coded else declared_levels(coded, coding, own, ranked)
}

declared_levels <- function(coded, coding, own, ranked) {
  level <- level_numbers(coded, coding)
  if (identical(coding$levels, c("0", "1")) && !is.factor(own)) {
    return(if (is.numeric(own)) own else level - 1)
  }
  ordered <- coding$type == "ordinal" && (ranked || is.ordered(own))
  structure(level, levels = coding$levels, class = c(if (ordered) "ordered", "factor"))
}

#' A column in one of the forms that argument_form() chooses among
#' @noRd
column_in_form <- function(panel, name, own, form) {
  labelled <- function() {
    attributes(own) <- c(attributes(own), column_decoder(panel, name)$labelled)
    own
  }
  switch(form,
    own = own,
    factor = if (is.factor(own)) own else declared_column(panel, name, own),
    declared = declared_column(panel, name, own),
    ranked = declared_column(panel, name, own, ranked = TRUE),
    labelled = labelled()
  )
}

#' For each interview, the same person's that is `lag` earlier, or NA
#'
#' Where times are fine, several may be near enough, and the nearest counts.
#' @noRd
earlier_interviews <- function(panel, lag) {
  pairs <- lagged_interviews(panel, lag)
  nearest <- order(abs(panel$time[pairs$now] - lag - panel$time[pairs$then]))
  pairs$then[nearest][match(seq_along(panel$time), pairs$now[nearest])]
}

# Rows of a variable of a model frame, which may be a matrix.
take_rows <- function(x, rows) {
  if (is.matrix(x)) x[rows, , drop = FALSE] else take_elements(x, rows)
}

missing_rows <- function(x, test = is.na) {
  if (is.matrix(x)) rowSums(test(x)) > 0 else as.vector(test(x))
}

holds_levels <- function(x) {
  is.factor(x) || is.logical(x) || is.character(x)
}

calls_lag <- function(expression) {
  sum(all.names(expression) == "lag") > sum(all.vars(expression, unique = FALSE) == "lag")
}
