# Values that look like codes for "missing" but were not declared as such.

nonresponse_pattern <- paste0(
  "^([(]?-?[0-9]+[).:]? )*(refus(ed|al)|(do not|don.?t) know|dk|missing|no answer|not asked|",
  "not applicable|inapplicable|not ascertained|((legitimate|valid|invalid) )?skip(ped)?|-+|[?]+)$"
)

#' Warn of likely missing codes; they stay in the data
#' @noRd
warn_likely_codes <- function(column, type) {
  likely <- grepl(nonresponse_pattern, text_key(column$label))
  if (column$kind != "date" && !anyNA(column$number) && type != "binary") {
    uses <- tabulate(column$index, length(column$number))
    by_number <- likely_number_codes(column$number, uses, type %in% c("ordinal", "nominal"))
    # A category with a label of its own is judged by that label.
    if (column$kind == "labelled" && type %in% c("ordinal", "nominal")) {
      by_number <- by_number & is.na(column$label)
    }
    likely <- likely | by_number
  }
  if (any(likely)) {
    warn_input(c(
      "Column {.val {column$name}} has what may be a code for a missing answer:
       {first_few(shown_values(column)[likely])}, in
       {name_some('row', rows_holding(column, likely))}.",
      i = "It is taken as a real answer. If it is not, list it in {.arg missing_codes}."
    ), "mixedsurvey_warning_missing_code")
  }
}

#' Which distinct `values`, seen `uses` times, look like missing codes
#'
#' A usual code is suspect when it lies well outside the other values, or when it is far more
#' common than its neighbours.
#' @noRd
likely_number_codes <- function(values, uses, categorical) {
  nines <- 10^(2:8) - 1
  long <- c(outer(nines, 0:3, "-"), nines / 9 * 7, nines / 9 * 8, 99.9, 999.9, 99.99, 999.99)
  usual <- values %in% c(long, -long, -(1:9), if (categorical) 7:9)
  if (all(usual) || !any(usual)) return(rep(FALSE, length(values)))
  low <- min(values[!usual])
  high <- max(values[!usual])
  margin <- if (categorical) 1 else (high - low) / 2
  # The end of a run of consecutive categories, such as 1 to 9, is no code.
  while (categorical && (high + 1) %in% values) high <- high + 1
  outside <- values > high + margin | (values < low - margin & values < -9)
  centred_scale <- min(values) == -max(values)
  negative <- values < 0 & low >= 0 & !centred_scale
  spike <- if (categorical) FALSE else is_spike(values, uses, usual)
  usual & (outside | negative | spike)
}

is_spike <- function(values, uses, usual) {
  spike <- usual & abs(values) > 9 & uses >= 5
  spike[spike] <- vapply(which(spike), function(k) {
    near <- uses[!usual & abs(values - values[k]) <= 0.1 * abs(values[k])]
    uses[k] > max(5 * near, sum(near) / 2)
  }, TRUE)
  spike
}
