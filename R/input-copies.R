# Tables that say more than their rows: stacked imputations, and dplyr's groups.

# The column that numbers imputations in mice, Stata, SAS, SPSS and some surveys' own files.
imputation_names <- "^[._x]*(imp|imputation|imputed|implicate|impnum|mi_m|mj)_?$"

imputation_remedy <- "Give the data with their missing values, which the model fills in itself. Or
  give each imputation to {.fn direct_associations}, and the list of results to {.fn mice::pool}."

#' Stop at imputations stacked in one table, or warn if no column tells that they are
#'
#' @param visit A value for each of `rows` that is the same for one person and time.
#' @return Whether it warned.
#' @noRd
check_imputed_copies <- function(data, rows, visit, outcomes) {
  first <- match(visit, visit)
  copies <- tabulate(first)[unique(first)]
  count <- stats::median(copies)
  if (count < 2) return(FALSE)
  later <- which(first != seq_along(first))
  values <- function(name) as.vector(unclass(table_column(data, name)))[rows]
  for (name in names(data)[grepl(imputation_names, text_key(names(data)))]) {
    if (mean(values(name)[later] != values(name)[first[later]], na.rm = TRUE) %in% c(0, NaN)) next
    abort_input(c(
      "The data are stacked imputations: each interview has {count} rows, numbered by
       {.val {name}}.",
      x = "They would count as separate interviews.", i = imputation_remedy
    ), "mixedsurvey_error_imputed")
  }
  if (mean(copies == count) < 0.9 || all(repeats_earlier_row(data, rows)[later])) return(FALSE)
  # Cohen's kappa between copies. It is near the share of values that were observed.
  agreement <- vapply(outcomes, function(name) {
    code <- match(values(name), values(name))
    chance <- sum((tabulate(code) / length(code))^2)
    (mean(code[later] == code[first[later]]) - chance) / (1 - chance)
  }, 0)
  if (!isTRUE(mean(agreement, na.rm = TRUE) > 0.5)) return(FALSE)
  warn_input(c(
    "The data look like stacked imputations: each person has {count} rows at each time, with mostly
     the same answers.",
    x = "Those that differ count as separate interviews.", i = imputation_remedy
  ), "mixedsurvey_warning_imputed")
  TRUE
}

#' Stop at the classes in which mice, mitools, survey and Amelia hold several imputations
#' @noRd
refuse_imputations <- function(x, argument) {
  if (inherits(x, c("mids", "mild", "imputationList", "svyimputationList", "amelia"))) {
    abort_input(
      c("{.arg {argument}} holds several imputations, not one survey.", i = imputation_remedy),
      "mixedsurvey_error_imputed"
    )
  }
}

#' Say that the groups of a table or a design do not split the results
#'
#' @param settled Columns for which that needs no saying: the id, the time, and those in `by`.
#' @noRd
inform_ignored_groups <- function(tables, settled) {
  groups <- lapply(tables, function(table) {
    if (inherits(table, "grouped_df")) names(attr(table, "groups", exact = TRUE))
  })
  groups <- setdiff(unlist(groups), c(".rows", settled))
  if (length(groups) > 0) {
    inform_input(c(
      "The data are grouped by {.field {groups}}, which is ignored: the groups are pooled.",
      i = "For results by group, name {cli::qty(length(groups))}{?it/them} in {.arg by}, and for a
           fit also in {.arg covariates}. To pool them quietly, use {.fn dplyr::ungroup}."
    ), "mixedsurvey_message_groups")
  }
}
