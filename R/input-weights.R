# Sampling weights, from a column or from a design.

changing_weight_remedy <- c(
  i = "If each wave has its own weight, keep them with {.code varying = c(weights = \"keep\")}.",
  i = "For one weight per person, put {.val first}, {.val last}, {.val mode} or {.val mean} in
       place of {.val keep}."
)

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

#' Checked weights for `rows`
#'
#' Unless each interview is to `keep` its own, a row may take the weight of the person's others.
#' @noRd
read_weights <- function(source, rows, missing_codes, keep = FALSE) {
  codes <- codes_for(missing_codes, source$name, shared = FALSE)
  column <- read_column(source$values, source$name, rows$row, codes)
  remedy <- "Correct the weights, or set them to 0 to leave those interviews out."
  weights <- column_numbers(column, function(column) remedy)
  if (any(column$number < 0)) {
    abort_values(column, column$number < 0, "has negative weights", remedy)
  }
  warn_likely_codes(column, "weight")
  if (keep) return(weights)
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

#' Leave out the rows that lack a weight of their own: no other wave's can stand in for it
#' @noRd
drop_unweighted_rows <- function(rows, survey) {
  lacking <- is.na(rows$weight)
  if (!any(lacking)) return(rows)
  numbers <- rows$row[lacking]
  empty <- all_missing(survey$data, names(survey$outcomes), numbers, survey$missing_codes)
  signal <- if (all(lacking)) abort_input else if (all(empty)) inform_input else warn_input
  signal(c(
    "Cannot use {length(numbers)} row{?s} without the weight {.val {survey$weights$name}}:
     {name_some('row', numbers)}.",
    i = "That is right for interviews outside their wave's population. Otherwise fill it in."
  ), "mixedsurvey_unweighted_rows")
  rows[!lacking, ]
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

#' A weight for each interview: its own if those were kept, and otherwise its person's
#' @noRd
interview_weights <- function(panel) {
  panel[["wave_weights"]] %||% panel$weights[panel$person]
}

has_wave_weights <- function(panel) {
  !is.null(panel[["wave_weights"]])
}

#' A design stores `1 / weight`. Taking every weight through its reciprocal makes a column and
#' a design agree to the last bit, and so give the same draws.
#' @noRd
as_design_weights <- function(weights) {
  1 / (1 / weights)
}

#' One weight per person
#'
#' Where interviews keep their own, it is that of the person's first. Later ones also make up for
#' those who left, whom the model still counts.
#' @noRd
person_weights <- function(weights, rows, name, varying) {
  title <- paste("The weight", if (is.null(name)) "of the design" else first_few(name))
  rule <- rule_for(varying, c(name, "weights"))
  settle <- function(rule) {
    settle_values(as_design_weights(weights), rows, rule, title, remedy = changing_weight_remedy)
  }
  weights <- if (rule == "keep") suppressMessages(settle("first")) else settle(rule)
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

# A later row without any answer is a wave that the person missed, as in a table that has every wave
# for everyone. With a weight of its own it is an interview, which the weights do not make up for.
is_held <- function(panel) {
  has_wave_weights(panel) | is_answered(panel) | !duplicated(panel$person)
}
