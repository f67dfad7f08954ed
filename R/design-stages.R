# Roots of the covariances of weighted totals: linear maps from a design's rows to errors whose
# inner products are the covariances that survey gives.
#
# A root is `own + sum(spread %*% by)` over its `parts`, which are of low rank. So it stays sparse.

new_root <- function(own, parts = list()) {
  list(own = own, parts = parts)
}

indicators <- function(index, values = 1, size = max(index)) {
  Matrix::sparseMatrix(index, seq_along(index), x = values, dims = c(size, length(index)))
}

# The root that is applied after `map`.
root_after <- function(root, map) {
  new_root(root$own %*% map, lapply(root$parts, function(part) {
    list(spread = part$spread, by = part$by %*% map)
  }))
}

# The root of a sum of covariances.
stacked_roots <- function(roots) {
  owner <- rep(seq_along(roots), vapply(roots, function(root) nrow(root$own), 0L))
  parts <- lapply(seq_along(roots), function(k) {
    place <- indicators(which(owner == k), size = length(owner))
    lapply(unname(roots[[k]]$parts), function(own) list(spread = place %*% own$spread, by = own$by))
  })
  new_root(do.call(rbind, lapply(roots, `[[`, "own")), do.call(c, parts))
}

#' One stage of sampling: the spread of units' totals within their strata
#'
#' @param unit,stratum,parent For each row, the first row of its unit, of its stratum, and of its
#'   unit at the stage before.
#' @param sampled,population The units of each row's stratum. Those that a subset has dropped have
#'   totals of zero.
#' @param kept,drawn In the first of two phases, each row's chance in the second, and the units that
#'   the first had.
#' @noRd
stage_root <- function(unit, stratum, parent, sampled, population, kept = 1, drawn = sampled) {
  first <- unique(unit)
  at_units <- function(x) rep_len(x, length(unit))[first]
  own <- match(stratum[first], unique(stratum[first]))
  held <- tabulate(own)
  heads <- first[!duplicated(own)]
  rule <- getOption("survey.lonely.psu")
  lonely <- sampled[heads] == 1 | held == 1 & isTRUE(getOption("survey.adjust.domain.lonely"))
  scale <- at_units(pmax(1 - drawn / population, 0) * drawn / pmax(drawn - 1, 1))
  if (identical(rule, "average")) {
    used <- !lonely | scale[!duplicated(own)] < 1e-7
    scale <- scale * (used / pmax(stats::ave(1 * used, parent[heads]), 1e-9))[own]
  }
  centred <- !(lonely & identical(rule, "adjust"))
  dropped <- which(sampled[heads] > held)
  size <- length(first) + length(dropped)
  place <- match(unit, first)
  spread <- c(scale / at_units(kept), (scale[!duplicated(own)] * (sampled[heads] - held))[dropped])
  new_root(indicators(place, sqrt(scale * at_units(kept))[place], size), list(list(
    spread = Matrix::t(indicators(c(own, dropped), -sqrt(spread))),
    by = indicators(own[place], (centred / pmax(drawn[heads], held))[own[place]])
  )))
}

# Each stage is stratified by the units of the stage before, and counts by their sampling fraction.
staged_root <- function(design, kept = 1, drawn = design$fpc$sampsize) {
  ultimate <- as.integer(getOption("survey.ultimate.cluster", FALSE))
  stages <- if (is.null(design$fpc$popsize)) 1L else length(design$cluster)
  parent <- rep(1L, nrow(design$cluster))
  fraction <- rep(1, length(parent))
  roots <- list()
  for (stage in seq_len(min(stages, ultimate[ultimate > 0]))) {
    stratum <- first_alike(parent, design$strata[[stage]])
    unit <- first_alike(stratum, design$cluster[[stage]])
    sampled <- design$fpc$sampsize[, stage]
    population <- design$fpc$popsize[, stage] %||% rep(Inf, length(unit))
    root <- stage_root(unit, stratum, parent, sampled, population, kept, drawn[, stage])
    roots[[stage]] <- root_after(root, Matrix::Diagonal(x = sqrt(fraction)))
    fraction <- fraction * (drawn[, stage] / population)[unit]
    parent <- unit
  }
  calibrated_root(stacked_roots(roots), design$postStrata)
}

