members <- function(subset) {
  which(!is.na(subpopulations(literal_panel(), NULL, rlang::enquo(subset))$person_group))
}

test_that("every form of a condition picks the same people", {
  wanted <- list(sex = "f")
  call <- quote(sex == "f")
  expect_equal(members(sex == "f"), c(1, 3, 6))
  expect_equal(members(~ sex == "f"), c(1, 3, 6))
  expect_equal(members(call), c(1, 3, 6))
  expect_equal(members(quote(sex != "m")), c(1, 3, 6))
  expect_equal(members(.data$sex == wanted$sex), c(1, 3, 6))
  expect_equal(members(!.data[["sex"]] %in% "m"), c(1, 3, 6))
  expect_equal(members(TRUE), 1:6)
})

test_that("logical covariates and summaries of the sample keep their meaning", {
  expect_equal(members(!urban), 3:4)
  expect_equal(members(urban & years > median(years)), 6)
})

test_that("a condition that is not about a person's covariates is refused", {
  expect_error(members(race == "a"), "race", class = "mixedsurvey_error_unknown_column")
  expect_error(members("sex == 'f'"), "without quotes", class = "mixedsurvey_error_subset")
  expect_error(members(years), class = "mixedsurvey_error_subset")
  expect_error(members(sex > 1), class = "mixedsurvey_error_subset")
  expect_error(members(rank(years) > 3), class = "mixedsurvey_error_subset")
  expect_error(members(sex == c("f", "m")), class = "mixedsurvey_error_subset")
})
