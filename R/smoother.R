# The smoother: from estimates in cells, times within groups, to curves with a covariance.
#
# It knows no measure and no model. On the link scale a group's curve is the prior mean, plus a
# curve that all groups share, plus one of its own: see R/smoother-prior.R. vignette("model") states
# the method.
#
# `cells` is a list. Its `ratio`, `size` and `offset` are matrices [time, group]: the estimate has
# the variance `link$slope(value) / size`, and is of the time plus its offset. A cell of size 0 says
# nothing. `correlation` has a working correlation matrix for each group, and decides only how the
# cells are weighed. `errors` is the design's covariance of all cells' standardised errors, and
# decides the intervals.

#' The posterior of every group's curve
#'
#' @param prior From curve_prior().
#' @return The linked `mean` [time, group] at the prior's times, its `covariance`, and the `sizes`.
#' @noRd
smooth_curves <- function(cells, prior) {
  sizes <- learn_sizes(working_cells(cells, prior, cells$pilot), prior)
  fitted <- curve_mode(cells, prior, sizes, cells$pilot)
  list(mean = fitted$mean, covariance = curve_covariance(fitted, cells, prior), sizes = sizes)
}

# Fisher scoring, as for a generalised linear mixed model, from curves at the cells' times. A
# variance that follows the curve and not the cell keeps an empty corner from looking precise.
curve_mode <- function(cells, prior, sizes, start) {
  for (iteration in 1:30) {
    working <- working_cells(cells, prior, start)
    groups <- solve_groups(working, prior, sizes)
    shared <- solve_shared(groups, prior, sizes)
    mean <- prior$mean + vapply(groups, function(group) {
      shared$mean + drop(group$kernel %*% (group$score - group$precision %*% shared$mean))
    }, numeric(length(prior$times)))
    step <- (mean[prior$observed, , drop = FALSE] - start) / prior$unit
    if (max(abs(step)) < 1e-4) break
    # Far from its estimate, a cell's linearisation overshoots.
    start <- start + prior$unit * step / if (cells$link$linear) 1 else pmax(abs(step), 1)
  }
  list(mean = mean, working = working, groups = groups, shared = shared)
}

# For each group, its live cells linearised about `curves`: their places among the prior's times,
# their `residual` from the prior mean, their `se` and their working `covariance`.
working_cells <- function(cells, prior, curves) {
  link <- cells$link
  value <- link$from(curves + time_drift(prior$times[prior$observed], curves, c(cells$offset)))
  slope <- pmax(link$slope(value), 1e-12 * !link$linear)
  residual <- curves + (cells$ratio - value) / slope - prior$mean[prior$observed, , drop = FALSE]
  se <- 1 / sqrt(cells$size * slope)
  lapply(seq_len(ncol(curves)), function(group) {
    live <- which(cells$size[, group] > 0)
    own <- se[live, group]
    list(
      cells = live + nrow(curves) * (group - 1L), at = prior$observed[live], se = own,
      residual = residual[live, group],
      covariance = cells$correlation[[group]][live, live, drop = FALSE] * tcrossprod(own)
    )
  })
}

# What each group says of the shared curve once its own is integrated out: a `precision` and a
# `score` at the prior's times. Groups are solved one by one, so that many of them stay cheap.
solve_groups <- function(working, prior, sizes) {
  common <- curve_kernel(prior, sizes, "own")
  lapply(seq_along(working), function(group) {
    own <- working[[group]]
    kernel <- common + (prior$covariance[[group]] %||% 0)
    solved <- list(kernel = kernel, precision = 0 * kernel, score = 0 * prior$times, deviance = 0)
    if (length(own$at) > 0) {
      root <- chol(own$covariance + kernel[own$at, own$at])
      inverse <- chol2inv(root)
      solved$precision[own$at, own$at] <- inverse
      solved$score[own$at] <- inverse %*% own$residual
      solved$deviance <- 2 * sum(log(diag(root))) + sum(solved$score[own$at] * own$residual)
    }
    solved
  })
}

# The shared curve's posterior `mean`, and the `deviance` of all cells under these sizes.
solve_shared <- function(groups, prior, sizes) {
  total <- function(name) Reduce(`+`, lapply(groups, `[[`, name))
  kernel <- curve_kernel(prior, sizes, "shared")
  system <- diag(nrow(kernel)) + kernel %*% total("precision")
  mean <- drop(solve(system, kernel %*% total("score"), tol = 0))
  list(
    mean = mean, system = system, kernel = kernel,
    deviance = total("deviance") + c(determinant(system)$modulus) - sum(mean * total("score"))
  )
}

# Each size in turn moves to its posterior mean given the others. Unlike the most likely size, that
# is never zero, so the intervals allow for shapes that the data cannot rule out.
learn_sizes <- function(working, prior) {
  prior <- at_observed_times(prior)
  working <- lapply(working, function(own) replace(own, "at", list(match(own$at, prior$places))))
  sizes <- size_prior$scales
  for (name in c(names(sizes), "hump", "shared")) {
    grid <- size_prior$scales[[name]] * size_prior$multiples
    fixed <- if (name %in% c("hump", "shared")) solve_groups(working, prior, sizes)
    deviance <- vapply(grid, function(size) {
      tried <- replace(sizes, name, size)
      solve_shared(fixed %||% solve_groups(working, prior, tried), prior, tried)$deviance
    }, 0)
    chance <- size_prior$chances * exp((min(deviance) - deviance) / 2)
    sizes[[name]] <- stats::weighted.mean(grid, chance)
  }
  sizes
}

# The posterior covariance, with the design's covariance of the cells in place of the working one.
curve_covariance <- function(fitted, cells, prior) {
  groups <- fitted$groups
  working <- fitted$working
  own <- lapply(groups, function(group) group$kernel %*% group$precision)
  from_shared <- do.call(rbind, lapply(own, function(gain) diag(nrow(gain)) - gain))
  shared <- from_shared %*% solve(fitted$shared$system, fitted$shared$kernel, tol = 0)
  covariance <- tcrossprod(shared, from_shared) +
    block_diagonal(Map(function(gain, group) group$kernel - gain %*% group$kernel, own, groups))
  # What the smoother makes of each column of values in the live cells.
  gather <- function(name) unlist(lapply(working, `[[`, name))
  member <- rep(seq_along(groups), lengths(lapply(working, `[[`, "at")))
  smoothed <- function(x) {
    scores <- lapply(seq_along(groups), function(g) {
      groups[[g]]$precision[, working[[g]]$at, drop = FALSE] %*% x[member == g, , drop = FALSE]
    })
    do.call(rbind, Map(`%*%`, lapply(groups, `[[`, "kernel"), scores)) +
      shared %*% Reduce(`+`, scores)
  }
  excess <- cells$errors[gather("cells"), gather("cells")] * tcrossprod(gather("se")) -
    block_diagonal(lapply(working, `[[`, "covariance"))
  covariance + smoothed(t(smoothed(excess)))
}

block_diagonal <- function(blocks) {
  block <- rep(seq_along(blocks), vapply(blocks, nrow, 0L))
  replace(diag(0, length(block)), outer(block, block, "=="), unlist(blocks))
}
