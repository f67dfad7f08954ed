# How precise the cells' estimates are, and how their errors go together under the design.
#
# A cell's estimate has the variance `dispersion * link$slope(value) / (denominator * mass)`. Only
# the dispersion has to be estimated, and it changes slowly, so nearby times are pooled for it.
# Support is the effective number of people behind a variance: about the number who gave the answer
# when it is rare, and a third or more of all when it is common.

variance_support <- list(
  # A dispersion is pooled until it has this support. Its error is then 7%: noisier weights would
  # make the estimates worse and their variances too small.
  pooled = 200,
  # With this support, a cell's or a group's own variance counts for half against a broader one.
  half = 10
)

# How far a variance with this support is believed.
trust <- function(support) {
  support^2 / (support^2 + variance_support$half^2)
}

# The pilot curves only say at which values to take variances, so they are smoothed very little.
pilot_sizes <- c(wider = 0.5, hump = 0, shared = 1, own = 0.5, rough = 0.1)

#' From cell_estimates() to the cells that smooth_curves() takes
#'
#' @return Besides, the linked `pilot` curves, the `centre` and `unit` of the link, and each group's
#'   `design_effect` on its level: the variance over that among independent people.
#' @noRd
weigh_cells <- function(panel, estimates, grid, defined = TRUE) {
  link <- estimates$link
  overall <- estimates$overall
  shaped <- function(x) matrix(x, length(grid), length(overall$ratio))
  by_group <- function(x) shaped(rep(x, each = length(grid)))
  amount <- shaped(estimates$denominator * estimates$mass)
  amount[!(estimates$denominator > 1e-12 & by_group(defined))] <- 0
  cells <- list(
    ratio = shaped(ifelse(amount > 0, estimates$numerator / estimates$denominator, 0)),
    offset = shaped(estimates$offset), link = link, unit = estimates$unit,
    correlation = rep(list(diag(length(grid))), ncol(amount)),
    centre = stats::weighted.mean(link$to(overall$ratio), colSums(amount) + 1e-300)
  )
  prior <- curve_prior(grid, grid, ncol(amount), cells$unit, cells$centre)
  observations <- estimates$observations
  dispersion <- by_group(overall$dispersion)
  cells$pilot <- by_group(link$to(overall$ratio))
  for (round in 1:2) {
    cells$size <- amount / dispersion
    cells$pilot <- curve_mode(cells, prior, pilot_sizes, cells$pilot)$mean
    value <- link$from(cells$pilot + time_drift(grid, cells$pilot, c(cells$offset)))
    score <- (amount > 0)[observations$cell] *
      (estimates$slopes$numerator - value[observations$cell] * estimates$slopes$denominator)
    influence <- person_influence(panel, observations, score, length(amount))
    squares <- shaped(Matrix::colSums(influence^2))
    information <- amount * link$slope(value)
    dispersion <- pooled_dispersion(squares * estimates$mass^2, information, overall)
  }
  sd <- sqrt(dispersion * information) / estimates$mass
  standard <- ifelse(amount > 0, 1 / sd, 0)
  design <- score_covariance(panel, observations, score, diag(c(standard), length(standard)))
  cells$size <- amount / dispersion
  cells$support <- cell_support(information, overall$support)
  with_design_errors(cells, design, influence %*% Matrix::Diagonal(x = c(standard)))
}

# A group's support, shared among its cells by their `amount` of information: [time, group].
cell_support <- function(amount, support) {
  amount * rep(support / pmax(colSums(amount), 1e-300), each = nrow(amount))
}

# For each group, a matrix whose rows pick the nearest times that have enough support together.
pooling_windows <- function(amount, support) {
  support <- cell_support(amount, support)
  gaps <- abs(outer(seq_len(nrow(amount)), seq_len(nrow(amount)), "-"))
  lapply(seq_len(ncol(amount)), function(group) {
    before <- c(0, cumsum(support[, group]))
    nearer <- before[pmin(row(gaps) + gaps, nrow(gaps) + 1)] - before[pmax(row(gaps) - gaps, 0) + 1]
    1 * (gaps == 0 | nearer < variance_support$pooled)
  })
}

pooled <- function(windows, values) {
  do.call(cbind, lapply(seq_along(windows), function(group) windows[[group]] %*% values[, group]))
}

pooled_dispersion <- function(squares, information, overall) {
  windows <- pooling_windows(information, overall$support)
  own <- pooled(windows, squares) / pmax(pooled(windows, information), 1e-300)
  trusted <- rep(pmin(trust(overall$support), 1 - 1e-6), each = nrow(own))
  trusted * own + (1 - trusted) * rep(overall$dispersion, each = nrow(own))
}

# `design` is the covariance of the standardised errors, and `influence` the people's on them. The
# design's covariance is kept whole, but for the noise in the variances of thin cells.
with_design_errors <- function(cells, design, influence) {
  people <- as.matrix(Matrix::crossprod(influence))
  noise <- as.matrix(Matrix::crossprod(influence^2))
  support <- c(cells$support)
  members <- unname(split(seq_along(support), c(col(cells$size))))
  per_cell <- function(x) rep(x, each = nrow(cells$size))
  effect <- per_cell(vapply(members, \(own) ratio_of(diag(design)[own], diag(people)[own]), 0))
  cells$design_effect <- vapply(members, function(own) {
    level <- tcrossprod(sqrt(cells$size[own]))
    ratio_of(level * design[own, own], level * people[own, own])
  }, 0)
  diag(design) <- diag(design) +
    effect * (1 - trust(support)) * ((c(cells$size) > 0) - diag(people))
  cells$size <- cells$size / pmax(effect, 1)
  cells$errors <- design / sqrt(tcrossprod(pmax(effect, 1)))
  cells$correlation <- lapply(members, function(own) {
    working_correlation(people[own, own, drop = FALSE], noise[own, own], support[own])
  })
  cells
}

ratio_of <- function(x, y) {
  if (sum(y) > 0) sum(x) / sum(y) else 1
}

# Correlations, shrunk by the share of them that is `noise`. They stay
# short of one, so that a small misfit of the curve cannot move its level.
working_correlation <- function(covariance, noise, support) {
  scale <- tcrossprod(ifelse(diag(covariance) > 0, sqrt(trust(support) / diag(covariance)), 0))
  diag(scale) <- 0
  signal <- 1 - ratio_of(noise * scale^2, (covariance * scale)^2)
  diag(nrow(scale)) + 0.95 * max(signal, 0) * covariance * scale
}