# The root that is applied to residuals from a design's calibrations. Those within clusters, which
# can only lessen the small variance of later stages, are passed over.
calibrated_root <- function(root, steps) {
  for (k in rev(seq_along(steps))) {
    fits <- calibration_fits(steps[[k]])
    # As in survey, raking makes ten passes over its margins.
    for (j in rep(rev(seq_along(fits)), if (inherits(steps[[k]], "raking")) 10 else 1)) {
      moved <- root_after(root, fits[[j]]$fitted)
      spread <- Reduce(function(sum, part) sum + part$spread %*% part$by, moved$parts, moved$own)
      name <- paste(k, j)
      root$parts[[name]] <- list(
        spread = (root$parts[[name]]$spread %||% 0) - spread, by = fits[[j]]$by
      )
    }
  }
  root
}

# A calibration takes `fitted %*% by %*% x` from weighted values x, for each of its margins.
calibration_fits <- function(step) {
  nonzero <- function(x) replace(x, x == 0, 1)
  margin <- function(cells, before) {
    weights <- nonzero(attr(cells, "weights"))
    cell <- match(cells, unique(cells))
    before <- before %||% rep(1, length(cell))
    list(
      fitted = Matrix::t(indicators(cell, weights)),
      by = indicators(cell, before / weights / nonzero(c(rowsum(before, cell)))[cell])
    )
  }
  if (inherits(step, "raking")) {
    return(lapply(unclass(step), margin, NULL))
  }
  if (!inherits(step, "greg_calibration")) {
    return(list(margin(step, attr(step, "oldweights"))))
  }
  if (step$stage > 0) {
    return(list())
  }
  basis <- as.matrix(Matrix::qr.Q(step$qr))
  if (is.qr(step$qr)) basis <- basis[, seq_len(step$qr$rank), drop = FALSE]
  list(list(fitted = basis * step$w, by = t(basis / nonzero(step$w))))
}

# All the replicates' totals less their centre.
replicate_root <- function(design) {
  weights <- sampling_weights(design)
  factors <- stats::weights(design, "analysis") / replace(weights, weights == 0, 1)
  scales <- design$scale * rep_len(design$rscales, ncol(factors))
  centre <- if (isTRUE(design$mse)) 1 else rowMeans(factors[, scales > 0, drop = FALSE])
  new_root(unname(t(as.matrix(factors - centre)) * sqrt(scales)))
}

# Designs whose variance is a quadratic form in their joint probabilities. What survey leaves of the
# form in a subset has a root only among the rows that are `used`.
quadratic_root <- function(form, used = TRUE) {
  form <- as.matrix(form)
  form[!used, ] <- form[, !used] <- 0
  new_root(t(from_core(rust_symmetric_root(list(x = form)))))
}

two_phase_root <- function(design) {
  if (inherits(design, "twophase")) {
    first <- design$phase1
    second <- staged_root(design$phase2)
    if (!design$samescale) {
      second <- root_after(second, Matrix::Diagonal(x = sqrt(first$sample$prob)))
    }
    drawn <- first$full$fpc$sampsize[design$subset, , drop = FALSE]
    return(stacked_roots(list(staged_root(first$sample, design$usu, drawn), second)))
  }
  forms <- design$dcheck
  used <- is.finite(design$prob)
  if (is.null(design$phase2$postStrata)) {
    return(quadratic_root(forms$full, used))
  }
  stacked_roots(list(
    quadratic_root(forms$full - forms$phase2, used),
    calibrated_root(quadratic_root(forms$phase2), design$phase2$postStrata)
  ))
}

unequal_root <- function(design) {
  unit <- design$dcheck[[1]]$id
  form <- as.matrix(design$dcheck[[1]]$dcheck)
  if (design$variance == "YG") diag(form) <- diag(form) - colSums(form)
  used <- !is.null(design$postStrata) | unique(unit) %in% unit[is.finite(design$prob)]
  root <- root_after(quadratic_root(form, used), indicators(match(unit, unique(unit))))
  calibrated_root(root, design$postStrata)
}

survey_root <- function(design) {
  if (inherits(design, "svyrep.design")) {
    replicate_root(design)
  } else if (inherits(design, c("twophase", "twophase2"))) {
    two_phase_root(design)
  } else if (inherits(design, "pps")) {
    unequal_root(design)
  } else {
    staged_root(design)
  }
}
