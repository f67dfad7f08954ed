# Samples of real panels. A sample comes with `holdout`: the interviews of the people who are not
# in the sample, from which its reference is computed.

panel_files <- c(MIXEDSURVEY_NLSY97 = "nlsy97.csv.gz", MIXEDSURVEY_NLSWORK = "nlswork.csv.gz")

has_panel <- function(variable) {
  file.exists(Sys.getenv(variable))
}

read_panel <- function(variable) {
  if (!has_panel(variable)) {
    stop("Set the environment variable ", variable, " to the path of ", panel_files[[variable]])
  }
  utils::read.csv(Sys.getenv(variable), na.strings = c("", "NA"), stringsAsFactors = TRUE)
}

read_nlsy <- function() {
  data <- read_panel("MIXEDSURVEY_NLSY97")
  data$log_wage <- log(pmin(pmax(data$hourly_wage, 1), 200))
  data$weight <- data$weight_1997 / 100
  data
}

nlsy_outcomes <- c(
  married = "binary", children = "count", employment = "nominal", log_wage = "continuous",
  worship = "ordinal"
)

nlsy_applies <- list(log_wage = ~ employment != "none", hourly_wage = ~ employment != "none")

nlsy_survey <- function(data, outcomes, time) {
  covariates <- c("sex", "race", "parent_educ")
  fixed <- c("id", covariates, "oversample", "weight")
  people <- data[!duplicated(data$id), fixed]
  list(
    data = data[c(fixed, time, names(outcomes))],
    design = survey::svydesign(ids = ~1, strata = ~oversample, weights = ~weight, data = people),
    outcomes = outcomes, covariates = covariates, id = "id", time = time, by = "sex",
    applies = nlsy_applies[names(nlsy_applies) %in% names(outcomes)]
  )
}

whole_nlsy <- function(seed, n = NULL) {
  data <- read_nlsy()
  if (!is.null(n)) data <- split_people(data, seed, n)$sample
  outcomes <- c(nlsy_outcomes, in_college = "binary", weeks_not_working = "count")
  nlsy_survey(data, outcomes, "age_months")
}

# The same by whole years of age, with each interview's `year` and the year of birth.
nlsy_by_age <- function(seed, n = NULL) {
  data <- read_nlsy()
  if (!is.null(n)) data <- split_people(data, seed, n)$sample
  outcomes <- c(nlsy_outcomes, in_college = "binary", weeks_not_working = "count")
  survey <- nlsy_survey(data, outcomes, "age")
  survey$data$year <- data$year
  survey$data$born <- stats::ave(data$year - data$age, data$id, FUN = function(x) round(mean(x)))
  utils::modifyList(survey, list(covariates = c(survey$covariates, "born"), by = c("sex", "race")))
}

split_people <- function(data, seed, n) {
  set.seed(seed)
  inside <- data$id %in% sample(unique(data$id), n)
  list(sample = data[inside, ], holdout = data[!inside, ])
}

young_adults <- function() {
  data <- read_nlsy()
  data[data$age %in% 18:29 & !is.na(data$parent_educ), ]
}

# `n` random people aged 18 to 29, each with one random interview in each of the ages 18-21, 22-25
# and 26-29 in which they have any.
thin_nlsy <- function(seed, n) {
  parts <- split_people(young_adults(), seed, n)
  chosen <- parts$sample[sample.int(nrow(parts$sample)), ]
  chosen <- chosen[!duplicated(paste(chosen$id, (chosen$age - 18) %/% 4)), ]
  list(sample = chosen[order(chosen$id, chosen$age), ], holdout = parts$holdout)
}

thinned_nlsy <- function(seed, n = 3000, outcomes = nlsy_outcomes) {
  parts <- thin_nlsy(seed, n)
  c(nlsy_survey(parts$sample, outcomes, "age"), parts["holdout"])
}

# Six thin groups, in which the model has the most to add.
thin_groups_nlsy <- function(seed, n = 900) {
  replace(thinned_nlsy(seed, n), "by", list(c("sex", "race")))
}

