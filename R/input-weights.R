# Sampling weights, from a column or from a design.

#' The name and values of the `weights` argument
#' @noRd
weight_source <- function(weights, data) {
  computed <- inherits(weights, "formula") && length(weights) == 2 && is.call(weights[[2]]) &&
    !rlang::is_call(weights[[2]], "+")
  if (computed) {
    require_columns(data, utils::head(all.vars(weights), 1), "weights")
    name <- deparse1(weights[[2]])
    values <- tryCatch(eval(weights[[2]], data, environment(weights)), error = function(error) {
      abort_input(
        "Cannot compute the weights {.code {name}}.", "mixedsurvey_error_weights", parent = error
      )
    })
  } else if (is.numeric(weights)) {
    name <- "weights"
    values <- weights
  } else {
    name <- one_column_name(weights, "weights")
    require_columns(data, name, "weights")
    values <- table_column(data, name)
  }
  if (!is.atomic(values) || length(values) != nrow(data)) {
    abort_input(c(
      "{.arg weights} has {length(values)} value{?s} for {nrow(data)} rows.",
      i = "Give the name of the column that holds the weights."
    ), "mixedsurvey_error_weights")
  }
  list(name = name, values = values)
}

#' Checked weights for `rows`; a row may lack one if another row of the person has it
#' @noRd
read_weights <- function(source, rows, missing_codes) {
  codes <- codes_for(missing_codes, source$name, shared = FALSE)
  column <- read_column(source$values, source$name, rows$row, codes)
  remedy <- "Correct the weights, or set them to 0 to leave those interviews out."
  weights <- column_numbers(column, remedy)
  if (any(column$number < 0)) {
    abort_values(column, column$number < 0, "has negative weights", remedy)
  }
  lacking <- unique(rows$key[!rows$key %in% rows$key[!is.na(weights)]])
  if (length(lacking) > 0) {
    abort_input(c(
      "The weight {.val {source$name}} is missing for {name_some('id', lacking)}.",
      i = "Fill it in, or set it to 0 to leave those people out."
    ), "mixedsurvey_error_weights")
  }
  if (anyNA(weights)) {
    inform_input(
      "The weight {.val {source$name}} is missing in {name_some('row', rows$row[is.na(weights)])};
       using each person's weight from their other rows.",
      "mixedsurvey_message_weights"
    )
    weights[!rows$key %in% rows$key[which(weights > 0)]] <- 0
  }
  weights
}

#' Leave out the rows whose `weight` is zero, which lie outside the population
#' @noRd
drop_zero_weights <- function(rows) {
  zero <- rows$weight %in% 0
  if (all(zero)) {
    abort_input(c(
      "No interview has a positive weight.",
      i = "Check the weights, and that any subset of the design is not empty."
    ), "mixedsurvey_error_weights")
  }
  if (any(zero)) {
    inform_input(
      "Leaving out {sum(zero)} interview{?s} with zero weight or outside the design's subset, of
       {name_some('id', unique(rows$key[zero]))}.",
      "mixedsurvey_message_weights"
    )
  }
  rows[!zero, ]
}

#' One weight per person
#'
#' A design stores `1 / weight`. Taking every weight through its reciprocal makes a column and
#' a design agree to the last bit, and so give the same draws.
#' @noRd
person_weights <- function(weights, rows, name, varying) {
  title <- paste("The weight", if (is.null(name)) "of the design" else first_few(name))
  weights <- settle_values(1 / (1 / weights), rows, rule_for(varying, c(name, "weights")), title)
  if (min(weights) < 1e-150) {
    abort_input(c(
      "{title} is too close to zero for {name_some('id', rows$keys[weights < 1e-150])}.",
      i = "Rescale the weights, or set those to 0."
    ), "mixedsurvey_error_weights")
  }
  share <- weights / sum(weights)
  if (length(share) >= 20 && max(share) > 0.5) {
    warn_input(c(
      "{title} gives id {first_few(rows$keys[which.max(share)])} more than half of the total.",
      i = "Check it for a typing error or a missing code, or trim the weights."
    ), "mixedsurvey_warning_weights")
  }
  weights
}
