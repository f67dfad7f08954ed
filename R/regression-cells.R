# A regression's coefficients in each cell, as the smoother takes them.
#
# Each group has a pilot regression, with splines in time for the terms that change. One scoring
# step from it gives the coefficients at each time. The step uses the information of the nearby
# times, so that it is linear in a cell's observations however few they are.

regression_pilot <- list(
  # Degrees of freedom in time. The pilot need only be near enough for one step.
  intercept_df = 5L, slope_df = 2L,
  # Each needs this many answers for each term, or the pilot would fit away its own residuals.
  answers = 10,
  # Each coefficient's prior is worth this many interviews, which keeps it finite.
  prior = 0.02,
  # The information is pooled over about this many interviews for each term.
  pooled = 50
)

#' @return For each term: its `cells` if it changes, or else among the `constants` the groups'
#'   `mean` and `covariance`; and why it is `undefined` in a group, or NA: [term, group].
#' @noRd
regression_cells <- function(panel, question, frame) {
  groups <- seq_len(nrow(question$groups))
  rows <- unname(split(seq_along(frame$y), factor(frame$group, groups)))
  fits <- lapply(rows, function(own) group_regression(frame, own, question$grid))
  undefined <- do.call(cbind, lapply(fits, `[[`, "undefined"))
  by_observation <- function(name, k) {
    replace(numeric(length(frame$y)), unlist(rows), unlist(lapply(fits, \(fit) fit[[name]][, k])))
  }
  by_cell <- function(name, k) unlist(lapply(fits, function(fit) fit[[name]][, k]))
  by_group <- function(name, k) vapply(fits, function(fit) fit[[name]][k], 0)

  # Constant terms are numbered within groups.
  fixed <- which(frame$constant)
  covariance <- constant_covariance(panel, frame, lapply(fixed, by_observation, name = "score"),
    length(groups)
  )
  constants <- cells <- vector("list", ncol(frame$x))
  constants[fixed] <- lapply(seq_along(fixed), function(j) {
    own <- j + length(fixed) * (groups - 1L)
    list(mean = by_group("level", fixed[j]), covariance = covariance[own, own, drop = FALSE])
  })

  count <- length(question$grid) * length(groups)
  mass <- sum_by(frame$observations$weight, frame$observations$cell, count)
  overall <- c(ratio = "level", dispersion = "dispersion", support = "support")
  cells[!frame$constant] <- lapply(which(!frame$constant), function(k) {
    information <- by_cell("information", k)
    cell <- frame$observations$cell
    own <- weigh_cells(panel, list(
      numerator = information * by_cell("value", k), denominator = information, mass = mass,
      offset = numeric(count), observations = frame$observations, link = scale_link("identity"),
      slopes = list(
        numerator = (information / mass)[cell] * by_observation("score", k), denominator = 0
      ),
      unit = max(stats::median(by_group("unit", k)[is.na(undefined[k, ])]), 1e-100, na.rm = TRUE),
      overall = lapply(overall, by_group, k)
    ), question$grid, is.na(undefined[k, ]))
    # An error in the constant terms moves the others too.
    carried <- as.matrix(Matrix::bdiag(lapply(fits, function(fit) fit$carried[[k]])))
    carried <- carried * sqrt(c(own$size))
    own$errors <- own$errors + carried %*% tcrossprod(covariance, carried)
    own
  })
  list(cells = cells, constants = constants, undefined = undefined)
}

constant_covariance <- function(panel, frame, scores, groups) {
  if (length(scores) == 0) {
    return(matrix(0, 0, 0))
  }
  observations <- lapply(frame$observations[c("interview", "response")], function(x) {
    rep(rep_len(x, length(frame$y)), length(scores))
  })
  observations$cell <- c(outer(length(scores) * (frame$group - 1L), seq_along(scores), "+"))
  score_covariance(panel, observations, unlist(scores), diag(length(scores) * groups))
}

