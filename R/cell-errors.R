# How precise the cells' estimates are, and how their errors go together under the design.
#
# A cell's estimate has the variance `dispersion * link$slope(value) / (denominator * mass)`. Only
# the dispersion has to be estimated, and it changes slowly, so nearby times are pooled for it.
# Support is the effective number of people behind a variance: about the number who gave the answer
# when it is rare, and a third or more of all when it is common.

variance_support <- list(
  # A dispersion is pooled until it has this support, which gives it an error of a seventh.
  pooled = 50,
  # In a group with less, the overall table counts for up to this many.
  overall = 5,
  # A cell with this support has its working correlations halved.
  correlation = 10
)

# The pilot curves only say at which values to take variances, so they are smoothed very little.
pilot_sizes <- c(shared = 1, own = 0.5, rough = 0.1)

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
  people <- as.matrix(Matrix::crossprod(influence)) * tcrossprod(c(standard))
  cells$size <- amount / dispersion
  with_design_errors(cells, design, people, cell_support(information, overall$support))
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
  do.call(cbind, Map(function(window, group) window %*% values[, group], windows, seq_along(windows)))
}

pooled_dispersion <- function(squares, information, overall) {
  windows <- pooling_windows(information, overall$support)
  own <- pooled(windows, squares) / pmax(pooled(windows, information), 1e-300)
  doubt <- variance_support$overall * pmax(1 - overall$support / variance_support$pooled, 0)
  # The least doubt keeps a time at which everyone answers alike from being infinitely precise.
  doubt <- rep(pmax(doubt / (doubt + overall$support), 1e-6), each = nrow(own))
  (1 - doubt) * own + doubt * rep(overall$dispersion, each = nrow(own))
}

# `design` and `people` are covariances of the standardised errors: the design's, and that among
# independent people. The design's is kept whole, but for the noise in its diagonal.
with_design_errors <- function(cells, design, people, support) {
  group <- c(col(support))
  by_group <- function(x) sum_by(x, group, ncol(support))
  ratio_of <- function(x, y) ifelse(y > 0, x / y, 1)
  effect <- ratio_of(by_group(diag(design)), by_group(diag(people)))
  working <- pmax(effect, 1)[group]
  diag(design) <- diag(design) + effect[group] * ((c(cells$size) > 0) - diag(people))
  members <- split(seq_along(group), group)
  cells$design_effect <- vapply(members, function(own) {
    level <- tcrossprod(sqrt(cells$size[own]))
    ratio_of(sum(level * design[own, own]), sum(level * people[own, own]))
  }, 0, USE.NAMES = FALSE)
  cells$size <- cells$size / working
  cells$errors <- design / sqrt(tcrossprod(working))
  cells$correlation <- lapply(unname(members), function(own) {
    trust <- support[own] / (support[own] + variance_support$correlation)
    scale <- sqrt(ratio_of(0.95 * trust, diag(people)[own]))
    `diag<-`(people[own, own, drop = FALSE] * tcrossprod(scale), 1)
  })
  cells$support <- support
  cells
}
