# Regressions and quantiles of real histories, beside those of the survey package.
#
#   Rscript regressions.R [--parts=constant,ordinal,within,response,quantiles] [--seeds=101:103]
#                         [--surveys=yearly_histories,nlsy_histories]
#
# Parts:
#   constant   constant terms, against svyglm() with a dummy for each age
#   ordinal    the same for an ordinal response, against svyolr()
#   within     a constant linear term within people, against fixed effects of person and age
#   response   risk differences at each age and over all ages, against svypredmeans()
#   quantiles  quartiles of the wage at each age, against svyquantile()
#
# Nonresponse is ignored, as the peers ignore it. designs.R has the coverage of all of these.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

# The design of those interviews that have all of a formula's variables.
interview_design <- function(data, formula) {
  data <- data[stats::complete.cases(data[all.vars(formula)]), ]
  strata <- if (!is.null(data$oversample)) ~oversample
  survey::svydesign(~id, strata = strata, weights = ~weight, data = data)
}

with_ages <- function(formula) {
  stats::update(formula, . ~ . + factor(age))
}

# The rows of a result, beside the peer's `value` and `se` for each.
compare <- function(rows, found, value, se) {
  data.frame(rows, gap = abs(found$estimate - value) / se, width = interval_se(found) / se)
}

constant_terms <- function(fit, formula, peer, ...) {
  found <- regressions(fit, formula, constant = ~., nonresponse = "ignore", times = 24, ...)
  terms <- grep("Intercept|factor\\(age|[|]", names(stats::coef(peer)), value = TRUE, invert = TRUE)
  found <- as.data.frame(found)[match(terms, found$term), ]
  compare("terms", found, stats::coef(peer)[terms], sqrt(diag(stats::vcov(peer)))[terms])
}

constant_scores <- function(fit, data) {
  formulas <- Filter(function(formula) all(all.vars(formula) %in% names(data)), list(
    quasibinomial = married ~ children + employment + sex + race,
    quasipoisson = children ~ married + in_college + sex + race,
    gaussian = log_wage ~ married + children + sex + race
  ))
  do.call(rbind, Map(function(family, formula) {
    peer <- survey::svyglm(with_ages(formula), interview_design(data, formula), family = family)
    constant_terms(fit, formula, peer)
  }, names(formulas), formulas))
}

ordinal_scores <- function(fit, data) {
  if (is.null(data$worship)) {
    return(NULL)
  }
  formula <- worship ~ married + children + sex
  data$worship <- ordered(data$worship)
  peer <- survey::svyolr(with_ages(formula), interview_design(data, formula))
  constant_terms(fit, formula, peer, family = "ordinal")
}

# A person's weight is fixed, so taking off their plain means removes their effect.
within_scores <- function(fit, data) {
  response <- intersect(c("log_wage", "children"), names(data))[1]
  formula <- stats::reformulate("married", response)
  data <- interview_design(data, formula)$variables
  centre <- function(x) x - stats::ave(x, data$id)
  data$change <- centre(data[[response]])
  data$terms <- apply(stats::model.matrix(~ married + factor(age), data)[, -1], 2, centre)
  peer <- survey::svyglm(change ~ 0 + terms, interview_design(data, formula))
  found <- regressions(
    fit, formula,
    within = ~married, family = "gaussian", constant = ~., nonresponse = "ignore", times = 24
  )
  found <- found[found$term == "married (within)", ]
  compare("terms", found, stats::coef(peer)[1], survey::SE(peer)[1])
}

response_scores <- function(fit, data) {
  formula <- married ~ in_college + children + sex
  ages <- 20:25
  data <- data[data$age %in% ages, ]
  peer <- function(others, rows) {
    design <- interview_design(data[rows, ], formula)
    model <- do.call(survey::svyglm, list(others, design, family = "quasibinomial"))
    gap <- survey::svycontrast(survey::svypredmeans(model, ~in_college, 0:1), c(-1, 1))
    c(stats::coef(gap), survey::SE(gap))
  }
  each <- vapply(ages, function(age) peer(married ~ children + sex, data$age == age), numeric(2))
  pooled <- peer(married ~ (children + sex) * factor(age), TRUE)
  found <- regressions(fit, formula, scale = "response", nonresponse = "ignore", times = ages)
  found <- found[found$term == "in_college", ]
  rbind(
    compare("ages", found, each[1, ], each[2, ]),
    compare("average", averages(found), pooled[1], pooled[2])
  )
}

quantile_scores <- function(fit, data) {
  if (is.null(data$log_wage)) {
    return(NULL)
  }
  probs <- c(0.25, 0.5, 0.75)
  design <- interview_design(data, ~log_wage)
  peer <- do.call(rbind, lapply(18:29, function(time) {
    value <- survey::svyquantile(~log_wage, design[design$variables$age == time, ], probs)
    data.frame(time, prob = probs, value = stats::coef(value), se = survey::SE(value))
  }))
  found <- marginals(fit, variables = "log_wage", probs = probs, nonresponse = "ignore")
  both <- merge(peer, as.data.frame(found))
  compare("ages", both, both$value, both$se)
}

parts <- list(
  constant = constant_scores, ordinal = ordinal_scores, within = within_scores,
  response = response_scores, quantiles = quantile_scores
)
histories <- c("yearly_histories", "nlsy_histories")
settings <- benchmark_settings(parts = names(parts), surveys = histories, method = "smooth")
check_among(settings$parts, names(parts), "parts")
check_among(settings$surveys, histories, "surveys")

tasks <- task_grid(settings$surveys, settings$seeds)
rows <- stack_runs(tasks, Map(function(name, seed) {
  survey <- benchmark_survey(name, seed, settings$n)
  fit <- fit_survey(survey, settings, method = settings$method, seed = seed)
  data <- applicable_answers(survey$data, survey)
  do.call(rbind, lapply(settings$parts, function(part) {
    scores <- quietly(parts[[part]](fit, data))
    if (!is.null(scores)) cbind(part, scores)
  }))
}, tasks$data, tasks$seed))

print_table(
  "Gaps from the survey package in its standard errors, and ratios of standard errors",
  summarise_runs(rows, c("data", "part", "rows"), function(part) {
    data.frame(
      count = nrow(part), unanswered = sum(is.na(part$gap)),
      largest_gap = max(part$gap, na.rm = TRUE),
      within_one = percent(mean((part$gap <= 1) %in% TRUE)),
      least_ratio = min(part$width, na.rm = TRUE), largest_ratio = max(part$width, na.rm = TRUE)
    )
  })
)
