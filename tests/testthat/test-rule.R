members <- function(subset) {
  panel <- literal_panel()
  which(meets_condition(subset_condition(panel, rlang::enquo(subset)), panel$covariates))
}

test_that("every form of a condition picks the same people", {
  wanted <- list(sex = "f")
  call <- quote(sex == "f")
  expect_equal(members(sex == "f"), c(1, 3, 6))
  expect_equal(members(~ sex == "f"), c(1, 3, 6))
  expect_equal(members(call), c(1, 3, 6))
  expect_equal(members(quote(sex != "m")), c(1, 3, 6))
  expect_equal(members(.data$sex == wanted$sex), c(1, 3, 6))
  expect_equal(members(!.data[["sex"]] %in% c("m", NA)), c(1, 3, 6))
  expect_equal(members(TRUE), 1:6)
})

test_that("logical covariates and summaries of the sample keep their meaning", {
  expect_equal(members(!urban), 3:4)
  expect_equal(members(urban & years > median(years)), 6)
})

test_that("a condition that is not about a person's own values is refused", {
  expect_error(members(race == "a"), "race", class = "mixedsurvey_error_unknown_column")
  expect_error(members("sex == 'f'"), "without quotes", class = "mixedsurvey_error_subset")
  expect_error(members(years), class = "mixedsurvey_error_subset")
  expect_error(members(sex > 1), class = "mixedsurvey_error_subset")
  expect_error(members(rank(years) > 3), class = "mixedsurvey_error_subset")
  expect_error(members(sex == c("f", "m")), class = "mixedsurvey_error_subset")
})

test_that("a condition on outcomes is asked of interviews, and tells its columns and numbers", {
  data <- tidy_survey()
  panel <- loud_panel()
  least <- 24.5
  condition <- subset_condition(panel, rlang::quo(bmi > least & job != "none" & sex == "male"))
  expect_identical(condition$columns, c("bmi", "job", "sex"))
  expect_identical(condition$constants, 24.5)
  expect_identical(
    meets_condition(condition, interview_values(panel, condition$columns)),
    with(data[panel$row, ], bmi > least & job != "none" & sex == "male")
  )
  expect_refusal(subset_condition(panel, rlang::quo(wave > 1)), "`times`")
})

test_that("people who meet a condition without one of its columns are not dropped in silence", {
  data <- tidy_survey()
  panel <- loud_panel(data)
  count <- sum(data$sex == "male" & is.na(data$smokes))
  expect_warning(
    subset_condition(panel, rlang::quo(sex == "male" | smokes == 1)), paste(count, "interviews"),
    class = "mixedsurvey_warning_subset"
  )
  expect_silent(subset_condition(panel, rlang::quo(sex == "male" & smokes == 1)))
})
