# The covariance of totals under a stratified, clustered or calibrated design.
#
# This is `survey::svyrecvar()`, with one pass over the rows for the steps that it takes column by
# column, stratum by stratum or cluster by cluster. Whatever is unusual is left to it.

staged_covariance <- function(design, x) {
  x <- x / design$prob
  steps <- design$postStrata
  while (length(steps) > 0 && (inherits(steps[[1]], "raking") || is_regression(steps[[1]]))) {
    residuals <- if (is_regression(steps[[1]])) regression_residuals else raking_residuals
    x <- residuals(as.matrix(x), steps[[1]])
    steps <- steps[-1]
  }
  stages <- additive_stages(design)
  if (length(steps) > 0 || is.na(stages)) {
    return(survey::svyrecvar(as.matrix(x), design$cluster, design$strata, design$fpc, steps))
  }
  sum_over_stages(design, x, stages)
}

#' How many stages add to the variance, or `NA` if survey's options make it no plain sum
#' @noRd
additive_stages <- function(design) {
  ultimate <- getOption("survey.ultimate.cluster")
  if (is.null(design$fpc$popsize) || length(design$cluster) == 1 || isTRUE(ultimate)) return(1)
  additive <- isFALSE(ultimate) && !getOption("survey.lonely.psu") %in% c("adjust", "average")
  if (additive) length(design$cluster) else NA
}

#' Each stage as a design of one stage, stratified by the clusters of the stage before
#' @noRd
sum_over_stages <- function(design, x, stages) {
  covariance <- 0
  parent <- rep(1L, nrow(x))
  for (stage in seq_len(stages)) {
    stratum <- first_alike(parent, design$strata[[stage]])
    unit <- first_alike(stratum, design$cluster[[stage]])
    first <- unique(unit)
    sampled <- design$fpc$sampsize[, stage]
    population <- design$fpc$popsize[, stage] %||% rep(Inf, nrow(x))
    totals <- sum_rows(x, match(unit, first))
    part <- if (is_plain_stage(stratum[first], sampled[first], population[first])) {
      stage_covariance(totals, stratum[first], sampled[first], population[first])
    } else {
      sizes <- list(sampsize = cbind(sampled[first]), popsize = cbind(population[first]))
      units <- design$cluster[first, stage, drop = FALSE]
      strata <- if (stage == 1) design$strata[[1]] else stratum
      survey::svyrecvar(as.matrix(totals), units, data.frame(strata[first]), sizes)
    }
    covariance <- covariance + part
    if (stage < stages) x <- x * sqrt(sampled / population)[unit]
    parent <- unit
  }
  covariance
}

#' For each row, the first with the same values of both `group` (itself such an index) and `x`
#' @noRd
first_alike <- function(group, x) {
  x <- as.vector(unclass(x))
  key <- group + as.double(length(x)) * match(x, x)
  match(key, key)
}

#' Whether no stratum needs a rule for a lonely unit, and each has one sampling fraction
#' @noRd
is_plain_stage <- function(stratum, sampled, population) {
  own <- match(stratum, stratum)
  present <- if (isTRUE(getOption("survey.adjust.domain.lonely"))) tabulate(own)[own] else sampled
  all(present > 1 & population == population[own])
}

#' The spread of units' `totals` within strata; units that a subset has dropped have totals of zero
#' @noRd
stage_covariance <- function(totals, stratum, sampled, population) {
  stratum <- match(stratum, unique(stratum))
  first <- !duplicated(stratum)
  scale <- pmax(1 - sampled / population, 0) * sampled / (sampled - 1)
  squares <- function(x, weights) as.matrix(Matrix::crossprod(sqrt(weights) * x))
  means <- sum_rows(totals, stratum, 1 / sampled)
  # Centring is the more exact, but would fill a sparse matrix.
  if (is_sparse(totals)) return(squares(totals, scale) - squares(means, (scale * sampled)[first]))
  dropped <- pmax(sampled[first] - tabulate(stratum), 0)
  squares(totals - means[stratum, , drop = FALSE], scale) + squares(means, scale[first] * dropped)
}

is_regression <- function(step) {
  inherits(step, "greg_calibration") && step$stage == 0
}

regression_residuals <- function(x, step) {
  as.matrix(Matrix::qr.resid(step$qr, as.matrix(x) / step$w)) * step$w
}

#' Ten passes over the margins, as in survey
#' @noRd
raking_residuals <- function(x, margins) {
  for (margin in rep(unclass(margins), 10)) {
    weights <- attr(margin, "weights")
    cell <- match(margin, unique(margin))
    means <- rowsum(x / replace(weights, weights == 0, 1), cell) / tabulate(cell)
    x <- x - weights * unname(means)[cell, , drop = FALSE]
  }
  x
}
