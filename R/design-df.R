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
  if (inherits(design, "svyrep.design")) return(replicate_df(design, rows, link$df))
  stage <- design[["phase2"]] %||% design
  count <- function(units) length(unique(unclass(units[[1]])[rows]))
  max(count(stage$cluster) - count(stage$strata), 0)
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
