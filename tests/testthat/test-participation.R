types <- c(smokes = "binary", drinks = "binary")

smooth_participation <- function(data, outcomes = types, ...) {
  participation(suppressMessages(
    fit_mixed_survey(data, outcomes, "id", "age", "urban", method = "smooth", ...)
  ))
}

data <- waves_of_answers(1000)
data <- until_leaving(data, data$chance < 0.1 + 0.2 * data$smokes)
data$last <- !duplicated(data$id, fromLast = TRUE)
data$died <- ifelse(data$last & data$age < 4 & data$id %% 3 == 0, data$age + 0.5, NA)
data$drinks[data$chance > 0.9] <- NA
data <- transform(data, weight = 1 + id %% 4, area = id %% 40)
design <- survey::svydesign(~area, weights = ~weight, data = data[data$age == 1, ])
sample <- smooth_participation(data, design = design, exit = "died")
left <- data$last & data$age < 4 & is.na(data$died)

test_that("people are counted by time, by answer and by how they ended", {
  by_age <- function(x) as.vector(tapply(x, data$age, sum))
  expect_identical(
    unlist(sample$people),
    c(completed = sum(data$age == 4), left = sum(left), exited = sum(!is.na(data$died)))
  )
  expect_identical(sample$times$interviews, tabulate(data$age))
  expect_identical(sample$times$left, by_age(left))
  expect_equal(sample$times$effective, by_age(data$weight)^2 / by_age(data$weight^2))
  expect_identical(sample$answers$answered[5:8], by_age(!is.na(data$drinks)))
  expect_identical(smooth_participation(data)$people$left, sum(data$last & data$age < 4))
})

test_that("the odds of leaving are svyglm()'s, among those who lived", {
  risks <- survey::svydesign(~area, weights = ~weight, data = cbind(data, left))
  risks <- subset(risks, age < 4 & is.na(died))
  for (name in c("urban", "smokes", "drinks")) {
    formula <- reformulate(c(name, "factor(age)"), "left")
    reference <- coef(summary(survey::svyglm(formula, risks, family = quasibinomial())))[2, ]
    own <- sample$leaving[sample$leaving$variable == name, ]
    expect_equal(log(own$odds_ratio), reference[[1]], tolerance = 1e-4)
    expect_equal(log(own$upper / own$odds_ratio) / qt(0.975, 39), reference[[2]], tolerance = 1e-4)
  }
})

test_that("a kind of person who never leaves has no odds ratio, and spoils no other", {
  data$kind <- ifelse(!data$last & data$chance > 0.95, "c", c("a", "a", "b")[1 + data$area %% 3])
  leaving <- smooth_participation(data, c(types, kind = "nominal"))$leaving
  expect_identical(is.na(leaving$upper[leaving$variable == "kind"]), c(FALSE, TRUE))
})

test_that("the weights' cost is that of the weights that results use, also at the worst time", {
  weights <- weights(answers_fit(data, design = design, exit = "died"))
  kish <- function(x) c(tapply(x, data$age, function(x) sum(x)^2 / sum(x^2)))
  factors <- weights / data$weight
  kept <- kish(weights) / kish(data$weight)
  own <- sample$weights[1, ]
  expect_equal(own$highest, max(factors / ave(factors, data$age)))
  expect_equal(own$kept, sum(kish(weights)) / sum(kish(data$weight)))
  expect_equal(c(own$least_kept, own$worst_time), c(min(kept), which.min(kept)), ignore_attr = TRUE)
  expect_lt(own$kept, 0.99)
})

test_that("without the wave, a cohort by age is not said to have left", {
  cohort <- transform(data, wave = age, age = age + id %% 5)
  unknown <- smooth_participation(cohort)
  expect_all(is.na(unlist(unknown$people)))
  expect_output(print(unknown), "cannot be told")
  expect_length(unique(layer_rows(plot(unknown), "GeomPoint")[[1]]$colour), 2)
  expect_refusal(plot(unknown, "leaving"), "wave")
  known <- smooth_participation(cohort, wave = "wave")
  expect_identical(known$people$completed, sum(cohort$wave == 4))
  expect_identical(sum(known$times$left), sum(cohort$last & cohort$wave < 4))
})

test_that("it prints and plots, also where nobody leaves or there is one wave", {
  expect_output(print(sample), paste(sum(left), "left, .* exited.*Odds of leaving"))
  for (type in c("times", "answers", "leaving")) {
    expect_no_warning(ggplot2::ggplot_build(plot(sample, type)))
  }
  for (waves in 1:2) {
    whole <- smooth_participation(waves_of_answers(100, waves))
    expect_output(print(whole), "100 completed, 0 left")
    expect_no_warning(ggplot2::ggplot_build(plot(whole)))
    expect_error(plot(whole, "leaving"), "too few people left")
  }
})

test_that("it is the same with a model, and refuses what is not a fit", {
  fit <- ignoring_convergence(fit_mixed_survey(
    data, types, "id", "age", "urban", design,
    chains = 1, warmup = 2, iter = 2, thin = 1, seed = 1, exit = "died"
  ))
  expect_identical(participation(fit), sample)
  expect_error(participation(data), class = "mixedsurvey_error_fit")
})

test_that("a number that decides who leaves has no odds ratio", {
  data <- waves_survey(200, 2)
  data$born <- 1950 + data$id %% 10
  data$a <- with_seed(1, yes_no(data, 0))
  fit <- smooth_survey(data[data$time == 1 | data$born < 1957, ], "a", c(born = "continuous"))
  expect_identical(is.na(participation(fit)$leaving$odds_ratio), c(TRUE, FALSE))
})
