# The benchmark surveys.
#
# A survey is a list with the arguments of a fit (`data`, `outcomes`, `id`, `time`, `covariates`,
# and any `design`, `applies` and `varying`) and of its queries (`by`, and any `times` and
# `nonresponse`). Its data has a column `weight`. Its reference is an exact `truth` and
# `marginals`, or a `holdout`, or else the large population of panel_population().

survey_makers <- list(
  dropout = function(...) dropout_nlsy(...),
  nlsy = function(...) thinned_nlsy(...),
  women = function(...) thinned_women(...),
  nlsy_waves = function(...) nlsy_waves(...),
  household = function(...) household_panel(...),
  case1 = function(...) mixedsurvey::simulate_paper_case(1, ...),
  case2 = function(...) mixedsurvey::simulate_paper_case(2, ...),
  case3 = function(...) mixedsurvey::simulate_paper_case(3, ...),
  cohort = function(...) mixedsurvey::simulate_cohort(...),
  cohort_schools = function(...) mixedsurvey::simulate_cohort(..., school_effect = 0.8),
  cohort_small = function(seed, n = 3000) {
    replace(mixedsurvey::simulate_cohort(n, seed, truth = FALSE), "by", NULL)
  },
  cohort_tenfold = function(seed, n = 12288) {
    mixedsurvey::simulate_cohort(10 * n, seed, truth = FALSE)
  },
  histories = function(...) histories_panel(...),
  nlsy_histories = function(...) nlsy_histories(...),
  yearly_histories = function(...) yearly_nlsy(...),
  nlsy_thin_groups = function(...) thin_groups_nlsy(...),
  nlsy_awkward = function(...) awkward_nlsy(...),
  nlsy_whole = function(...) whole_nlsy(...),
  nlsy_by_age = function(...) nlsy_by_age(...),
  males = function(...) young_men(...)
)

# `n` overrides the number of people.
benchmark_survey <- function(name, seed, n = NULL) {
  survey <- do.call(survey_makers[[name]], c(list(seed = seed), if (length(n) > 0) list(n = n)))
  survey$name <- name
  survey
}

has_survey <- function(name) {
  if (name %in% c("dropout", "yearly_histories") || startsWith(name, "nlsy")) {
    return(has_panel("MIXEDSURVEY_NLSY97"))
  }
  switch(name,
    women = has_panel("MIXEDSURVEY_NLSWORK"),
    males = nzchar(system.file(package = "plm")),
    TRUE
  )
}

# Calls a function that takes a survey, such as fit_mixed_survey(), on a benchmark survey.
with_survey <- function(survey, fun, ...) {
  call <- function(...) {
    fun(
      survey$data,
      outcomes = survey$outcomes, id = survey$id, time = survey$time,
      covariates = survey$covariates, design = survey$design, ...
    )
  }
  if (knows_applies()) {
    return(call(applies = survey$applies, varying = survey$varying %||% "error", ...))
  }
  call(varying = c(weights = "mean"), ...)
}
