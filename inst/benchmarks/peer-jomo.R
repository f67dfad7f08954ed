# What an analyst would do today: multilevel imputation with jomo, then the weighted direct gamma.

# A random intercept for each person. Counts are imputed on the log scale, and counts and ordinal
# answers are rounded back to their range.
jomo_imputations <- function(survey, burn, between, m) {
  data <- survey$data
  types <- survey$outcomes
  answers <- data[names(types)]
  answers[types == "binary"] <- lapply(answers[types == "binary"], factor)
  answers[types == "count"] <- log1p(answers[types == "count"])
  fixed <- lapply(data[survey$covariates], function(x) addNA(droplevels(x), ifany = TRUE))
  fixed <- cbind(list2DF(fixed), time = data[[survey$time]], weight = data$weight)
  predictors <- stats::model.matrix(~ . - time - weight + poly(time, 3) + log(weight), fixed)
  imputed <- jomo::jomo(
    answers,
    X = as.data.frame(predictors), clus = data[survey$id],
    nburn = burn, nbetween = between, nimp = m, output = 0
  )
  lapply(seq_len(m), function(k) {
    data[names(types)] <- lapply(names(types), function(name) {
      values <- imputed[imputed$Imputation == k, name]
      switch(types[[name]],
        count = pmax(round(expm1(values)), 0),
        ordinal = pmin(pmax(round(values), 1), max(data[[name]], na.rm = TRUE)),
        values
      )
    })
    data
  })
}

# jomo's default is 5,000 sweeps in all. A shorter run gives the time of that by proportion.
jomo_performance <- function(task, sweeps, m = 5) {
  survey <- task$survey
  rows <- baseline_rows(task, "gammas")
  set.seed(1)
  step <- max(sweeps %/% m, 2)
  completed <- timed(jomo_imputations(survey, step, step, m))
  gammas <- do.call(cbind, lapply(completed$value, function(data) {
    matching_rows(rows, direct_rows(data, survey, question_of(survey, "gammas")), survey$by)$value
  }))
  data.frame(
    data = survey$name, people = nrow(survey$design), sweeps = as.integer(step * m),
    seconds = completed$seconds, seconds_for_default_sweeps = completed$seconds * 5000 / (step * m),
    error = net_error(rows, rowMeans(gammas, na.rm = TRUE)),
    direct_error = net_error(rows, rows$direct)
  )
}
