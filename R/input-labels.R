# The variable and value labels that the data had, for figures.

#' The labels of a panel's time, outcomes and covariates
#'
#' @return A plain list. `variables` has a label for every column, which is its name if it had
#'   none. `values` has, for columns that stay numbers in results, their value labels named by
#'   number; the levels of categories are their labels already. `counted` has the level that counts
#'   as 1, for binary outcomes in which that is more than a plain yes. `outcomes` has their names,
#'   and `ends` the lowest and the highest level of each ordinal column.
#' @noRd
panel_labels <- function(panel) {
  columns <- stats::setNames(nm = c(panel$time_name, names(panel$coding)))
  numeric <- Filter(function(name) is.null(panel$coding[[name]]$levels), columns)
  values <- lapply(numeric, function(name) number_labels(.subset2(panel$data, name)))
  binary <- Filter(function(outcome) outcome$type == "binary", panel$outcomes)
  counted <- vapply(binary, function(outcome) outcome$levels[2], "")
  ordinal <- Filter(function(coding) identical(coding$type, "ordinal"), panel$coding)
  list(
    variables = vapply(columns, function(name) variable_label(panel$data, name), ""),
    values = values[lengths(values) > 0],
    counted = counted[!label_words(counted) %in% yes_words],
    outcomes = names(panel$outcomes),
    ends = lapply(ordinal, function(coding) coding$levels[c(1, length(coding$levels))])
  )
}

#' A column's label, where haven and Hmisc keep it or where foreign does
#' @noRd
variable_label <- function(data, name) {
  of_table <- function(attribute) {
    labels <- attr(data, attribute, exact = TRUE)
    if (is.null(names(labels)) && length(labels) == length(data)) names(labels) <- names(data)
    if (name %in% names(labels)) labels[[name]]
  }
  found <- list(
    attr(.subset2(data, name), "label", exact = TRUE),
    of_table("variable.labels"), of_table("var.labels")
  )
  found <- squish(as.character(unlist(Filter(rlang::is_string, found))))
  c(found[!found %in% c(NA, "")], name)[1]
}

number_labels <- function(x) {
  codes <- attr(x, "labels", exact = TRUE)
  if (!is.numeric(codes) || is.null(names(codes))) return(character())
  labels <- squish(names(codes))
  labels <- stats::setNames(labels, number_text(as.double(unclass(codes))))
  labels[!labels %in% c(NA, "") & !is.na(names(labels))]
}
