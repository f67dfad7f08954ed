test_that("an unknown column is named, with the likely one", {
  expect_refusal(loud_panel(time = "Wave "), "`time`", "Did you mean \"wave\"")
  expect_refusal(loud_panel(outcomes = c("{x} 5%" = "count")), "{x} 5%", "\"id\"")
  expect_refusal(loud_panel(data.frame(id.wave = 1)), "separator")
})

test_that("tables and columns of the wrong shape are refused", {
  data <- tidy_survey()
  expect_refusal(loud_panel(as.matrix(data)), "data frame")
  expect_refusal(loud_panel(data[0, ]), "no rows")
  expect_refusal(loud_panel(cbind(data, bmi = 1)), "More than one", "bmi")
  expect_refusal(loud_panel(changed_survey(bmi = as.list(bmi))), "bmi", "list")
  data$bmi <- scale(data$bmi)
  expect_identical(loud_panel(data)$answers[, "bmi"], as.vector(data$bmi))
})

test_that("a later change to a data.table does not reach the panel", {
  skip_if_not_installed("data.table")
  data <- data.table::as.data.table(tidy_survey())
  panel <- loud_panel(data)
  data.table::set(data, 1L, "bmi", 0)
  expect_identical(panel$data$bmi, tidy_survey()$bmi)
})

test_that("plm's panel data frames are read", {
  skip_if_not_installed("plm")
  panel <- loud_panel(plm::pdata.frame(tidy_survey(), c("id", "wave")))
  expect_identical(panel_content(panel), panel_content(loud_panel()))
})

test_that("what is not a table is told how to become one", {
  data <- tidy_survey()
  expect_refusal(loud_panel("survey.csv"), "read it first")
  expect_refusal(loud_panel(split(data, data$wave)), "bind_rows")
  expect_refusal(loud_panel(as.matrix(data)), "as.data.frame")
})
