# A regression's coefficients and average effects, as values whose weighted mean in a cell is the
# estimate. Each is a function of the coefficients, taken to first order about their start.

#' @param cells Those of the frame's observations.
#' @param weights What response_weighting() gives for them.
#' @param scale Whether the quantities are coefficients or effects on the response.
#' @return The quantities' `terms`, why each is `undefined` [term, group], and a function that gives
#'   the `values` of each, for quantity_curves().
#' @noRd
regression_values <- function(panel, question, frame, cells, weights, scale) {
  count <- length(cells$times)
  cell <- (cell_numbers(cells) - 1L) %% count + 1L
  rows <- unname(split(seq_along(cell), factor(cells$group, seq_len(cells$groups))))
  fits <- lapply(rows, function(own) {
    fit <- group_regression(frame, own, cell[own], count, weights$weight[own])
    c(fit, list(rows = own, cell = cell[own]))
  })
  fits <- with_constant_errors(panel, fits, cells, weights$adjustments)
  effects <- if (scale == "response") formula_contrasts(frame)
  terms <- effects$terms %||% frame$terms
  parts <- lapply(seq_len(nrow(terms)), function(k) {
    term <- terms[k, ]
    sides <- if (!is.null(effects)) effects$contrast(k)
    lapply(fits, function(fit) {
      own <- if (is.null(sides)) coefficient_of(fit, k) else effect_of(fit, frame, sides, term)
      c(own["undefined"], pseudo_values(fit, own, count))
    })
  })
  values <- function(k) {
    joined <- function(name) unlist(lapply(parts[[k]], `[[`, name))
    column <- (terms[["columns"]][[k]] %||% k)[1]
    list(
      x = joined("x"), weight = joined("weight"), information = joined("information"),
      used = rep(TRUE, length(cell)), adjustments = weights$adjustments, scale = "identity",
      unit = 0.5, carried = lapply(parts[[k]], `[[`, "carried"),
      table = c(list(y = frame$y), if (!terms$intercept[k]) list(x = frame$x[, column])),
      draws = if (terms$constant[k]) constant_draws(parts[[k]], length(question$times))
    )
  }
  undefined <- unlist(lapply(parts, lapply, `[[`, "undefined"))
  list(terms = terms, values = values, undefined = matrix(undefined, nrow(terms), byrow = TRUE))
}

# Each fit gains draws of the `errors` of its constant terms.
with_constant_errors <- function(panel, fits, cells, adjustments) {
  widths <- vapply(fits, function(fit) sum(fit$constant), 0L)
  scores <- matrix(0, length(cells$now), max(widths))
  for (fit in fits[widths > 0]) {
    scores[fit$rows, seq_len(sum(fit$constant))] <- fit$weight * fit$scores[, fit$constant]
  }
  errors <- if (ncol(scores) == 0) matrix(0, draw_count, 0) else from_core(rust_total_errors(list(
    sample = core_sample(panel, cells, panel$errors), values = scores, total = cells$group,
    totals = cells$groups, adjustments = adjustments
  )))
  lapply(seq_along(fits), function(g) {
    own <- g + length(fits) * (seq_len(widths[g]) - 1L)
    c(fits[[g]], list(errors = errors[, own, drop = FALSE]))
  })
}

# A quantity has a `value` for each observation, its `gradient` [cell, column], and the `columns`
# whose precision is its own.
coefficient_of <- function(fit, k) {
  if (!is.na(fit$undefined[k])) {
    return(list(undefined = fit$undefined[k]))
  }
  gradient <- unit_gradient(k, nrow(fit$start), length(fit$undefined))
  list(
    undefined = NA_character_, value = fit$coefficients[fit$cell, k], gradient = gradient,
    columns = k
  )
}

effect_of <- function(fit, frame, sides, term) {
  columns <- term$columns[[1]]
  separated <- intersect(columns, fit$separated_columns)
  fitted <- !is.null(fit$start) && length(separated) == 0
  if (!fitted || !estimable_effect(sides, fit$found, fit$rows)) {
    constant <- paste(term$term, "does not vary in the group")
    reasons <- c(fit$undefined[c(separated, columns)], constant)
    return(list(undefined = stats::na.omit(reasons)[1]))
  }
  link <- scale_link(frame$family$link)
  coefficients <- fit$coefficients[fit$cell, , drop = FALSE]
  at <- function(side) {
    x <- sides[[side]][fit$rows, , drop = FALSE]
    mean <- link$from(rowSums(x * coefficients) + sides[[paste0(side, "_offset")]][fit$rows])
    cbind(mean, x * link$slope(mean))
  }
  change <- unname(at("high") - at("low")) / sides$step
  gradient <- cell_means(change[, -1, drop = FALSE], fit$weight, fit$cell, nrow(fit$start))
  list(
    undefined = NA_character_, value = change[, 1], gradient = gradient, columns = columns,
    is_effect = TRUE
  )
}

# One group's values `x` and `weight`; the `information` of a unit of weight in each cell; and the
# constant terms' errors, with how far each cell is `carried` by them.
pseudo_values <- function(fit, quantity, count) {
  if (!is.na(quantity$undefined)) {
    return(list(
      x = 0 * fit$rows, weight = 0 * fit$rows, information = numeric(count), level = NA_real_,
      carried = list(errors = matrix(0, draw_count, 0), by = matrix(0, count, 0))
    ))
  }
  gradient <- fit$restore(quantity$gradient)
  mass <- sum_by(fit$weight, fit$cell, count)
  changing <- !fit$constant
  steps <- 0
  for (j in which(changing & colSums(gradient != 0) > 0)) {
    steps <- steps + fit$scores[, j] * gradient[fit$cell, j]
  }
  others <- !seq_len(ncol(quantity$gradient)) %in% quantity$columns
  moved <- fit$restore(quantity$gradient * rep(!others, each = count))[, changing, drop = FALSE]
  variance <- rowSums(ifelse(abs(moved) > 1e-12, moved^2 / fit$information[, changing], 0))
  information <- if (any(variance > 0)) ifelse(variance > 0, 1 / variance / mass, 0) else 1
  # An effect's variance follows its own estimate, which would favour the cells with small risks.
  if (isTRUE(quantity$is_effect)) information <- 1 * (information > 0)
  by <- do.call(rbind, lapply(seq_len(count), function(k) gradient[k, ] %*% fit$carried[[k]]))
  list(
    x = quantity$value + steps * mass[fit$cell], weight = fit$weight,
    information = replace(rep_len(information, count), mass == 0, 0), level = quantity$value[1],
    first = fit$cell[1], carried = list(errors = fit$errors, by = by)
  )
}

# A constant quantity has the same draws at each of so many `times`.
constant_draws <- function(parts, times) {
  unlist(lapply(parts, function(own) {
    rep(own$level + own$carried$errors %*% own$carried$by[own$first %||% 1L, ], times)
  }))
}
