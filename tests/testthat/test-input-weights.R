weighted_panel <- function(..., varying = "error") {
  loud_panel(changed_survey(...), weights = "weight", varying = varying)
}

test_that("invalid weights are refused with their rows or ids", {
  expect_refusal(weighted_panel(weight = replace(weight, 4:6, -1)), "negative", "rows 4, 5, 6")
  expect_refusal(weighted_panel(weight = replace(weight, 4:6, Inf)), "weight", "infinite")
  expect_refusal(weighted_panel(weight = replace(weight, 4:6, NA)), "99992", "set it to 0")
  expect_refusal(weighted_panel(weight = replace(weight, 4, "heavy")), "heavy")
  expect_refusal(weighted_panel(weight = 0), "positive weight")
  expect_warning(weighted_panel(weight = replace(weight, 4:6, 1e6)), "99992")
})

test_that("people of weight zero are left out, with their levels", {
  expect_message(
    panel <- weighted_panel(weight = replace(weight, 1:3, 0), job = replace(job, 1, "odd")), "99991"
  )
  expected <- loud_panel(tidy_survey()[-(1:3), ], weights = "weight")
  expect_identical(panel_content(panel), panel_content(expected))
  expect_identical(panel$outcomes, expected$outcomes)
})

test_that("a weight that changes within a person is settled by `varying`", {
  expect_refusal(weighted_panel(weight = weight * wave), "weight", "varying")
  expect_message(panel <- weighted_panel(weight = weight * wave, varying = c(weights = "mean")))
  expect_equal(panel$weights, 2 * tidy_people()$weight)
})

test_that("weights may be computed by a formula, or given by row", {
  expect_equal(loud_panel(weights = ~ I(weight / 100))$weights, tidy_people()$weight / 100)
  expect_equal(loud_panel(weights = tidy_survey()$weight)$weights, tidy_people()$weight)
  expect_refusal(loud_panel(weights = 1:3), "180 rows")
  expect_refusal(loud_panel(weights = ~ log(sex)), "Cannot compute")
})

test_that("each interview can keep its weight, and the error for a changing one says so first", {
  data <- wave_survey()
  error <- expect_error(quiet_panel(data, weights = "weight"), class = "mixedsurvey_error_varying")
  expect_match(error$body[1], "keep")
  read <- function(data) loud_panel(data, weights = "weight", varying = c(weights = "keep"))
  expect_message(panel <- read(data[order(data$bmi), ]), "zero weight")
  weighted <- data[data$weight > 0, ]
  expect_true(has_wave_weights(panel))
  expect_equal(interview_weights(panel), weighted$weight)
  expect_equal(panel$weights, weighted$weight[!duplicated(weighted$id)])
  expect_match(describe_design(panel), "a weight for each interview")
  expect_false(has_wave_weights(loud_panel(weights = "weight")))
  expect_false(has_wave_weights(loud_panel(varying = c(weights = "keep"))))
  weighted$weight[2] <- NA
  expect_warning(panel <- read(weighted), "row 2", class = "mixedsurvey_unweighted_rows")
  expect_equal(interview_weights(panel), weighted$weight[-2])
})
