# The degrees of freedom of a design, and of any group in it.

#' `survey::degf()` of the subset that holds some people
#'
#' @param people Indices of people, or `NULL` for the whole design.
#' @noRd
design_df <- function(panel, people = NULL) {
  link <- panel$design
  if (is.null(link)) return(max(length(unique(people %||% seq_along(panel$weights))) - 1, 0))
  if (is.null(people)) return(link$df)
  rows <- link$rows[link$person %in% people]
  if (length(rows) == 0) return(0)
  design <- link$survey
  if (inherits(design, "svyrep.design")) {
    # A number that the user gave holds for every group that has any variance between replicates.
    if (has_given_df(design)) return(link$df * replicate_df(design, rows, 1))
    return(replicate_df(design, rows, link$df))
  }
  stage <- design[["phase2"]] %||% design
  count <- function(units) length(unique(unclass(units[[1]])[rows]))
  max(count(stage$cluster) - count(stage$strata), 0)
}

has_given_df <- function(design) {
  !is.null(attr(design[["degf"]], "set-by-user"))
}

#' A design whose degrees of freedom have survey's mark if they can only be the user's
#'
#' Older versions of survey have no such mark. A number below the rank may be one that survey left
#' behind when weights were trimmed, and serves as a cap.
#' @noRd
mark_given_df <- function(design) {
  df <- design[["degf"]]
  if (!inherits(design, "svyrep.design") || is.null(df) || has_given_df(design)) return(design)
  if (replicate_df(design, seq_along(unlist(design$pweights)), df) < df) {
    design$degf <- structure(df, "set-by-user" = TRUE)
  }
  design
}

#' The rank of some rows of the replicate weights, less one
#'
#' A few of the rows usually reach `most`, the whole design's. Otherwise rows that are multiples of
#' each other, as those of one sampling unit are, are merged before the decomposition.
#' @noRd
replicate_df <- function(design, rows, most) {
  df <- function(weights) max(qr(weights, tol = 1e-5)$rank - 1, 0)
  few <- 4 * ncol(design$repweights)
  if (length(rows) > few) {
    spread <- rows[round(seq(1, length(rows), length.out = few))]
    if (df(replicate_rows(design, spread)) >= most) return(most)
  }
  weights <- replicate_rows(design, rows)
  size <- sqrt(rowSums(weights^2))
  direction <- signif(drop(weights %*% (2 + sin(seq_len(ncol(weights))^2))) / size, 12)
  first <- match(direction, direction)
  kept <- unique(first)
  stretch <- sqrt(drop(rowsum(size^2, first))) / pmax(size[kept], .Machine$double.xmin)
  min(df(weights[kept, , drop = FALSE] * stretch), most)
}

#' Some rows of `weights(design, "analysis")`
#' @noRd
replicate_rows <- function(design, rows) {
  replicates <- design$repweights
  weights <- if (inherits(replicates, "repweights_compressed")) {
    replicates$weights[replicates$index[rows], , drop = FALSE]
  } else {
    as.matrix(replicates)[rows, , drop = FALSE]
  }
  if (design$combined.weights) weights else weights * as.double(unlist(design$pweights))[rows]
}
