# Whether the chains agree on a result's rows, and what to say when they do not.

convergence_limits <- list(rhat = 1.05, ess = 100, share = 0.05)

# Rank-normalised R-hat and bulk ESS of each quantity in an array [draw, chain, quantity].
draws_convergence <- function(values) {
  diagnostics <- vapply(seq_len(dim(values)[3]), function(k) {
    x <- matrix(values[, , k], nrow = dim(values)[1])
    if (nrow(x) < 6 || !all(is.finite(x))) {
      return(c(NA_real_, NA_real_))
    }
    # posterior warns whenever it caps the ESS of antithetic draws, which is harmless here.
    c(posterior::rhat(x), suppressWarnings(posterior::ess_bulk(x)))
  }, numeric(2))
  data.frame(rhat = diagnostics[1, ], ess = diagnostics[2, ])
}

# cli bullets if too many rows have not converged, else NULL. Extrapolated rows are judged only
# when there are no others.
convergence_notes <- function(x) {
  draws <- attr(x, "draws")
  if (is.null(draws) || nrow(x) == 0 || !all(c("rhat", "ess", "n") %in% names(x))) {
    return(NULL)
  }
  if (dim(draws$values)[1] < 6) {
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
