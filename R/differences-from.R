# Differences between the rows of two results of one fit.

# The `keys` of the differences, their `draws`, and what they are `about`.
results_difference <- function(x, from) {
  sides <- lapply(list(x, from), function(own) {
    stored <- unique(stored_rows(own))
    draws <- attr(own, "draws")
    list(
      stored = stored, draws = draws, about = attr(own, "about"),
      keys = draws$keys[stored, , drop = FALSE]
    )
  })
  check_comparable(sides[[1]], sides[[2]])
  keys <- lapply(sides, `[[`, "keys")
  minus <- partner_rows(keys[[1]], keys[[2]])
  plus <- which(!is.na(minus))
  minus <- minus[plus]
  about <- sides[[1]]$about
  names <- list(
    quantity_names(sides[[1]], sides[[2]])[plus], quantity_names(sides[[2]], sides[[1]])[minus]
  )
  alike <- identical(names[[1]], names[[2]])
  contrast <- if (alike) list("x", "from") else names
  contrast <- paste(contrast[[1]], if (measure_of(about$measure)$log) "/" else "-", contrast[[2]])
  rows <- as.list(keys[[1]][plus, , drop = FALSE])
  prefix <- if (!is.null(about$between)) paste0(rows$contrast, ": ")
  contrast <- rep_len(paste0(prefix, contrast), length(plus))
  first <- !duplicated(contrast)
  about$from <- list(
    about = sides[[2]]$about, contrast = contrast[first], prefix = prefix[first],
    keys = if (!alike) keys[[2]][minus[first], names(keys[[2]]) %in% quantity_columns, drop = FALSE]
  )
  rows$contrast <- NULL
  contrast <- list(contrast = factor(contrast, unique(contrast)))
  about$between <- "from"
  about$constant <- intersect(about[["constant"]], sides[[2]]$about[["constant"]])
  list(
    keys = list2DF(append(rows, contrast, match(time_key(rows), names(rows)) - 1)), about = about,
    draws = bind_draws(lapply(sides, `[[`, "draws")), plus = sides[[1]]$stored[plus],
    minus = nrow(sides[[1]]$draws$keys) + sides[[2]]$stored[minus]
  )
}

check_comparable <- function(x, from) {
  differ <- function(part) !identical(part(x), part(from))
  if (is.null(x$about[["fit"]]) || differ(function(own) own$about[["fit"]])) {
    abort_contrast(c(
      "{.arg x} and {.arg from} are not results of one fit, so their covariance is unknown.",
      i = "Fit all the outcomes together, and compute both from that fit."
    ))
  }
  if (differ(function(own) list(own$draws$normal, dim(own$draws$values)[1:2]))) {
    abort_contrast(c(
      "One of {.arg x} and {.arg from} is the model's own, and their draws do not go together.",
      i = "Compute both with the same {.arg calibrate}."
    ))
  }
  kind <- function(own) {
    about <- own$about
    list(measure_of(about$measure)$log, about$summary, about[["per"]], is.null(about$between))
  }
  if (differ(kind)) {
    abort_contrast(c(
      "{.arg x} holds the {quantity_name(x$about)}, which cannot be set against the
       {quantity_name(from$about)} of {.arg from}.",
      i = "Compute both on the same scale, and summarise them alike."
    ))
  }
}

# For each row of `x`, the row of `from` at the same group and time, and if there are several of the
# same quantity.
partner_rows <- function(x, from) {
  places <- setdiff(names(from), quantity_columns)
  if (anyDuplicated(from[places])) places <- names(from)
  partners <- if (all(places %in% names(x))) match_rows(x, from[places])
  if (all(is.na(partners))) {
    abort_contrast(c(
      "No row of {.arg x} has one row of {.arg from} with the same {.field {places}}.",
      i = "Ask for the same groups and times in both, and keep one pair, variable or term in
           {.arg from}, with {.fn subset}."
    ))
  }
  partners
}

# Terms of different regressions are told apart by their responses, or else their formulas.
quantity_names <- function(own, other) {
  sides <- setdiff(intersect(names(own$keys), quantity_columns), "prob")
  names <- row_labels(own$keys[sides], " with ")
  if (isTRUE(own$about[["quantiles"]])) names <- paste0(names, " (", value_text(own$keys$prob), ")")
  formulas <- c(own$about$formula, other$about$formula)
  if (is.null(own$about$formula) || anyDuplicated(formulas)) {
    return(names)
  }
  responses <- sub(" ~ .*", "", formulas)
  paste(names, "in", if (anyDuplicated(responses)) formulas[1] else responses[1])
}
