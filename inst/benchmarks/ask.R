# The questions that the benchmarks ask of a fit.

# Each is a list of arguments of associations(), or with the measure "marginal" of marginals().
# A survey's `roles` say which of its columns fill the conditional, adjusted and lagged ones.
survey_questions <- function(survey) {
  by <- survey$by
  roles <- survey$roles
  list(
    gammas = list(by = by),
    marginals = list(measure = "marginal", by = by),
    odds_ratios = list(measure = "odds_ratio", by = by),
    kendall = list(measure = "kendall", by = by),
    spearman = list(measure = "spearman", by = by),
    gammas_by_outcome = list(by = roles$group),
    gammas_in_subset = list(by = by, subset = roles$subset),
    marginals_by_outcome = list(measure = "marginal", by = roles$group),
    adjusted_odds_ratios = list(measure = "odds_ratio", by = by, adjust = roles$adjust),
    adjusted_marginals = list(measure = "marginal", by = roles$group, adjust = roles$adjust),
    lagged_gammas = list(lag = roles$lag),
    transitions = list(measure = "marginal", by = roles$state, lag = 1)
  )
}

question_of <- function(survey, name) {
  utils::modifyList(list(measure = "gamma"), survey_questions(survey)[[name]])
}

# The package's result. Arguments that the installed version lacks are left out if they only
# choose the population.
ask <- function(fit, survey, name, ...) {
  arguments <- c(question_of(survey, name), list(times = survey$times, ...))
  fun <- if (arguments$measure == "marginal") mixedsurvey::marginals else mixedsurvey::associations
  if (arguments$measure %in% c("marginal", "gamma")) arguments$measure <- NULL
  arguments$nonresponse <- survey$nonresponse
  arguments[setdiff(c("nonresponse", "calibrate"), names(formals(fun)))] <- NULL
  quietly(do.call(function(...) fun(fit, ...), arguments))
}

# The saved result of a task's fit as `value`, with the `seconds` that it took.
answer <- function(task, name, ...) {
  extra <- list(...)
  remember_own(task, "answers", c(name, paste0(names(extra), unlist(extra))), {
    fit <- task$fitted$value
    survey <- task$survey
    timed(ask(fit, survey, name, cores = task$settings$cores, ...))
  })
}
