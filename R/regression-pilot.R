# One group's pilot regression, and the terms that it cannot estimate.
#
# `data` has its `x`, `y`, `offset`, `weight` and `link`, and each observation's `time` and its
# place `at` on the grid.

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
  carried <- if (length(fixed) > 0) {
    inverse[, fixed, drop = FALSE] %*% stable_inverse(inverse[fixed, fixed])
  }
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
  first <- seq_along(grid)
  list(grid = basis[first, , drop = FALSE], observed = basis[-first, , drop = FALSE])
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
