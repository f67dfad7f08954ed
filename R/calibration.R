# Calibration of the model's gammas to the survey.
#
# The model describes whole histories, and where it cannot fit them all it may miss an association
# at one time. So a gamma is the model's plus a discrepancy, on the atanh scale: a Gaussian process
# in time whose size is learned from the weighted pairs of interviews. Where the model fits, the
# discrepancy shrinks to nothing. Where it does not, the estimate tends to the design-based one as
# the sample grows.

# The SDs that the smooth and the rough part of a discrepancy can have.
discrepancy_prior <- list(
  smooth = c(0, 0.04, 0.08, 0.13, 0.2, 0.35, 0.6),
  rough = c(0, 0.02, 0.04, 0.08, 0.2),
  # If the model misfits, the smooth SD is half-normal with one of these scales for all pairs, and
  # the rough SD likewise with a quarter of it.
  scales = c(0.03, 0.06, 0.12, 0.24),
  # The least smooth SD that is then used. Residuals understate a misfit, part of which the model
  # has absorbed, and too large an SD costs only a little precision.
  least = 0.08,
  # The smooth part's length scale, as a share of the range of time.
  length = 0.3
)

# The greatest share of a direct estimate's variance that the model's can account for.
most_shared <- 0.9

# The part of that share which is not relied on in deciding whether the model misfits.
shared_doubt <- 0.125

# population_draws() of gamma, calibrated. Like the parameters, the discrepancies are drawn once
# for the fit, so `seed` does not change them.
calibrated_draws <- function(fit, groups, times, seed, cores, ...) {
  grid <- default_times(fit$panel)
  every <- sort(unique(c(grid, times)))
  values <- population_draws(fit, groups, every, seed, cores, "gamma", ...)
  shape <- dim(values)
  dim(values) <- c(prod(shape[1:2]), shape[3:5])
  on_grid <- values[, , match(grid, every), , drop = FALSE]
  link <- scale_link("gamma")
  model <- function(pair, group) matrix(link$to(on_grid[, pair, , group]), nrow(on_grid))
  residuals <- gamma_residuals(fit, groups, grid, colMeans(on_grid), cores)
  for (pair in seq_len(shape[3])) {
    for (group in seq_len(shape[5])) {
      residuals[[pair]][[group]] <- compare_chains(
        residuals[[pair]][[group]], model(pair, group), rep(seq_len(shape[2]), each = shape[1])
      )
    }
  }
  kernels <- discrepancy_kernels(grid)
  chances <- kernel_chances(residuals, kernels)

  to_times <- interpolation_weights(grid, times)
  values <- values[, , match(times, every), , drop = FALSE]
  with_seed(fit$run$seed, for (pair in seq_len(shape[3])) {
    chosen <- sample.int(length(kernels), nrow(values), TRUE, chances[, pair])
    for (group in seq_len(shape[5])) {
      residual <- residuals[[pair]][[group]]
      discrepancy <- draw_discrepancies(model(pair, group), residual, kernels, chosen)
      values[, pair, , group] <- link$from(
        link$to(values[, pair, , group]) + drop(discrepancy %*% to_times)
      )
    }
  })
  array(values, replace(shape, 4, length(times)))
}

# Adds each chain's own residuals, a column each. The model has seen the same interviews, so its
# sampling error, `shared`, is missing from them. That is its covariance within a chain, though
# never nearly all of the direct estimate's.
compare_chains <- function(residual, model, chain) {
  if (length(residual$at) == 0) {
    return(c(residual, list(shared = residual$covariance)))
  }
  model <- model[, residual$at, drop = FALSE]
  means <- rowsum(model, chain) / tabulate(chain)
  residual$by_chain <- residual$value + colMeans(model) - t(means)
  root <- chol(residual$covariance)
  whitened <- (model - means[chain, , drop = FALSE]) %*% backsolve(root, diag(nrow(root)))
  within <- limited_root(crossprod(whitened) / nrow(model), most_shared)
  residual$shared <- crossprod(within %*% root)
  residual$covariance <- residual$covariance - residual$shared
  residual
}

# A root R, with R'R the symmetric matrix `x` once its eigenvalues are held within 0 and `most`.
# It is the symmetric root, which changes little when `x` does.
limited_root <- function(x, most = Inf) {
  parts <- eigen(x, symmetric = TRUE)
  parts$vectors %*% (sqrt(pmin(pmax(parts$values, 0), most)) * t(parts$vectors))
}

discrepancy_sds <- function() {
  expand.grid(discrepancy_prior[c("smooth", "rough")])
}

