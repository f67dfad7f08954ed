test_that("bare names infer the types and print them", {
  data <- changed_survey(mood = ordered(mood), drinks = as.character(drinks))
  expect_message(panel <- loud_panel(data, names(tidy_types)), "ordinal")
  expect_identical(vapply(panel$outcomes, `[[`, "", "type"), tidy_types)
  expect_refusal(loud_panel(changed_survey(bmi = replace(bmi, 2, "?")), "bmi"), "row 2")
})

test_that("counts are whole and not negative, and may be huge", {
  expect_refusal(loud_panel(changed_survey(drinks = replace(drinks, 3, -9))), "-9", "missing_codes")
  expect_refusal(loud_panel(changed_survey(drinks = drinks / 2)), "drinks", "continuous")
  expect_warning(panel <- loud_panel(changed_survey(drinks = replace(drinks, 3, 4e6))), "row\\s+3")
  expect_identical(max(panel$answers[, "drinks"]), 4e6)
})

test_that("a constant or wholly missing outcome is refused", {
  expect_refusal(loud_panel(changed_survey(smokes = 0)), "smokes", "always")
  expect_refusal(loud_panel(changed_survey(job = NA)), "job", "missing in every")
})

test_that("labels are kept as they are, and repeated value labels stay apart", {
  labels <- c("\u00e9t\u00e9 \"5%\"", "{1 + 1}", "\u5de5\u4f5c [a]")
  data <- changed_survey(job = factor(job, labels = labels))
  expect_identical(loud_panel(data)$outcomes$job$levels, labels)
  skip_if_not_installed("haven")
  data <- changed_survey(mood = haven::labelled(mood, c(low = 1L, low = 2L, high = 3L)))
  expect_identical(loud_panel(data)$outcomes$mood$levels, c("low (1)", "low (2)", "high"))
})
