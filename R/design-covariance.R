# Design-based covariances of weighted totals over people.

variance_options <- c(
  "survey.lonely.psu", "survey.adjust.domain.lonely", "survey.ultimate.cluster"
)

#' The design covariance of `colSums(panel$weights * values)`
#'
#' @param values A matrix of unweighted values, with a row per person.
#' @noRd
design_covariance <- function(panel, values) {
  values <- as.matrix(values)
  link <- panel$design
  if (is.null(link)) return(independent_covariance(panel$weights * values))
  finite_covariance(values, function(values) linked_covariance(link, person_rows(link, values)))
}

#' The design covariance of `colSums(interview_weights(panel) * values)`
#'
#' @param values A matrix of unweighted values, with a row per interview.
#' @noRd
interview_covariance <- function(panel, values) {
  values <- as.matrix(values)
  storage.mode(values) <- "double"
  link <- panel$design
  if (is.null(link)) {
    return(independent_covariance(rowsum(interview_weights(panel) * values, panel$person)))
  }
  rows <- link[["interviews"]]
  if (is.null(rows)) return(design_covariance(panel, rowsum(values, panel$person)))
  finite_covariance(values, function(values) {
    x <- matrix(0, link$size, ncol(values))
    x[unique(rows), ] <- if (anyDuplicated(rows)) rowsum(values, rows, reorder = FALSE) else values
    linked_covariance(link, x)
  })
}

#' The covariance of the totals of independent people's weighted values
#' @noRd
independent_covariance <- function(weighted) {
  nrow(weighted) * stats::cov(weighted)
}

#' `covariance()` of the columns that are finite, and `NA` for the others
#'
#' survey would drop a stratum with a missing value from every column's variance.
#' @noRd
finite_covariance <- function(values, covariance) {
  finite <- is.finite(colSums(values))
  result <- matrix(NA_real_, ncol(values), ncol(values))
  if (!is.null(colnames(values))) dimnames(result) <- list(colnames(values), colnames(values))
  if (!all(finite)) values <- values[, finite, drop = FALSE]
  if (any(finite)) result[finite, finite] <- covariance(values)
  result
}

#' People's values, spread over the design's rows
#' @noRd
person_rows <- function(link, values) {
  x <- matrix(0, link$size, ncol(values))
  x[link$rows, ] <- values[link$person, , drop = FALSE] * link$share
  x
}

#' The covariance of the weighted totals of `x`, which has the design's rows
#' @noRd
linked_covariance <- function(link, x) {
  loadNamespace("survey")
  rlang::local_options(!!!link$options)
  design <- link$survey
  if (inherits(design, "svyrep.design")) return(replicate_covariance(design, x))
  if (inherits(design, "twophase2") && is_plainly_calibrated(design)) {
    return(two_phase_covariance(design, x))
  }
  # Warnings about lonely units in a domain are given once, by check_design_variance().
  withCallingHandlers(
    if (inherits(design, "survey.design2")) {
      staged_covariance(design, x)
    } else {
      attr(survey::svytotal(x, design), "var")
    },
    warning = function(warning) if (!is.null(link$df)) invokeRestart("muffleWarning")
  )
}

#' The covariance of a stratified, clustered or calibrated design
#'
#' This is `survey::svyrecvar()`, but for two steps that it takes by column or by cluster: raking,
#' and the later stages of sampling without replacement, here each in one pass.
#' @noRd
staged_covariance <- function(design, x) {
  x <- x / design$prob
  steps <- design$postStrata
  while (length(steps) > 0 && inherits(steps[[1]], "raking")) {
    x <- raking_residuals(x, steps[[1]])
    steps <- steps[-1]
  }
  additive <- length(steps) == 0 && isFALSE(getOption("survey.ultimate.cluster")) &&
    !getOption("survey.lonely.psu") %in% c("adjust", "average")
  if (additive && !is.null(design$fpc$popsize)) return(sum_over_stages(design, x))
  survey::svyrecvar(x, design$cluster, design$strata, design$fpc, steps)
}

#' Each stage as a design of one stage, stratified by the clusters of the stage before
#' @noRd
sum_over_stages <- function(design, x) {
  covariance <- 0
  parent <- NULL
  for (stage in seq_along(design$cluster)) {
    stratum <- trimws(paste(parent, design$strata[[stage]]))
    cluster <- xtfrm(factor(design$cluster[[stage]]))
    sizes <- lapply(design$fpc[c("sampsize", "popsize")], function(x) x[, stage, drop = FALSE])
    covariance <- covariance + survey::svyrecvar(x, data.frame(cluster), data.frame(stratum), sizes)
    parent <- paste(parent, cluster)
    x <- x * sqrt(sizes$sampsize / sizes$popsize)[match(parent, parent)]
  }
  covariance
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

#' All replicate totals in one product, where `svytotal()` loops over replicates
#' @noRd
replicate_covariance <- function(design, x) {
  weighted <- x * as.double(unlist(design$pweights))
  totals <- colSums(weighted)
  if (!design$combined.weights) x <- weighted
  replicates <- design$repweights
  if (inherits(replicates, "repweights_compressed")) {
    x <- rowsum(x, replicates$index)
    replicates <- replicates$weights[sort(unique(replicates$index)), , drop = FALSE]
  }
  survey::svrVar(
    crossprod(as.matrix(replicates), x), design$scale, design$rscales,
    na.action = "na.fail", mse = design$mse, coef = totals
  )
}

#' Whether a two-phase design has at most one calibration, by regression, in its second phase
#' @noRd
is_plainly_calibrated <- function(design) {
  steps <- design$phase2$postStrata
  is.null(design$phase1$full$postStrata) && length(steps) <= 1 &&
    all(vapply(steps, function(step) inherits(step, "greg_calibration") && step$stage == 0, TRUE))
}

#' survey's quadratic forms for all columns at once, where `svytotal()` loops over pairs
#' @noRd
two_phase_covariance <- function(design, x) {
  form <- function(x, matrix) crossprod(x, as.matrix(matrix %*% x))
  x <- x / design$prob
  covariance <- form(x, design$dcheck$full)
  for (step in design$phase2$postStrata) {
    residuals <- as.matrix(Matrix::qr.resid(step$qr, x / step$w)) * step$w
    covariance <- covariance - form(x, design$dcheck$phase2) + form(residuals, design$dcheck$phase2)
  }
  covariance
}

#' Stop before sampling if survey cannot give this design's variances
#' @noRd
check_design_variance <- function(link) {
  trial <- person_rows(link, matrix(sqrt(seq_len(max(link$person)))))
  variance <- withCallingHandlers(
    tryCatch(linked_covariance(link, trial), error = identity),
    warning = function(warning) {
      warn_input("survey warns: {conditionMessage(warning)}", "mixedsurvey_warning_design")
      invokeRestart("muffleWarning")
    }
  )
  if (is.numeric(variance) && all(is.finite(variance))) return(invisible())
  cause <- if (is.numeric(variance)) "The variance is not finite." else conditionMessage(variance)
  if (grepl("only one PSU|lonely.psu", cause)) {
    abort_input(c(
      "The design has a stratum with a single sampling unit, which gives no variance.",
      x = "{cause}",
      i = "Merge it with a similar stratum, or set
           {.code options(survey.lonely.psu = \"adjust\")} before the fit."
    ), "mixedsurvey_error_lonely_psu")
  }
  abort_input(c(
    "The survey package cannot compute variances for this design.",
    x = "{cause}",
    i = "Check that {.fn survey::svytotal} works on it, and that no replicate weight is missing."
  ), "mixedsurvey_error_design")
}
