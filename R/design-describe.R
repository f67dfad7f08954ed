# A design in one line of text.

describe_design <- function(panel) {
  if (!panel$weighted) return("Independent people with equal weights")
  kind <- if (is.null(panel$design)) "Independent people" else panel$design$description
  weights <- panel$weights / mean(panel$weights)
  limits <- vapply(signif(range(interview_weights(panel)), 3), format, "", big.mark = big_mark())
  spread <- paste(
    if (has_wave_weights(panel)) "a weight for each interview," else "weights",
    "from", limits[1], "to", limits[2]
  )
  if (limits[1] == limits[2]) spread <- "equal weights"
  effective <- round(length(weights) / mean(weights^2))
  paste0(kind, "; ", spread, "; effective size ", format_count(effective))
}

design_description <- function(design) {
  if (inherits(design, "svyrep.design")) {
    return(paste0(format_count(ncol(design$repweights)), " replicate weights (", design$type, ")"))
  }
  two_phase <- !is.null(design[["phase2"]])
  stage <- if (two_phase) design$phase2 else design
  inside <- is.finite(stage$prob)
  strata <- length(unique(stage$strata[[1]][inside]))
  units <- sum(!duplicated(data.frame(stage$strata[[1]], stage$cluster[[1]])[inside, ]))
  paste(c(
    paste(c(if (two_phase) "Two phases, the second with", format_count(units), "sampling units"),
          collapse = " "),
    if (strata > 1) paste(format_count(strata), "strata"),
    if (NCOL(stage$cluster) > 1) paste(ncol(stage$cluster), "stages"),
    if (inherits(design, "pps") || isTRUE(design$pps)) "unequal probabilities without replacement",
    if (!two_phase && !is.null(stage$fpc$popsize)) "finite population correction",
    if (!is.null(stage$postStrata)) "calibrated"
  ), collapse = ", ")
}
