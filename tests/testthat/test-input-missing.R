flagged <- function(x, categorical = FALSE) {
  values <- sort(unique(x))
  values[likely_number_codes(values, tabulate(match(x, values)), categorical)]
}

test_that("codes far from the other values, or far commoner than them, are flagged", {
  expect_equal(flagged(c(0:12, 98, 999)), c(98, 999))
  expect_equal(flagged(c(0:40, -9, -1)), c(-9, -1))
  expect_equal(flagged(c(0:150, rep(99, 30))), 99)
  expect_equal(flagged(c(1:5, 8, 9), TRUE), c(8, 9))
  expect_equal(flagged(c(-3.5, 2.5, -999)), -999)
})

test_that("ordinary values are not flagged", {
  expect_length(flagged(rep(0:120, 10)), 0)
  expect_length(flagged(c(18:97, 99)), 0)
  expect_length(flagged(1:9, TRUE), 0)
  expect_length(flagged(-3:3, TRUE), 0)
  expect_length(flagged(c(-2, -1.5, 0, 4)), 0)
})

test_that("likely codes get a warning, stay in the data, and go when declared", {
  data <- changed_survey(drinks = replace(drinks, 5:6, 98))
  expect_warning(panel <- loud_panel(data), "rows\\s+5,\\s+6", class = "mixedsurvey_warning")
  expect_identical(panel$answers[5:6, "drinks"], c(98, 98))
  expect_silent(loud_panel(data, missing_codes = 98))
  expect_warning(loud_panel(changed_survey(job = replace(job, 1, "Don't know"))), "missing_codes")
  expect_warning(loud_panel(changed_survey(wave = replace(wave, 1, 999))), "wave")
})
