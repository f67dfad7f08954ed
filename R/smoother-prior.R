# What the smoother assumes of curves before it sees the cells. Sizes are SDs on the link scale, in
# units that make them comparable with atanh(gamma).

# Levels, and trends over half the range, are all but free. An effect that a sample can detect has a
# small standard error beside these, and so keeps nine tenths of its size or more. A group that is
# too thin to speak stays within reach of the others. A model's curves already hold most of the
# level and much of each effect, so less is left to depart from them.
free_sizes <- list(alone = c(shared = 1, own = 0.5), with_model = c(shared = 0.25, own = 0.25))

# Five sizes are learned for each quantity: how much `wider` still levels and trends are, the shared
# curve's `hump`, how far it (`shared`) and each group's `own` bend otherwise, and how `rough` both
# are from one time to the next. Each has a half-Cauchy prior with this scale, on a grid of its
# multiples. A hump has a size of its own so that it need not bring finer noise with it.
size_prior <- local({
  multiples <- 2.5^(-2:4)
  list(
    scales = c(wider = 0.1, hump = 0.05, shared = 0.03, own = 0.06, rough = 0.01),
    multiples = multiples, chances = multiples / (1 + multiples^2)
  )
})

# The Matern kernel's length, as a share of the range. Its curves are about as smooth as a cubic
# spline, whose detail the learned size decides.
bend_length <- 1 / 3

#' The prior of the curves at some `times`, which include the `grid` of the cells
#'
#' @param mean The linked prior mean: one number, or a matrix [time, group].
#' @param covariance NULL, or for each group the covariance of the error in that mean.
#' @noRd
curve_prior <- function(times, grid, groups, unit, mean, covariance = NULL) {
  steps <- grid_steps(grid, times)
  gaps <- abs(outer(steps, steps, "-"))
  distance <- sqrt(3) * gaps / (bend_length * max(length(grid) - 1, 1))
  span <- if (length(grid) > 1) diff(range(grid)) else max(diff(range(times)), 1)
  # A trend goes on for one range beyond each end, and no further.
  line <- pmin(pmax(2 * (times - mean(range(grid))) / span, -3), 3)
  shapes <- list(
    level = 1 + 0 * gaps, trend = tcrossprod(line), bend = (1 + distance) * exp(-distance),
    hump = tcrossprod(1.5 * pmin(line^2, 1) - 0.5), rough = pmax(1 - gaps, 0)
  )
  list(
    times = times, observed = match(grid, times), unit = unit, covariance = covariance,
    free = free_sizes[[if (is.null(covariance)) "alone" else "with_model"]],
    mean = matrix(mean, length(times), groups), shapes = lapply(shapes, `*`, unit^2)
  )
}

# Times in steps of the grid. Visits are close where change is expected to be quick, so a curve may
# bend as much from one to the next however far apart they are.
grid_steps <- function(grid, times) {
  if (length(grid) == 1) {
    return(1 + sign(times - grid))
  }
  inside <- pmin(pmax(times, min(grid)), max(grid))
  stats::approx(grid, seq_along(grid), inside)$y + (times - inside) / mean(diff(grid))
}

# Of the "shared" curve, or of a group's "own".
curve_kernel <- function(prior, sizes, curve) {
  shapes <- prior$shapes
  free <- (prior$free[[curve]]^2 + sizes[["wider"]]^2) * (shapes$level + shapes$trend)
  if (curve == "shared") free <- free + sizes[["hump"]]^2 * shapes$hump
  free + sizes[[curve]]^2 * shapes$bend + sizes[["rough"]]^2 * shapes$rough
}

# The covariances at the cells' times alone, and the `places` of those among all times.
at_observed_times <- function(prior) {
  keep <- function(x) x[prior$observed, prior$observed, drop = FALSE]
  list(
    times = prior$times[prior$observed], places = prior$observed, free = prior$free,
    shapes = lapply(prior$shapes, keep),
    covariance = if (!is.null(prior$covariance)) lapply(prior$covariance, keep)
  )
}
