# A regression's coefficients in each cell, as the smoother takes them.
#
# Each group has a pilot regression, with splines in time for the terms that change. One scoring
# step from it gives the coefficients at each time. The step uses the information of the nearby
# times, so that it is linear in a cell's observations however few they are.

regression_pilot <- list(
  # Degrees of freedom in time. The pilot need only be near enough for one step.
  intercept_df = 5L, slope_df = 2L,
  # Each coefficient's prior is worth this many interviews, which keeps it finite.
  prior = 0.02,
  # The information is pooled over about this many interviews for each term.
  pooled = 50
)

#' @return For each term: its `cells` if it changes, or else among the `constants` the groups' `mean`
#'   and `covariance`; and why it is `undefined` in a group, or NA: [term, group].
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
      overall = lapply(c(ratio = "level", dispersion = "dispersion", support = "support"), by_group, k)
    ), question$grid, is.na(undefined[k, ]))
    # An error in the constant terms moves the others too.
    carried <- as.matrix(Matrix::bdiag(lapply(fits, function(fit) fit$carried[[k]]))) * sqrt(c(own$size))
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
#'   of weight. For each observation and term, the `score`. For each term, how it is `carried` by the
#'   constant ones: [time, constant term].
#' @noRd
group_regression <- function(frame, rows, grid) {
  terms <- ncol(frame$x)
  data <- list(
    x = frame$x[rows, , drop = FALSE], y = frame$y[rows], offset = frame$offset[rows],
    weight = frame$observations$weight[rows], link = scale_link(frame$family$link),
    at = (frame$observations$cell[rows] - 1L) %% length(grid) + 1L, time = frame$time[rows]
  )
  fit <- list(
    undefined = unestimable_terms(data, frame$intercept), level = numeric(terms),
    unit = rep(1, terms), dispersion = rep(1, terms), support = rep(1, terms),
    value = matrix(0, length(grid), terms), information = matrix(0, length(grid), terms),
    score = matrix(0, length(rows), terms),
    carried = rep(list(matrix(0, length(grid), sum(frame$constant))), terms)
  )
  kept <- which(is.na(fit$undefined))
  if (length(kept) == 0) {
    return(fit)
  }
  data$x <- data$x[, kept, drop = FALSE]
  fit$undefined[kept] <- separated_terms(data)
  df <- ifelse(frame$intercept, regression_pilot$intercept_df, regression_pilot$slope_df)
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

# Why each term cannot be told from time and from the terms before it, or NA.
unestimable_terms <- function(data, intercept) {
  names <- colnames(data$x)
  if (length(data$y) <= length(names) || all(data$y == data$y[1])) {
    cause <- if (length(data$y) > length(names)) "the response never varies" else "too few answered"
    return(rep(paste(cause, "in the group"), length(names)))
  }
  x <- cbind(data$time, data$x)
  size <- sqrt(colSums(x^2))
  if (any(intercept)) x <- x - apply(x, 2, stats::ave, data$at)
  x[, sqrt(colSums(x^2)) <= 1e-9 * size] <- 0
  parts <- qr(x)
  aliased <- !seq_along(names) %in% (parts$pivot[seq_len(parts$rank)] - 1L) & !intercept
  fixed <- apply(data$x, 2, function(column) all(column == column[1]))
  causes <- ifelse(fixed, "does not vary in the group", "is collinear with time and other terms")
  ifelse(aliased, paste(names, causes), NA_character_)
}

# Without a prior, a coefficient that separates the responses grows by about one at every step.
separated_terms <- function(data) {
  if (data$link$linear) {
    return(rep(NA_character_, ncol(data$x)))
  }
  step <- scoring_fit(data$x, data, 1e-11, 20L)$step
  spread <- apply(data$x, 2, function(column) max(diff(range(column)), all(column == 1)))
  ifelse(abs(step) * spread > 0.1,
    paste(colnames(data$x), "predicts the response perfectly (separation)"), NA_character_
  )
}

#' The regression with `df` degrees of freedom in time for each term
#'
#' @return The `curves` [time, term]; each observation's `residual` and `variance`; its `score` for
#'   each term that is constant; and for each term, how its curve is `carried` by the constant ones.
#' @noRd
pilot_regression <- function(data, df, grid) {
  bases <- lapply(df, time_basis, grid = grid, data = data)
  term <- rep(seq_along(df), vapply(bases, function(basis) ncol(basis$grid), 0L))
  x <- do.call(cbind, lapply(seq_along(df), function(j) data$x[, j] * bases[[j]]$observed))
  fit <- scoring_fit(x, data, regression_pilot$prior, 50L)
  first <- match(seq_along(df), term)
  fixed <- first[df == 0]
  inverse <- fit$inverse
  carried <- if (length(fixed) > 0) inverse[, fixed, drop = FALSE] %*% stable_inverse(inverse[fixed, fixed])
  c(fit[c("residual", "variance")], list(
    curves = do.call(cbind, lapply(seq_along(df), \(j) bases[[j]]$grid %*% fit$beta[term == j])),
    score = fit$residual * x %*% inverse[, first, drop = FALSE],
    carried = lapply(seq_along(df), function(j) {
      if (length(fixed) > 0) bases[[j]]$grid %*% carried[term == j, , drop = FALSE]
    })
  ))
}

# A constant and a natural spline, on the `grid` and at the `observed` times.
time_basis <- function(df, grid, data) {
  seen <- observed_values(data$at)
  df <- min(df, length(seen) - 1L)
  steps <- c(seq_along(grid), grid_steps(grid, data$time))
  basis <- cbind(rep(1, length(steps)), if (df > 0) {
    knots <- stats::quantile(seen, seq(0, 1, length.out = df + 1L), names = FALSE)
    splines::ns(steps, knots = knots[-c(1, df + 1L)], Boundary.knots = range(knots))
  })
  list(grid = basis[seq_along(grid), , drop = FALSE], observed = basis[-seq_along(grid), , drop = FALSE])
}

# Fisher scoring for a canonical link. The `prior`, in interviews, is on the linear predictor, so it
# does not depend on how the terms are coded.
scoring_fit <- function(x, data, prior, iterations) {
  link <- data$link
  weight <- data$weight / mean(data$weight)
  average <- stats::weighted.mean(data$y, weight)
  start <- link$to(average) - mean(data$offset)
  gram <- crossprod(x * sqrt(weight))
  beta <- drop(stable_inverse(gram) %*% crossprod(x, weight * start))
  pull <- if (link$linear) 0 else prior * link$slope(average) * ncol(x) / nrow(x)
  for (iteration in seq_len(iterations)) {
    eta <- drop(x %*% beta)
    mean <- link$from(eta + data$offset)
    inverse <- stable_inverse(crossprod(x * sqrt(weight * link$slope(mean))) + pull * gram)
    step <- drop(inverse %*% crossprod(x, weight * (data$y - mean - pull * (eta - start))))
    move <- max(abs(x %*% step))
    if (move < 1e-6 * if (link$linear) stats::sd(data$y) else 1) break
    # A long step on a curved link overshoots.
    beta <- beta + step / if (link$linear) 1 else max(move / 4, 1)
  }
  list(
    beta = beta, step = step, inverse = inverse / mean(data$weight), residual = data$y - mean,
    variance = link$slope(mean)
  )
}

# Of a covariance whose columns may differ greatly in scale, or be all but collinear.
stable_inverse <- function(x) {
  x <- as.matrix(x)
  scale <- tcrossprod(1 / sqrt(pmax(diag(x), 1e-150)))
  chol2inv(chol(x * scale + diag(1e-13, nrow(x)))) * scale
}

# One scoring step at each time for the columns `x`, and their `variance` from one observation.
cell_steps <- function(x, data, pilot, times) {
  rows <- split(seq_along(data$at), factor(data$at, seq_len(times)))
  mass <- sum_by(data$weight, data$at, times)
  information <- matrix(vapply(rows, function(own) {
    c(crossprod(x[own, , drop = FALSE] * sqrt((data$weight * pilot$variance)[own])))
  }, numeric(ncol(x)^2)), ncol = times)
  # Every window also has one interview's share of the whole for each term, so that none is singular.
  support <- variance_support$pooled * length(data$at) / (regression_pilot$pooled * ncol(x))
  window <- pooling_windows(cbind(mass), support)[[1]] + ncol(x) / length(data$at)
  information <- tcrossprod(information, window) / rep(window %*% mass, each = ncol(x)^2)
  step <- list(value = matrix(0, times, ncol(x)), information = matrix(0, times, ncol(x)), score = x)
  for (time in which(mass > 0)) {
    own <- rows[[time]]
    inverse <- stable_inverse(matrix(information[, time], ncol(x)))
    step$score[own, ] <- pilot$residual[own] * x[own, , drop = FALSE] %*% inverse
    step$value[time, ] <- colSums(data$weight[own] * step$score[own, , drop = FALSE]) / mass[time]
    step$information[time, ] <- 1 / diag(inverse)
  }
  c(step, list(variance = sum(mass) / colSums(mass * step$information)))
}
