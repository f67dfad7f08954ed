# Design-based covariances of weighted totals over interviews.

variance_options <- c(
  "survey.lonely.psu", "survey.adjust.domain.lonely", "survey.ultimate.cluster"
)

#' The design covariance of `colSums(interview_weights(panel) * values)`
#'
#' @param values A matrix of unweighted values, with a row per interview. A sparse one stays sparse
#'   unless the design is calibrated, which is much faster.
#' @noRd
interview_covariance <- function(panel, values) {
  link <- panel$design
  finite_covariance(values, function(values) {
    if (is.null(link)) {
      return(independent_covariance(sum_rows(values, panel$person, interview_weights(panel))))
    }
    linked_covariance(link, if (is.null(link[["interviews"]])) {
      person_rows(link, sum_rows(values, panel$person))
    } else {
      sum_rows(values, link$interviews, size = link$size)
    })
  })
}

#' A matrix of `size` rows, to which rows `from` of `x` are added at `to`, times their `weights`
#' @noRd
sum_rows <- function(x, to, weights = 1, size = max(to), from = seq_along(to)) {
  sums <- Matrix::sparseMatrix(to, from, x = weights, dims = c(size, nrow(x))) %*% x
  if (is_sparse(x)) sums else as.matrix(sums)
}

is_sparse <- function(x) {
  inherits(x, "sparseMatrix")
}

#' The covariance of the totals of independent people's weighted values
#' @noRd
independent_covariance <- function(weighted) {
  people <- nrow(weighted)
  stage_covariance(weighted, rep(1L, people), rep(people, people), Inf)
}

#' `covariance()` of the columns that are finite, and `NA` for the others
#'
#' survey would drop a stratum with a missing value from every column's variance.
#' @noRd
finite_covariance <- function(values, covariance) {
  if (!is_sparse(values)) values <- as.matrix(values)
  finite <- is.finite(Matrix::colSums(values))
  result <- matrix(NA_real_, ncol(values), ncol(values))
  if (!is.null(colnames(values))) dimnames(result) <- list(colnames(values), colnames(values))
  if (!all(finite)) values <- values[, finite, drop = FALSE]
  if (any(finite)) result[finite, finite] <- covariance(values)
  result
}

#' People's values, spread over the design's rows
#' @noRd
person_rows <- function(link, values) {
  sum_rows(values, link$rows, link$share, link$size, link$person)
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
      attr(survey::svytotal(as.matrix(x), design), "var")
    },
    warning = function(warning) if (!is.null(link$df)) invokeRestart("muffleWarning")
  )
}

#' All replicate totals in one product, where `svytotal()` loops over replicates
#' @noRd
replicate_covariance <- function(design, x) {
  weights <- as.double(unlist(design$pweights))
  totals <- Matrix::colSums(x * weights)
  if (!design$combined.weights) x <- x * weights
  replicates <- design$repweights
  if (inherits(replicates, "repweights_compressed")) {
    x <- sum_rows(x, replicates$index, size = nrow(replicates$weights))
    replicates <- replicates$weights
  }
  survey::svrVar(
    as.matrix(Matrix::crossprod(as.matrix(replicates), x)), design$scale, design$rscales,
    na.action = "na.fail", mse = design$mse, coef = totals
  )
}

#' Whether a two-phase design has at most one calibration, by regression, in its second phase
#' @noRd
is_plainly_calibrated <- function(design) {
  steps <- design$phase2$postStrata
  is.null(design$phase1$full$postStrata) && length(steps) <= 1 &&
    all(vapply(steps, is_regression, TRUE))
}

#' survey's quadratic forms for all columns at once, where `svytotal()` loops over pairs
#' @noRd
two_phase_covariance <- function(design, x) {
  form <- function(x, matrix) as.matrix(Matrix::crossprod(x, matrix %*% x))
  x <- x / design$prob
  covariance <- form(x, design$dcheck$full)
  for (step in design$phase2$postStrata) {
    residuals <- regression_residuals(x, step)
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