# Answers that are hard on a sampler: one that seldom changes, a heaped one, and a long tail.
awkward_nlsy <- function(seed, n = 3000) {
  thinned_nlsy(seed, n, c(
    married = "binary", employment = "nominal", region = "nominal", weeks_not_working = "count",
    hourly_wage = "continuous"
  ))
}

nlsy_roles <- list(
  group = "married", subset = ~ children > 0, adjust = "race", state = "employment", lag = 2
)

nlsy_histories <- function(seed, n = 1200) {
  parts <- split_people(young_adults(), seed, n)
  survey <- nlsy_survey(parts$sample, c(nlsy_outcomes, in_college = "binary"), "age")
  c(survey, parts["holdout"], list(roles = nlsy_roles))
}

# Each person's first interview at each age from 20 to 28, without weights.
yearly_nlsy <- function(seed, n = 1200) {
  data <- read_nlsy()
  data <- droplevels(data[data$age %in% 20:28 & data$race != "mixed", ])
  data <- data[order(data$id, data$year), ]
  data <- data[!duplicated(data[c("id", "age")]), ]
  data$weight <- 1
  outcomes <- c(
    married = "binary", in_college = "binary", children = "count", employment = "nominal"
  )
  parts <- split_people(data[c("id", "age", "sex", "race", "weight", names(outcomes))], seed, n)
  list(
    data = parts$sample, holdout = parts$holdout, outcomes = outcomes,
    covariates = c("sex", "race"), id = "id", time = "age", by = "sex"
  )
}

# Every interview at ages 18 to 29, each with its round's weight.
nlsy_waves <- function(seed, n = 3000) {
  data <- young_adults()
  data$weight <- data$weight_round / 100
  parts <- split_people(data[which(data$weight > 0), ], seed, n)
  survey <- nlsy_survey(parts$sample, nlsy_outcomes, "age")
  survey$design <- survey::svydesign(
    ids = ~id, strata = ~oversample, weights = ~weight, data = survey$data
  )
  c(survey, parts["holdout"], list(varying = c(weights = "keep")))
}

# After each interview a person may leave for good, with a chance that depends on its answers.
dropout_nlsy <- function(seed, n = 4500) {
  parts <- thin_nlsy(seed, n)
  data <- parts$sample
  single <- data$married %in% 0
  parent <- single & (data$children > 0) %in% TRUE
  detached <- single & (data$employment != "full_time" & data$worship <= 2) %in% TRUE
  leaves <- stats::runif(nrow(data)) < stats::plogis(-2 + 2.5 * parent + 1.5 * detached)
  gone <- stats::ave(as.integer(leaves), data$id, FUN = cumsum) - leaves > 0
  c(nlsy_survey(data[!gone, ], nlsy_outcomes, "age"), parts["holdout"])
}

thinned_women <- function(seed, n = 1500) {
  data <- read_panel("MIXEDSURVEY_NLSWORK")
  data <- data[data$age %in% 21:35 & data$race %in% 1:2, ]
  data$id <- data$idcode
  data$weight <- 1
  data$race <- factor(data$race, 1:2, c("white", "black"))
  data$occupation <- cut(data$occ_code, c(0, 2, 4, Inf), c("professional", "clerical", "other"))
  outcomes <- c(
    msp = "binary", union = "binary", hours = "count", ln_wage = "continuous",
    occupation = "nominal"
  )
  covariates <- c("race", "collgrad")
  data <- data[c("id", "weight", "age", covariates, names(outcomes))]
  parts <- split_people(data, seed, n)
  list(
    data = parts$sample[stats::runif(nrow(parts$sample)) < 0.55, ], holdout = parts$holdout,
    outcomes = outcomes, covariates = covariates, id = "id", time = "age", by = "race",
    nonresponse = "ignore"
  )
}

# The whole of plm's panel of young men. It has no holdout, so its seeds are the sampler's alone.
young_men <- function(seed, n = 545) {
  data <- get(utils::data("Males", package = "plm", envir = environment()))
  data$id <- data$nr
  data$weight <- 1
  list(
    data = split_people(data, seed, min(n, 545))$sample,
    outcomes = c(wage = "continuous", union = "binary", married = "binary", health = "binary"),
    covariates = c("ethn", "school"), id = "id", time = "year"
  )
}
