direct_of <- function(survey, design = clustered_design(survey), ...) {
  direct_associations(survey$data, survey$outcomes, "id", "age", design = design, ...)
}

test_that("estimates are the weighted gammas of each cell's complete interviews", {
  survey <- clustered_survey(300)
  survey$data$score[1:40] <- NA
  direct <- direct_of(survey, by = ~sex)
  expect_s3_class(direct, "mixedsurvey_direct")
  expect_named(direct, c("sex", "time", "var1", "var2", "estimate", "lower", "upper", "se", "n"))
  cells <- split(survey$data[-(1:40), ], ~ age + sex)
  expect_identical(direct$n, unname(vapply(cells, nrow, 1L)))
  gammas <- vapply(cells, function(cell) gk_gamma(cell$score, cell$agrees, cell$weight), 1)
  expect_equal(direct$estimate, unname(gammas))
  women <- direct_of(survey, covariates = "sex", subset = sex == "f", times = 2:3)
  expect_equal(women$se, direct$se[2:3])
})

test_that("standard errors equal survey's delta method for a two by two table", {
  survey <- clustered_survey(400)
  survey$data$score <- as.integer(survey$data$score > 0)
  survey$outcomes[] <- "binary"
  design <- survey::svydesign(~cluster, weights = ~weight, data = survey$data)
  totals <- survey::svytotal(~ interaction(score, agrees), subset(design, age == 2))
  names(totals) <- c("n00", "n10", "n01", "n11")
  expected <- survey::svycontrast(totals, quote(1 - 2 / (1 + n00 * n11 / (n10 * n01))))
  direct <- direct_of(survey, times = 2, level = 0.9)
  expect_equal(direct$estimate, unname(coef(expected)))
  expect_equal(direct$se, as.vector(survey::SE(expected)))
  margin <- qt(0.95, 59) * direct$se / (1 - direct$estimate^2)
  expect_equal(c(direct$lower, direct$upper), tanh(atanh(direct$estimate) + c(-1, 1) * margin))
})

test_that("direct marginals equal svymean, also with two interviews at one time", {
  survey <- clustered_survey(300)
  survey$data$age <- pmin(survey$data$age, 3)
  panel <- suppressMessages(clustered_panel(survey))
  direct <- direct_estimates(panel, subpopulations(panel), 3, "marginal")
  design <- survey::svydesign(~cluster, weights = ~weight, data = survey$data)
  expected <- survey::svymean(~ score + agrees, subset(design, age == 3))
  expect_equal(direct$estimate, unname(coef(expected)))
  expect_equal(direct$se, unname(survey::SE(expected)))
})

test_that("empty, tied and ordered cells and lone answers give NA, not false precision", {
  survey <- clustered_survey(120)
  survey$data <- within(survey$data, {
    agrees[age == 1] <- 0
    agrees[age == 2] <- score[age == 2] > 0
    agrees[age == 3] <- rank(score[age == 3]) == 10
  })
  direct <- direct_of(survey, times = c(1:3, 99))
  expect_identical(direct$estimate[-3], c(NA, 1, NA))
  expect_true(all(is.na(direct[c("lower", "upper", "se")])))
  expect_identical(direct$n[4], 0L)
})

test_that("a fit gives the same table as its data", {
  arguments <- run_arguments()[c("data", "outcomes", "id", "time", "covariates", "weights")]
  expect_equal(
    direct_associations(run_fit(), by = "sex"),
    do.call(direct_associations, c(arguments, by = "sex"))
  )
})

test_that("bad requests are refused", {
  survey <- clustered_survey(120)
  expect_error(direct_associations(survey$data), class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, level = 95), class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, grouping = "sex"), class = "mixedsurvey_error_argument")
  survey$outcomes <- survey$outcomes[1]
  expect_error(direct_of(survey), class = "mixedsurvey_error_single_outcome")
})
