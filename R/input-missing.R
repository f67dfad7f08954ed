# Values that look like codes for "missing" but were not declared as such.

#' Warn of likely missing codes; they stay in the data
#'
#' @param type An outcome's type, "time" or "weight".
#' @return The numbers of the likely codes.
#' @noRd
warn_likely_codes <- function(column, type) {
  if (column$kind %in% c("date", "logical")) return(invisible())
  worded <- !is.na(column$label) & (column$kind == "labelled" | is.na(column$number))
  likely <- likely_coded_values(column, type, worded)
  likely[worded] <- likely[worded] | is_nonresponse_label(column$label[worded])
  if (any(likely)) {
    warn_input(c(
      "Column {.val {column$name}} has what may be a code for a missing answer:
       {first_few(shown_values(column)[likely])}, in
       {name_some('row', rows_holding(column, likely))}.",
      i = "It is taken as a real value. If it is not, list it in {.arg missing_codes}."
    ), "mixedsurvey_warning_missing_code")
  }
  invisible(column$number[likely])
}

#' Which distinct values are suspect for their numbers, or for the codes that start their labels
#' @noRd
likely_coded_values <- function(column, type, worded) {
  number <- column$number
  bare <- !is.na(number)
  number[!bare] <- leading_codes(column$label[!bare])
  if (anyNA(number)) {
    # Among words, a code is negative with no positive twin, or is a bare one of the usual shape.
    return((bare & has_code_shape(number)) | (!is.na(number) & number < 0 & !-number %in% number))
  }
  values <- sort(unique(number))
  index <- column$index
  # A covariate's value is repeated in all of a person's rows, and counts once.
  if (!is.null(column[["person"]])) index <- index[!duplicated(index + 1i * column$person)]
  uses <- tabulate(match(number, values)[index], length(values))
  named <- values %in% number[worded]
  likely <- likely_number_codes(values, uses, type, named)[match(number, values)]
  # Codebooks give high codes to these real answers too.
  catch_all <- worded & type == "nominal" & number > 0
  catch_all[catch_all] <- grepl("\\b(others?|none|else)\\b", text_key(column$label[catch_all]))
  likely & !catch_all
}

#' Which of the sorted, distinct `values`, seen `uses` times, look like missing codes
#'
#' @param named Whether each value has a label.
#' @noRd
likely_number_codes <- function(values, uses, type, named = FALSE) {
  categorical <- type %in% categorical_types
  # Single digits are codes only beside a short scale, and a label speaks for them.
  digit <- type != "time" & values %in% c(-(6:9), if (categorical) 7, 8:9)
  shaped <- has_code_shape(values) | (digit & (values < 0 | (!named & categorical)))
  likely <- shaped & lies_outside(values, shaped, categorical)
  # Weights are repeated and skewed by design.
  if (type == "weight") return(likely)
  if (!categorical) likely <- likely | is_spike(values, uses, shaped)
  # Times are repeated by design, at any distance from each other.
  if (type != "time") {
    rest <- which(!likely)
    most <- if (type == "nominal") 1 else 8
    likely[rest] <- lies_far(values[rest], uses[rest], digit[rest], most)
  }
  rest <- which(!likely)
  if (!has_real_negatives(values[rest], uses[rest], type)) likely <- likely | values < 0
  likely
}

#' Whether numbers have the shape of the usual codes: 99, 9997, 77, -888, 99.9, at any length
#' @noRd
has_code_shape <- function(values) {
  shaped <- !is.na(values) & abs(values) > 9
  text <- number_text(abs(values[shaped]))
  shaped[shaped] <- grepl("^(9+[6-9]|77+|88+|99+[.]9*[6-9])$", text) &
    !grepl("^99[.][6-8]$", text)
  shaped
}

#' Whether values lie clear of the range of those that are not `shaped` like codes
#' @noRd
lies_outside <- function(values, shaped, categorical) {
  rest <- values[!shaped]
  if (length(rest) == 0) return(logical(length(values)))
  ends <- range(rest)
  if (categorical) {
    margin <- if (length(rest) > 1) min(diff(rest)) else 1
    # The end of an even run of categories, such as 1 to 9, is no code.
    for (value in values[values > ends[2]]) if (value <= ends[2] + margin) ends[2] <- value
    for (value in rev(values[values < ends[1]])) if (value >= ends[1] - margin) ends[1] <- value
  } else {
    margin <- max(diff(ends), abs(ends)) / 2
  }
  values > ends[2] + margin | values < ends[1] - margin
}

