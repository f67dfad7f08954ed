# The sampling errors of the direct estimates and of the model's, which has seen the same people.
#
# Errors are row vectors over a block's live cells.

error_rules <- list(
  # With this many people behind it, a correlation or design effect counts as much as its default.
  half_trust = 10,
  # The greatest correlation of one person's influence at two times that is taken by default.
  most_correlation = 0.95,
  # The design effect is estimated for polynomials in time of up to this degree in each group, and
  # averaged over this many other directions for the rest.
  degree = 2L, probes = 4L,
  # A census has no design variance, but the model's uncertainty does not vanish with it.
  least_effect = 0.01,
  # The share of its theoretical response to the data that the model is relied on to have. Too
  # large a one would make chance look like misfit.
  response = 0.9
)

#' The direct estimates' errors in a block of cells, as maps from standard normal vectors
#'
#' @return Which cells are `live`, and the maps to the errors that the sampler assumes (`working`),
#'   to those of the design (`sampled`), and to the `extra` noise of response and wave weights.
#'   `effect` is the covariance under the design of the standard normal vector.
#' @noRd
sampling_errors <- function(context, cells, block) {
  live <- which(cells$live[block])
  if (length(live) == 0) {
    return(list(live = live))
  }
  at <- block[live]
  root <- chol(cell_correlation(context$panel, cells, at))
  effect <- design_effect(context, cells, at, root)
  designed <- matrix_power(effect, 1 / 2) %*% root
  scaled <- function(map, variance) map * rep(sqrt(variance[at]), each = nrow(map))
  list(
    live = live, effect = effect, working = scaled(root, cells$working),
    sampled = scaled(designed, cells$sampled),
    extra = scaled(designed, pmax(cells$total - cells$sampled, 0))
  )
}

# The correlation between cells that comes of their sharing people. Where few people bear it out,
# it is shrunk to a constant times the cells' overlap.
cell_correlation <- function(panel, cells, at) {
  cosines <- function(influence) {
    products <- as.matrix(Matrix::crossprod(influence[, at, drop = FALSE]))
    diag(products)[diag(products) == 0] <- 1
    stats::cov2cor(products)
  }
  empirical <- cosines(cells$influence)
  overlap <- cosines(person_influence(panel, cells$observations, 1, length(cells$live)))
  trust <- sqrt(cells$support[at] / (cells$support[at] + error_rules$half_trust))
  apart <- outer(trust, trust) * upper.tri(overlap)
  constant <- sum(apart * empirical) / sum(apart * overlap)
  constant <- min(max(constant, 0, na.rm = TRUE), error_rules$most_correlation)
  default <- constant * overlap + diag(1 - constant, length(at))
  empirical * outer(trust, trust) + default * tcrossprod(sqrt(1 - trust^2))
}

# The design's covariance of the whitened residuals over that of independent people.
design_effect <- function(context, cells, at, root) {
  size <- length(at)
  if (is.null(context$panel$design)) {
    return(diag(size))
  }
  whiten <- backsolve(root, diag(size)) / sqrt(cells$total[at])
  directions <- smooth_directions(context$question, at, whiten)
  combinations <- matrix(0, length(cells$live), ncol(directions$basis))
  combinations[at, ] <- whiten %*% directions$basis
  influence <- as.matrix(cells$influence %*% combinations)
  doubt <- diag(error_rules$half_trust / pmax(influence_support(influence), 1), ncol(influence))
  design <- score_covariance(context$panel, cells$observations, cells$score, combinations)
  standard <- matrix_power(crossprod(influence) + doubt, -1 / 2)
  effect <- standard %*% (unname(design) + doubt) %*% standard
  # A group within one sampling unit has no design variance to go by.
  df <- c(context$df, max(context$df))[directions$group]
  trust <- sqrt(df / (df + 1))
  effect <- effect * outer(trust, trust) + diag(1 - trust^2, length(trust))
  effect[!is.finite(effect)] <- diag(length(trust))[!is.finite(effect)]
  smooth <- directions$group <= length(context$df)
  rest <- if (all(smooth)) 1 else mean(diag(effect)[!smooth])
  basis <- directions$basis[, smooth, drop = FALSE]
  departure <- effect[smooth, smooth, drop = FALSE] - diag(rest, sum(smooth))
  matrix_power(diag(rest, size) + basis %*% departure %*% t(basis), 1, error_rules$least_effect)
}

