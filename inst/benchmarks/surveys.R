# The benchmark surveys: simulated ones with their truth, and NLSY97 with its reference.

benchmark_names <- c("case1", "case2", "case3", "nlsy", "cohort", "cohort_schools")

# A list in the shape of simulate_cohort()'s. `n` overrides the number of people. With `truth`,
# it also holds `baseline`: the direct and pooled estimates that score() compares with.
benchmark_data <- function(name, seed, n = NULL, truth = TRUE) {
  name <- match.arg(name, benchmark_names)
  arguments <- c(list(seed = seed, truth = truth), if (!is.null(n)) list(n = n))
  survey <- switch(name,
    nlsy = do.call(thinned_nlsy, arguments),
    cohort = do.call(mixedsurvey::simulate_cohort, arguments),
    cohort_schools = do.call(mixedsurvey::simulate_cohort, c(arguments, school_effect = 0.8)),
    do.call(mixedsurvey::simulate_paper_case, c(arguments, case = match(name, benchmark_names)))
  )
  survey$name <- name
  if (truth) {
    survey$baseline <- baseline_gammas(survey)
  }
  survey
}

# Calls a function that takes a survey, such as fit_mixed_survey(), on a benchmark survey.
with_survey <- function(survey, fun, ...) {
  fun(
    survey$data,
    outcomes = survey$outcomes, id = survey$id, time = survey$time,
    covariates = survey$covariates, design = survey$design, ...
  )
}

has_nlsy <- function() {
  file.exists(Sys.getenv("MIXEDSURVEY_NLSY97"))
}

read_nlsy <- function() {
  if (!has_nlsy()) {
    stop("Set the environment variable MIXEDSURVEY_NLSY97 to the path of nlsy97.csv.gz.")
  }
  data <- utils::read.csv(
    Sys.getenv("MIXEDSURVEY_NLSY97"),
    na.strings = c("", "NA"), stringsAsFactors = TRUE
  )
  data$log_wage <- log(pmin(pmax(data$hourly_wage, 1), 200))
  data$weight <- data$weight_1997 / 100
  data
}

nlsy_survey <- function(data, outcomes, time) {
  covariates <- c("sex", "race", "parent_educ")
  fixed <- c("id", covariates, "oversample", "weight")
  people <- data[!duplicated(data$id), fixed]
  list(
    data = data[c(fixed, time, names(outcomes))],
    design = survey::svydesign(ids = ~1, strata = ~oversample, weights = ~weight, data = people),
    outcomes = outcomes, covariates = covariates, id = "id", time = time, by = "sex"
  )
}

nlsy_outcomes <- c(
  married = "binary", children = "count", employment = "nominal", log_wage = "continuous",
  worship = "ordinal"
)

whole_nlsy <- function() {
  outcomes <- c(nlsy_outcomes, in_college = "binary", weeks_not_working = "count")
  nlsy_survey(read_nlsy(), outcomes, "age_months")
}

# Random people, each with one random interview in each of the ages 18-21, 22-25 and 26-29 in
# which they have any. The reference is the weighted gamma over everybody's interviews.
thinned_nlsy <- function(seed, n = 3000, truth = TRUE) {
  data <- read_nlsy()
  data <- data[data$age %in% 18:29 & !is.na(data$parent_educ), ]
  set.seed(seed)
  chosen <- data[data$id %in% sample(unique(data$id), n), ]
  chosen <- chosen[sample.int(nrow(chosen)), ]
  chosen <- chosen[!duplicated(paste(chosen$id, (chosen$age - 18) %/% 4)), ]
  survey <- nlsy_survey(chosen[order(chosen$id, chosen$age), ], nlsy_outcomes, "age")
  if (truth) {
    rows <- expand.grid(time = 18:29, sex = unique(data$sex))
    rows <- merge(variable_pairs(survey), rows)[c("sex", "time", "var1", "var2")]
    rows <- rows[!(rows$var1 == "employment:none" & rows$var2 == "log_wage"), ]
    survey$truth <- cbind(rows, gamma = window_gammas(data, survey, rows))
  }
  survey
}
