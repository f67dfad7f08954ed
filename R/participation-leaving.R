# What predicts leaving a study: a survey-weighted logistic regression on one variable at a time.

leaving_table <- function(panel, held, period, fate, level) {
  schedule <- schedule_strata(sort_interviews(panel, held), period)
  names <- c(names(panel$covariates), names(panel$outcomes))
  values <- group_labels(panel, interview_values(panel, names, held))
  tables <- lapply(names, function(name) {
    at_risk <- which(fate %in% c("returned", "left") & !is.na(values[[name]]))
    x <- leaving_contrasts(values[[name]])[at_risk, , drop = FALSE]
    odds <- leaving_odds(panel, held[at_risk], x, fate[at_risk] == "left", schedule[at_risk])
    margin <- stats::qt((1 + level) / 2, odds$df) * odds$se
    data.frame(
      variable = rep(name, ncol(x)), contrast = colnames(x), odds_ratio = exp(odds$estimate),
      lower = exp(odds$estimate - margin), upper = exp(odds$estimate + margin),
      p_value = 2 * stats::pt(-abs(odds$estimate / odds$se), odds$df)
    )
  })
  do.call(rbind, tables)
}

# A number in units of its SD, or each level of a factor against its commonest. The first level is
# the reference where there are two.
leaving_contrasts <- function(x) {
  if (!is.factor(x)) {
    spread <- stats::sd(x, na.rm = TRUE)
    return(matrix(x / spread, dimnames = list(NULL, paste("per SD of", signif(spread, 3)))))
  }
  reference <- if (nlevels(x) == 2) 1L else which.max(tabulate(x))
  columns <- 1 * outer(as.integer(x), seq_len(nlevels(x))[-reference], "==")
  colnames(columns) <- paste(levels(x)[-reference], "against", levels(x)[reference])
  columns
}

# The log odds ratio of each column of `x`, with its design-based `se` and `df`.
leaving_odds <- function(panel, interviews, x, left, schedule) {
  odds <- list(estimate = rep(NA_real_, ncol(x)), se = rep(NA_real_, ncol(x)), df = NA_real_)
  # A level in which nobody leaves, or everybody, has no odds, and says nothing of the others'.
  open <- schedule %in% intersect(schedule[left], schedule[!left])
  occurs <- function(rows) colSums(x[open & rows, , drop = FALSE] != 0) > 0
  usable <- occurs(left) & occurs(!left)
  rows <- which(open & rowSums(x[, !usable, drop = FALSE] != 0) == 0)
  is_reference <- rowSums(x[rows, , drop = FALSE] != 0) == 0
  if (!any(usable) || all(x %in% 0:1) && length(unique(left[rows][is_reference])) < 2) {
    return(odds)
  }
  if (divides_leavers(x[rows, , drop = FALSE], left[rows], schedule[rows])) {
    return(odds)
  }
  weights <- interview_weights(panel)[interviews[rows]]
  unit <- mean(weights)
  weights <- weights / unit
  trials <- response_trials(seq_along(rows), weights * left[rows], schedule[rows], weights)
  x <- x[rows, usable, drop = FALSE]
  model <- fit_logistic(x, rep(1e4, ncol(x)), trials, tolerance = 1e-8)

  chance <- trial_chances(model, trials)
  variance <- trials$size * chance * (1 - chance)
  x <- x[trials$row, , drop = FALSE]
  means <- rowsum(variance * x, trials$stratum) / c(rowsum(variance, trials$stratum))
  x <- x - means[trials$stratum, , drop = FALSE]
  information <- crossprod(x, variance * x)
  # A variable that the schedule fixes has no odds ratio within it.
  if (any(diag(information) < 1e-8, rcond(information) < 1e-10)) {
    return(odds)
  }
  used <- rows[trials$row]
  scores <- matrix(0, length(panel$person), ncol(x))
  scores[interviews[used], ] <- ((left[used] - chance) * x) %*% solve(information) / unit
  odds$estimate[usable] <- model$coefficients
  df <- design_df(panel, unique(panel$person[interviews[used]]))
  if (df >= 1) {
    odds$df <- df
    odds$se[usable] <- sqrt(diag(interview_covariance(panel, scores)))
  }
  odds
}

# Whether on every schedule those who leave all lie on the same side of those who stay. The odds
# ratio is then infinite.
divides_leavers <- function(x, left, schedule) {
  ends <- function(rows, pick) tapply(x[rows], factor(schedule)[rows], pick)
  above <- function(some) all(ends(some, min) >= ends(!some, max), na.rm = TRUE)
  ncol(x) == 1 && (above(left) || above(!left))
}
