# What predicts leaving a study: a survey-weighted logistic regression on one variable at a time.

leaving_table <- function(panel, level) {
  schedule <- panel$schedule
  due <- which(schedule$still_due > 0 & schedule$is_named)
  stratum <- first_alike(schedule$round[due], schedule$stratum[panel$person[due]])
  names <- c(names(panel$covariates), names(panel$outcomes))
  values <- group_labels(panel, interview_values(panel, names))
  design <- design_errors(panel)
  tables <- lapply(names, function(name) {
    known <- !is.na(values[[name]][due])
    x <- leaving_contrasts(values[[name]])[due[known], , drop = FALSE]
    odds <- leaving_odds(
      panel, design, due[known], x, !schedule$returns[due[known]], stratum[known]
    )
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
leaving_odds <- function(panel, design, interviews, x, left, schedule) {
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
  interviews <- interviews[rows]
  weights <- interview_weights(panel)[interviews]
  fit <- stratified_logistic(
    x[rows, usable, drop = FALSE], left[rows], weights / mean(weights), dense_rank(schedule[rows])
  )
  odds$estimate[usable] <- fit$estimate
  df <- design_df(panel, unique(panel$person[interviews]))
  if (df >= 1 && !anyNA(fit$estimate)) {
    errors <- from_core(rust_total_errors(list(
      sample = list(design = design, interview = interviews, person = panel$person),
      values = fit$influence, total = rep(1L, length(rows)), totals = 1L
    )))
    odds$df <- df
    odds$se[usable] <- sqrt(colSums(errors^2))
  }
  odds
}

# A logistic regression with an intercept for each stratum, which Newton's method eliminates. It
# gives the `estimate`, and each row's weighted `influence` on it.
stratified_logistic <- function(x, y, weights, stratum) {
  share <- (rowsum(weights * y, stratum) / rowsum(weights, stratum))[stratum]
  linear <- stats::qlogis(pmin(pmax(share, 1e-12), 1 - 1e-12))
  estimate <- numeric(ncol(x))
  for (iteration in 1:30) {
    chance <- stats::plogis(linear)
    variance <- weights * pmax(chance * (1 - chance), 1e-12)
    residual <- weights * (y - chance)
    totals <- rowsum(cbind(variance, residual, variance * x), stratum)
    means <- (totals[, -1, drop = FALSE] / totals[, 1])[stratum, , drop = FALSE]
    centred <- x - means[, -1, drop = FALSE]
    information <- crossprod(centred, variance * centred)
    # A variable that the schedule fixes has no odds ratio within it.
    if (any(diag(information) < 1e-8, rcond(information) < 1e-10)) break
    influence <- unname(residual * centred %*% solve(information))
    step <- colSums(influence)
    if (max(abs(step)) < 1e-7) {
      return(list(estimate = estimate, influence = influence))
    }
    move <- means[, 1] + drop(centred %*% step)
    shrink <- max(abs(move) / 4, 1)
    estimate <- estimate + step / shrink
    linear <- linear + move / shrink
  }
  list(estimate = NA_real_)
}

# Whether on every schedule those who leave all lie on the same side of those who stay. The odds
# ratio is then infinite.
divides_leavers <- function(x, left, schedule) {
  ends <- function(rows, pick) tapply(x[rows], factor(schedule)[rows], pick)
  above <- function(some) all(ends(some, min) >= ends(!some, max), na.rm = TRUE)
  ncol(x) == 1 && (above(left) || above(!left))
}
