# Calibrations for nonresponse. One routine in the core serves them all: in each step, such as a
# round, those who are present take on the weight of like people who are absent.

# The most terms in a step.
most_terms <- c(attendance = 64L, answers = 32L)

#' @param trials A list with each row's `step` (NA if it is not at risk), `stratum`, `weight`, and
#'   whether it is `present`; and whether each stratum `keeps_total`.
#' @return For each row, the `odds` of absence and the `factor` of its weight if it is present; and
#'   the terms that each step `used`.
#' @noRd
calibrate <- function(trials, terms, most, cores, carrier = NULL) {
  request <- c(trials, list(terms = unname(terms), most = most, carrier = carrier, cores = cores))
  found <- from_core(rust_calibrate(request))
  colnames(found$used) <- names(terms)
  found
}

new_trials <- function(step, stratum, present, weight, keeps_total = TRUE) {
  list(
    step = as.integer(step), stratum = as.integer(stratum), present = as.integer(present),
    weight = as.double(weight), keeps_total = keeps_total
  )
}

#' A calibration, with all that its effect on variances depends on
#'
#' @param known For each row, the interview up to which its history is known.
#' @param source,row The interview to which each row's error belongs, and each interview's row.
#' @param cumulative Whether a factor holds for all the person's later interviews.
#' @param counts_itself Whether a present row stands for itself, besides its odds.
#' @noRd
new_calibration <- function(trials, found, known, source = seq_along(known), row = source,
                            cumulative = FALSE, counts_itself = TRUE) {
  active <- seq_along(known)
  active[is.na(trials$step) | found$odds == 0] <- NA
  c(trials, found, list(
    known = known, source = source, row = active[row],
    cumulative = cumulative, counts_itself = counts_itself
  ))
}

# NULL stands for a calibration in which nobody was absent.
if_any_absent <- function(trials, calibration) {
  at_risk <- trials$present[!is.na(trials$step)]
  if (any(at_risk == 0L) && any(at_risk == 1L)) calibration
}

# The factor of each of some `count` interviews.
interview_factors <- function(calibration, person, factor = calibration$factor) {
  if (is.null(calibration)) {
    return(rep(1, length(person)))
  }
  factor <- factor[calibration$row]
  factor[is.na(factor)] <- 1
  if (!calibration$cumulative) {
    return(factor)
  }
  earlier <- cumsum(log(factor)) - log(factor)
  exp(earlier - earlier[match(person, person)])
}

# What the estimator takes, for observations whose factors are those of the interviews `at`. The
# history of the `outcome` that is averaged shows how much the calibration gains.
as_adjustment <- function(calibration, at, history, outcome = NULL) {
  terms <- history_terms(history, outcome, calibration$known)
  terms <- terms[intersect(names(terms), colnames(calibration$used))]
  for (name in names(terms)) terms[[name]]$used <- calibration$used[, name]
  c(calibration, list(at = at, terms = unname(terms)))
}