#' One group's regression, of the observations `rows`
#'
#' @return For each term: why it is `undefined`, its `level`, its `unit`, and the `dispersion` and
#'   `support` of its variance. For each time and term, the `value` and the `information` in a unit
#'   of weight. For each observation and term, the `score`. For each term, how it is `carried` by
#'   the constant ones: [time, constant term].
#' @noRd
group_regression <- function(frame, rows, grid) {
  terms <- ncol(frame$x)
  data <- list(
    x = frame$x[rows, , drop = FALSE], y = frame$y[rows], offset = frame$offset[rows],
    weight = frame$observations$weight[rows], link = scale_link(frame$family$link),
    at = (frame$observations$cell[rows] - 1L) %% length(grid) + 1L, time = frame$time[rows]
  )
  found <- unestimable_columns(frame, rows, data$at)
  fit <- list(
    undefined = found$reason, level = numeric(terms),
    unit = rep(1, terms), dispersion = rep(1, terms), support = rep(1, terms),
    value = matrix(0, length(grid), terms), information = matrix(0, length(grid), terms),
    score = matrix(0, length(rows), terms),
    carried = rep(list(matrix(0, length(grid), sum(frame$constant))), terms)
  )
  kept <- found$kept
  if (length(kept) == 0) {
    return(fit)
  }
  data$x <- data$x[, kept, drop = FALSE]
  reason <- found$reason[kept]
  fit$undefined[kept] <- ifelse(is.na(reason), separated_terms(data), reason)
  df <- ifelse(frame$intercept, regression_pilot$intercept_df, regression_pilot$slope_df)
  # The answers that carry the information are those away from the commonest.
  informative <- length(rows) - max(tabulate(match(data$y, data$y)))
  df <- pmin(df, max(informative %/% (regression_pilot$answers * length(kept)), 1))
  pilot <- pilot_regression(data, (df * !frame$constant)[kept], grid)
  fit$level[kept] <- colMeans(pilot$curves[data$at, , drop = FALSE])
  fit$score[, kept] <- pilot$score
  dispersion <- sum(data$weight * pilot$residual^2) / sum(data$weight * pilot$variance)
  fit$dispersion[] <- max(dispersion, 1e-100) * sum(data$weight^2) / sum(data$weight)
  free <- !frame$constant[kept]
  if (any(free)) {
    step <- cell_steps(data$x[, free, drop = FALSE], data, pilot, length(grid))
    own <- kept[free]
    fit$value[, own] <- pilot$curves[, free] + step$value
    fit$information[, own] <- step$information
    fit$score[, own] <- step$score
    # Half the standard error from one observation, which for a log odds ratio is its link's unit.
    fit$unit[own] <- sqrt(dispersion * step$variance) / 2
    fit$support[own] <- influence_support(
      data$weight * step$score * sqrt(step$information[data$at, , drop = FALSE])
    )
    fixed <- match(kept[!free], which(frame$constant))
    for (j in which(free)) fit$carried[[kept[j]]][, fixed] <- pilot$carried[[j]]
  }
  fit
}

# One scoring step at each time for the columns `x`, and their `variance` from one observation.
cell_steps <- function(x, data, pilot, times) {
  rows <- split(seq_along(data$at), factor(data$at, seq_len(times)))
  mass <- sum_by(data$weight, data$at, times)
  information <- matrix(vapply(rows, function(own) {
    c(crossprod(x[own, , drop = FALSE] * sqrt((data$weight * pilot$variance)[own])))
  }, numeric(ncol(x)^2)), ncol = times)
  # Every window also has one interview's share of the whole for each term, so that none is
  # singular.
  support <- variance_support$pooled * length(data$at) / (regression_pilot$pooled * ncol(x))
  window <- pooling_windows(cbind(mass), support)[[1]] + ncol(x) / length(data$at)
  information <- tcrossprod(information, window) / rep(window %*% mass, each = ncol(x)^2)
  blank <- matrix(0, times, ncol(x))
  step <- list(value = blank, information = blank, score = x)
  for (time in which(mass > 0)) {
    own <- rows[[time]]
    inverse <- stable_inverse(matrix(information[, time], ncol(x)))
    step$score[own, ] <- pilot$residual[own] * x[own, , drop = FALSE] %*% inverse
    step$value[time, ] <- colSums(data$weight[own] * step$score[own, , drop = FALSE]) / mass[time]
    step$information[time, ] <- 1 / diag(inverse)
  }
  c(step, list(variance = sum(mass) / colSums(mass * step$information)))
}