#' Whether `shaped` values are far more common than their neighbours
#' @noRd
is_spike <- function(values, uses, shaped) {
  spike <- shaped & uses >= 5 & !all(shaped)
  spike[spike] <- vapply(which(spike), function(k) {
    near <- uses[-k][!shaped[-k] & abs(values[-k] - values[k]) <= max(0.1 * abs(values[k]), 2)]
    uses[k] > max(5 * near, sum(near) / 2, 0)
  }, TRUE)
  spike
}

#' Whether values are among the `most` repeated ones at either end that lie far from all the rest
#'
#' The gap must dwarf the rest's range and its widest gap, which a long tail's or a heap's does
#' not. Zero and fractions of one are answers wherever they lie. A `digit` that is a usual code
#' needs a smaller gap, and values that fill over a fifth of the rows a larger one.
#' @noRd
lies_far <- function(values, uses, digit, most) {
  count <- length(values)
  far <- logical(count)
  repeated <- uses >= 2 & abs(values) >= 1
  run <- function(x) 0:min(most, match(FALSE, c(x, FALSE)) - 1)
  for (low in run(repeated)) {
    for (high in run(rev(repeated))) {
      if (low + high == 0 || count - low - high < max(3, low + high)) next
      rest <- (low + 1):(count - high)
      if (stands_apart(values, uses, digit, rest)) far[-rest] <- TRUE
    }
  }
  far
}

#' Whether the values on either side of the stretch `rest` are far from it
#' @noRd
stands_apart <- function(values, uses, digit, rest) {
  steps <- diff(values)
  span <- diff(range(values[rest]))
  widest <- max(diff(values[rest]))
  spans <- if (sum(uses[-rest]) > sum(uses) / 5) 8 else 2
  needed <- if (all(digit[-rest])) max(span, 2 * widest) else max(spans * span, 8 * widest)
  all(steps[intersect(c(min(rest) - 1, max(rest)), seq_along(steps))] > needed)
}

#' Whether a column's negative values, if any, belong with its others
#'
#' Codes are a few whole numbers. Real values are many or fractional, balance the positive ones as
#' on a scale from -2 to 2, or continue the thinning tail of the distribution.
#' @noRd
has_real_negatives <- function(values, uses, type) {
  below <- rev(which(values < 0))
  negative <- values[below]
  others <- values[values >= 0]
  if (!length(below) %in% 1:9 || length(others) == 0) return(TRUE)
  if (are_amounts(negative, uses[below], others)) return(TRUE)
  step <- if (length(others) > 1) stats::median(diff(others)) else 1
  gaps <- -diff(c(others[1], negative))
  reach <- -min(negative) / max(others)
  even <- all(gaps <= step * (1 + 1e-9)) || all(-negative %in% others)
  if (type == "time") return(even || all(negative < -9))
  balanced <- all(even, reach >= 0.75, length(below) >= 0.75 * sum(others > 0))
  balanced || continues_tail(uses[below], uses[values >= 0], gaps / step, reach)
}

#' Whether any `negative` value is unlike a code: a fraction, or among whole amounts a loss that is
#' neither small nor repeated
#' @noRd
are_amounts <- function(negative, uses, others) {
  fraction <- negative != round(negative) & !grepl("^-9[.]9+$", number_text(negative))
  whole <- mean(others == round(others)) > 0.5
  any(fraction | (whole & uses == 1 & negative < -9 & !has_code_shape(negative)))
}

#' Whether counts `below` zero, going down by `gaps` steps, carry on from those `above` it
#' @noRd
continues_tail <- function(below, above, gaps, reach) {
  edge <- utils::head(above, 3)
  # Where the lowest values are rare already, a few more at some distance are no surprise.
  thin <- length(above) > 10 && sum(edge) < 0.02 * sum(above)
  if (thin) return(all(below <= max(edge) + 2) && all(gaps <= length(above) / 5))
  before <- c(above[1], below[-length(below)])
  unbroken <- below[1] >= above[1] / 6 && all(gaps[below > 2] <= 1 + 1e-9)
  falling <- all(below <= before + 2 * sqrt(before)) && below[length(below)] <= below[1] / 2
  unbroken && falling && (reach >= 0.5 || length(below) >= 3)
}
