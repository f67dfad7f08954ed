test_that("each rule settles a changing value in time order, passing over missing ones", {
  rows <- list(person = c(1, 1, 1, 1, 1, 2), time = c(5, 2, 1, 3, 4, 1), keys = c("a", "b"))
  settle <- function(rule) suppressMessages(settle_values(c(9, 1, NA, 3, 3, NA), rows, rule, "x"))
  expect_identical(
    lapply(c("first", "last", "mode", "mean"), settle), list(c(1, NA), c(9, NA), c(3, NA), c(4, NA))
  )
})

test_that("a changing covariate is refused until a rule settles it", {
  data <- changed_survey(race = replace(race, 6, "d"))
  expect_refusal(loud_panel(data), "race", "99992", "varying")
  expect_refusal(loud_panel(data, varying = "mean"), "no mean")
  expect_message(panel <- loud_panel(data, varying = c(race = "first")), "1 person")
  expect_identical(panel$covariates, loud_panel()$covariates)
  expect_identical(as.character(quiet_panel(data, varying = "last")$covariates$race[2]), "d")
})

test_that("covariates of every type are read", {
  data <- changed_survey(born = as.Date("2000-01-01") + id %% 100, grade = ordered(stratum))
  expect_message(panel <- loud_panel(data, covariates = c("stratum", "born", "grade")), "quantity")
  expect_identical(
    lapply(panel$covariates, class),
    list(stratum = "numeric", born = "numeric", grade = c("ordered", "factor"))
  )
  expect_length(levels(loud_panel(changed_survey(race = factor(id %% 21)))$covariates$race), 21)
  expect_s3_class(loud_panel(covariates = c(stratum = "nominal"))$covariates$stratum, "factor")
})

test_that("a constant or wholly missing covariate is left out with a warning", {
  expect_warning(panel <- loud_panel(changed_survey(sex = "male")), "the same")
  expect_named(panel$covariates, c("race", "income"))
  expect_warning(loud_panel(changed_survey(income = NA)), "missing")
})

test_that("a covariate that changes is first offered as an outcome", {
  for (varying in list("error", "keep", c(job = "keep"))) {
    error <- expect_error(
      loud_panel(outcomes = tidy_types[1], covariates = "job", varying = varying),
      class = "mixedsurvey_error_varying"
    )
    expect_match(error$body[names(error$body) == "i"][1], "outcomes")
  }
})
