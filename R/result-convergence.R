# Whether the chains agree on a result's rows, and what to say when they do not.

# cli bullets if too many rows have not converged, else NULL. Extrapolated rows are judged only
# when there are no others. A result has no `advice` if there is no sampler, or if it took only some
# draws of a fit that has converged.
convergence_notes <- function(x) {
  draws <- attr(x, "draws")
  if (is.null(draws$advice) || nrow(x) == 0 || !all(c("rhat", "ess", "n") %in% names(x))) {
    return(NULL)
  }
  if (dim(draws$own)[1] < 6) {
    return(c("!" = "There are too few draws to tell whether the chains converged.", draws$advice))
  }
  judged <- which(!is.na(x$rhat) & (x$n > 0 | !any(x$n > 0, na.rm = TRUE)))
  limits <- convergence_limits
  failed <- sum(x$rhat[judged] > limits$rhat | x$ess[judged] < limits$ess, na.rm = TRUE)
  if (failed <= limits$share * length(judged)) {
    return(NULL)
  }
  c("!" = sprintf(
    "Not converged: R-hat is above %g or ESS is below %g in %d of %d rows.",
    limits$rhat, limits$ess, failed, length(judged)
  ), draws$advice)
}

warn_unconverged <- function(x) {
  notes <- convergence_notes(x)
  if (!is.null(notes)) {
    names(notes)[1] <- ""
    warn_input(notes, "mixedsurvey_warning_convergence")
  }
}