# The discrepancy's covariance at the times of `grid`, for each pair of SDs.
discrepancy_kernels <- function(grid) {
  gaps <- outer(grid, grid, "-") / max(diff(range(grid)), .Machine$double.xmin)
  smooth <- (1 + exp(-(gaps / discrepancy_prior$length)^2 / 2)) / 2
  sds <- discrepancy_sds()
  Map(function(a, b) a^2 * smooth + diag(b^2, length(grid)), sds$smooth, sds$rough)
}

# The probability of each kernel, a column per pair. Beforehand it is even odds that the model
# fits every pair, and that the first kernel, which is zero, applies to all.
kernel_chances <- function(residuals, kernels) {
  # `shared` is an estimate, and one that is too large would make chance look like misfit.
  cautious <- lapply(residuals, lapply, function(residual) {
    residual$covariance <- residual$covariance + shared_doubt * residual$shared
    residual
  })
  fitting <- stats::plogis(-kernel_evidence(cautious, kernels)$log_odds)
  sds <- discrepancy_sds()
  raised <- match_rows(
    data.frame(smooth = pmax(sds$smooth, discrepancy_prior$least), rough = sds$rough), sds
  )
  chances <- outer(seq_along(kernels), raised, "==") %*% kernel_evidence(residuals, kernels)$chances
  chances <- (1 - fitting) * chances
  chances[1, ] <- fitting
  chances
}

# The log Bayes factor for misfit, and given misfit the probability of each kernel for each pair.
kernel_evidence <- function(residuals, kernels) {
  logs <- vapply(residuals, function(groups) {
    logs <- vapply(kernels, function(kernel) sum(vapply(groups, residual_density, 0, kernel)), 0)
    logs - max(logs)
  }, numeric(length(kernels)))
  half_normal <- function(sds) {
    vapply(discrepancy_prior$scales, function(scale) {
      # The floor lets one pair misfit badly while the others nearly fit.
      proportions(diff(stats::pnorm(c(0, midpoints(sds), Inf), 0, scale)) + 1e-3)
    }, sds)
  }
  priors <- half_normal(4 * discrepancy_prior$rough) %x% half_normal(discrepancy_prior$smooth)
  evidence <- crossprod(priors, exp(logs))
  totals <- rowSums(log(evidence))
  scales <- exp(totals - max(totals))
  list(
    log_odds = max(totals) + log(mean(scales)) - sum(logs[1, ]),
    chances = exp(logs) * (priors %*% (proportions(scales) / evidence))
  )
}

# The log density of one group's residuals, averaged over chains. They are skewed where answers are
# rare, so no single one counts for more than four standard errors.
residual_density <- function(residual, kernel) {
  if (length(residual$at) == 0) {
    return(0)
  }
  covariance <- kernel[residual$at, residual$at, drop = FALSE] + residual$covariance
  limit <- 4 * sqrt(diag(residual$covariance) + max(discrepancy_prior$rough)^2)
  root <- chol(covariance)
  standard <- backsolve(root, pmin(pmax(residual$by_chain, -limit), limit), transpose = TRUE)
  -sum(log(diag(root))) - mean(colSums(standard^2)) / 2
}

# One group's discrepancy, a row per draw, given that draw's `model` gammas and `chosen` kernel.
draw_discrepancies <- function(model, residual, kernels, chosen) {
  at <- residual$at
  misses <- sweep(-model[, at, drop = FALSE], 2, colMeans(model)[at] + residual$value, "+")
  drawn <- matrix(stats::rnorm(length(model)), nrow(model))
  for (k in unique(chosen)) {
    rows <- which(chosen == k)
    kernel <- kernels[[k]]
    seen <- kernel[at, , drop = FALSE]
    gain <- seen
    if (length(at) > 0) {
      gain <- chol2inv(chol(seen[, at, drop = FALSE] + residual$covariance)) %*% seen
    }
    # The gain takes away the model's error in the same measure as it brings in the direct one's.
    restored <- matrix(0, nrow(kernel), ncol(kernel))
    restored[at, ] <- residual$shared %*% gain
    spread <- kernel - crossprod(seen, gain) +
      restored + t(restored) - crossprod(gain, restored[at, , drop = FALSE])
    drawn[rows, ] <- misses[rows, , drop = FALSE] %*% gain +
      drawn[rows, , drop = FALSE] %*% limited_root(spread)
  }
  drawn
}

# A column per time: its weights on `grid`, linear between neighbours and flat beyond the ends.
interpolation_weights <- function(grid, times) {
  if (length(grid) == 1) {
    return(matrix(1, 1, length(times)))
  }
  t(matrix(apply(diag(length(grid)), 2, function(unit) {
    stats::approx(grid, unit, times, rule = 2)$y
  }), length(times)))
}
