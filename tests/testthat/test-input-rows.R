test_that("rows without an id or a time are never dropped in silence", {
  expect_message(loud_panel(tidy_survey()[c(1:180, NA), ]), "row\\s+181")
  expect_refusal(loud_panel(changed_survey(id = replace(id, 4, NA))), "\"id\"", "row 4")
  expect_warning(panel <- loud_panel(changed_survey(wave = replace(wave, 4, NA))), "row\\s+4")
  expect_identical(panel$row, c(1:3, 5:180))
  expect_refusal(loud_panel(changed_survey(wave = NA)), "wave")
})

test_that("exact duplicates go, and other interviews at one time stay", {
  data <- tidy_survey()[c(1:180, 7), ]
  expect_warning(panel <- loud_panel(data), "row\\s+181", class = "mixedsurvey_warning_duplicates")
  expect_identical(panel_content(panel), panel_content(loud_panel()))
  data$visit <- 1:181
  expect_message(panel <- loud_panel(data), "99993", class = "mixedsurvey_message_repeated")
  expect_length(panel$time, 181)
})

test_that("interviews at one time have an order that does not depend on the rows'", {
  data <- changed_survey(wave = 1)
  expect_identical(panel_content(quiet_panel(data[180:1, ])), panel_content(quiet_panel(data)))
})
