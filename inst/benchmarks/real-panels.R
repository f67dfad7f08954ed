# Samples of two real panels. Each comes with `holdout`: the interviews of the people who are not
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

nlsy_survey <- function(data, outcomes, time) {
  covariates <- c("sex", "race", "parent_educ")
  fixed <- c("id", covariates, "oversample", "weight")
  people <- data[!duplicated(data$id), fixed]
  list(
    data = data[c(fixed, time, names(outcomes))],
    design = survey::svydesign(ids = ~1, strata = ~oversample, weights = ~weight, data = people),
    outcomes = outcomes, covariates = covariates, id = "id", time = time, by = "sex",
    applies = list(log_wage = ~ employment != "none")
  )
}

whole_nlsy <- function() {
  outcomes <- c(nlsy_outcomes, in_college = "binary", weeks_not_working = "count")
  nlsy_survey(read_nlsy(), outcomes, "age_months")
}

# `n` random people aged 18 to 29, each with one random interview in each of the ages 18-21, 22-25
# and 26-29 in which they have any.
thin_nlsy <- function(seed, n) {
  data <- read_nlsy()
  data <- data[data$age %in% 18:29 & !is.na(data$parent_educ), ]
  set.seed(seed)
  inside <- data$id %in% sample(unique(data$id), n)
  chosen <- data[inside, ][sample.int(sum(inside)), ]
  chosen <- chosen[!duplicated(paste(chosen$id, (chosen$age - 18) %/% 4)), ]
  list(sample = chosen[order(chosen$id, chosen$age), ], holdout = data[!inside, ])
}

thinned_nlsy <- function(seed, n = 3000) {
  parts <- thin_nlsy(seed, n)
  c(nlsy_survey(parts$sample, nlsy_outcomes, "age"), parts["holdout"])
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
  set.seed(seed)
  inside <- data$id %in% sample(unique(data$id), n)
  list(
    data = data[inside & stats::runif(nrow(data)) < 0.55, ], holdout = data[!inside, ],
    outcomes = outcomes, covariates = covariates, id = "id", time = "age", by = "race",
    nonresponse = "ignore"
  )
}
