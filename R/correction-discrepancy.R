# The discrepancy between the truth and the model: a Gaussian process over times and groups, whose
# size and shape are learned from the residuals.

discrepancy_prior <- list(
  # The SD of its smooth part, in units of atanh(gamma). The chance of each depends on whether the
  # model fits the survey as a whole: see R/correction-misfit.R.
  smooth = c(0, 0.025, 0.045, 0.08, 0.14, 0.25, 0.6),
  # It may also have a wave, or a jump at each time. These are improbable beforehand, so that a
  # curve bends sharply only where the data insist.
  local = data.frame(
    shape = c("wave", "wave", "wave", "wave", "jump", "jump", "jump"),
    sd = c(0, 0.03, 0.08, 0.25, 0.02, 0.06, 0.25),
    chance = c(0.8, 0.12, 0.05, 0.01, 0.015, 0.004, 0.001)
  ),
  # The length scales, as shares of the range of time.
  smooth_length = 0.3, wave_length = 0.08,
  # The share of its variance that groups have in common.
  common = 0.5
)

# For each shape, its `covariance` over times within groups, and a `root` with few rows.
discrepancy_shapes <- function(times, groups) {
  gaps <- outer(times, times, "-") / max(diff(range(times)), .Machine$double.xmin)
  decay <- function(length) exp(-(gaps / length)^2 / 2)
  across <- discrepancy_prior$common + diag(1 - discrepancy_prior$common, groups)
  shapes <- list(
    smooth = (1 + decay(discrepancy_prior$smooth_length)) / 2,
    wave = decay(discrepancy_prior$wave_length), jump = diag(length(times))
  )
  lapply(shapes, function(shape) {
    parts <- eigen(shape, symmetric = TRUE)
    kept <- parts$values > 1e-5 * parts$values[1]
    root <- chol(across) %x% (sqrt(parts$values[kept]) * t(parts$vectors[, kept, drop = FALSE]))
    list(covariance = crossprod(root), root = root)
  })
}

# Each candidate's SD for each shape, with the smooth one changing fastest. The first has none.
discrepancy_candidates <- function() {
  prior <- discrepancy_prior
  local <- prior$local[rep(seq_len(nrow(prior$local)), each = length(prior$smooth)), ]
  cbind(
    smooth = prior$smooth, wave = local$sd * (local$shape == "wave"),
    jump = local$sd * (local$shape == "jump")
  )
}

# The candidates' prior chances, given those of the smooth SDs.
candidate_chances <- function(smooth) {
  c(outer(smooth, discrepancy_prior$local$chance))
}

#' The posterior of one quantity's discrepancy
#'
#' @param errors For each block, from model_errors().
#' @return Two functions. `update(residuals, prior)` gives the candidates' `likelihood` and
#'   `chances`, and the posterior mean `shift` of each cell. `draw()` takes that value, and gives a
#'   matrix [draw, cell].
#' @noRd
discrepancy_posterior <- function(blocks, errors, unit) {
  parts <- Map(block_posterior, blocks, errors, list(unit * discrepancy_candidates()))
  list(
    update = function(residuals, prior) {
      fits <- Map(function(part, block) part$fit(residuals[block$cells]), parts, blocks)
      logs <- Reduce(`+`, lapply(fits, `[[`, "log_density"))
      likelihood <- pmax(exp(logs - max(logs)), .Machine$double.xmin)
      chances <- proportions(prior * likelihood)
      means <- do.call(rbind, lapply(fits, `[[`, "means"))
      shift <- drop(means %*% chances)
      list(likelihood = likelihood, chances = chances, means = means, shift = shift)
    },
    draw = function(found) {
      count <- nrow(errors[[1]]$widening)
      chosen <- findInterval((sample.int(count) - 1 / 2) / count, cumsum(found$chances)) + 1L
      t(found$means)[chosen, , drop = FALSE] +
        do.call(cbind, lapply(parts, function(part) part$deviations(chosen)))
    }
  )
}

# For one block: `fit(residuals)` gives each candidate's log density and posterior mean, and
# `deviations(chosen)` draws about those means, by conditioning prior draws (Matheron's rule).
block_posterior <- function(block, errors, sd) {
  live <- errors$live
  size <- length(block$cells)
  candidates <- seq_len(nrow(sd))
  seen <- vapply(block$shapes, function(shape) {
    c(shape$covariance[live, , drop = FALSE])
  }, numeric(length(live) * size))
  kernels <- lapply(candidates, function(j) matrix(seen %*% sd[j, ]^2, length(live), size))
  roots <- if (length(live) > 0) {
    lapply(kernels, function(kernel) chol(kernel[, live, drop = FALSE] + errors$covariance))
  }
  list(
    fit = function(residuals) {
      parts <- vapply(candidates, function(j) {
        if (length(live) == 0) return(numeric(size + 1))
        standard <- backsolve(roots[[j]], residuals[live], transpose = TRUE)
        c(
          -sum(log(diag(roots[[j]]))) - sum(standard^2) / 2,
          crossprod(kernels[[j]], backsolve(roots[[j]], standard))
        )
      }, numeric(size + 1))
      list(log_density = parts[1, ], means = parts[-1, , drop = FALSE])
    },
    deviations = function(chosen) {
      # A draw has the same normals whichever candidate it takes, so that it changes little when
      # their chances do.
      drawn <- Reduce(`+`, lapply(names(block$shapes), function(shape) {
        root <- block$shapes[[shape]]$root
        normals <- matrix(stats::rnorm(length(chosen) * nrow(root)), length(chosen))
        sd[chosen, shape] * normals %*% root
      }))
      for (j in if (length(live) > 0) setdiff(chosen, 1L)) {
        rows <- which(chosen == j)
        misses <- errors$noise[rows, , drop = FALSE] - drawn[rows, live, drop = FALSE]
        drawn[rows, ] <- drawn[rows, ] + misses %*% chol2inv(roots[[j]]) %*% kernels[[j]]
      }
      drawn
    }
  )
}