# An orthonormal `basis` of whitened polynomials in time for each `group`, and then of irregular
# probes, whose group is one beyond the last.
smooth_directions <- function(question, at, whiten) {
  place <- arrayInd(at, c(length(question$times), nrow(question$groups)))
  terms <- expand.grid(degree = 0:error_rules$degree, group = unique(place[, 2]))
  polynomials <- outer(place[, 1] / length(question$times) - 1 / 2, terms$degree, "^") *
    outer(place[, 2], terms$group, "==")
  probes <- sin(outer(seq_along(at)^2, sqrt(seq_len(error_rules$probes) + 1 / 2)))
  parts <- qr(cbind(crossprod(whiten, polynomials), probes))
  kept <- seq_len(parts$rank)
  group <- c(terms$group, rep(nrow(question$groups) + 1L, error_rules$probes))
  list(basis = qr.Q(parts)[, kept, drop = FALSE], group = group[parts$pivot[kept]])
}

#' The model's errors under the design, made from its own draws
#'
#' Along each principal axis of the posterior, in units of the direct estimate's error `e`, the
#' model's error is `k e + u`: `k` is the posterior variance, and `u` comes from the prior and the
#' other answers. Each draw's deviation is split so, and each part is then given its design effect.
#'
#' @return The `widening` to add to each draw in every cell. For the `live` cells, each draw's
#'   `noise` in the residuals, and its `covariance`.
#' @noRd
model_errors <- function(draws, chain, sampling) {
  live <- sampling$live
  count <- nrow(draws)
  deviations <- draws - rep(colMeans(draws, na.rm = TRUE), each = count)
  deviations[is.na(deviations)] <- 0
  if (length(live) == 0) {
    return(list(live = live, widening = 0 * deviations))
  }
  # Disagreement between chains is no response to the data: it counts wholly as `u`.
  means <- rowsum(deviations, chain) / tabulate(chain)
  within <- deviations - means[chain, , drop = FALSE]
  whiten <- backsolve(sampling$working, diag(length(live)))
  posterior <- crossprod(within, within[, live, drop = FALSE]) / count
  axes <- eigen(crossprod(whiten, posterior[live, , drop = FALSE] %*% whiten), symmetric = TRUE)
  to_axes <- whiten %*% axes$vectors
  from_axes <- crossprod(axes$vectors, sampling$working)
  variance <- pmax(axes$values, 1e-8)
  k <- error_rules$response * pmin(variance, 1)
  by_axis <- function(x, factor) x * rep(factor, each = nrow(x))
  normals <- function() matrix(stats::rnorm(count * length(live)), count)

  between <- means[, live, drop = FALSE] %*% to_axes
  total <- deviations[, live, drop = FALSE] %*% to_axes
  # The normals belong to the cells, so that a draw does not depend on the signs of the axes.
  e <- by_axis(total - between[chain, , drop = FALSE], k / variance) +
    by_axis(normals() %*% axes$vectors, sqrt(1 - k^2 / variance))
  # Clustering enlarges the errors of the other answers as it does this quantity's own.
  u_effect <- sqrt(pmax(colSums(axes$vectors * (sampling$effect %*% axes$vectors)), 1))
  u <- by_axis(total - by_axis(e, k), u_effect)
  designed <- crossprod(axes$vectors, sampling$sampled) %*% to_axes
  e <- e %*% designed
  # A posterior that is wider than the direct estimate's error is too cautious, and its excess is
  # no noise in the residuals.
  u_sd <- u_effect * sqrt(pmin(variance, 1) - k^2)
  between <- by_axis(between, u_effect)
  unshared <- rbind(by_axis(designed, 1 - k), diag(u_sd, length(k)), between / sqrt(nrow(between)))
  u_within <- by_axis(u - between[chain, , drop = FALSE], u_sd / (u_effect * sqrt(variance - k^2)))
  noise <- (by_axis(e, 1 - k) - u_within - between[chain, , drop = FALSE]) %*% from_axes
  if (any(sampling$extra != 0)) noise <- noise + normals() %*% sampling$extra
  list(
    live = live, noise = noise,
    covariance = crossprod(unshared %*% from_axes) + crossprod(sampling$extra),
    widening = (by_axis(e, k) + u - total) %*% (t(posterior %*% to_axes) / variance)
  )
}

# A power of a symmetric matrix whose eigenvalues are first raised to `least`. The symmetric root
# changes little when the matrix does.
matrix_power <- function(x, power, least = 0) {
  parts <- eigen(x, symmetric = TRUE)
  parts$vectors %*% (pmax(parts$values, least)^power * t(parts$vectors))
}
