test_that("new rows take the panel's coding, and absent columns are missing", {
  panel <- loud_panel()
  new <- code_new_data(panel, data.frame(
    id = c("b", "a", "a"), wave = c(1, 9, 2), job = c("PART", "", "full"), smokes = TRUE, race = "c"
  ))
  expect_identical(new[c("ids", "person", "row")], list(ids = c("a", "b"), person = c(1L, 1L, 2L),
                                                        row = 3:1))
  expect_identical(new$answers[, "job"], c(1, NA, 3))
  expect_identical(new$answers[, "smokes"], c(1, 1, 1))
  expect_all(is.na(new$answers[, "bmi"]))
  expect_all(is.na(new$covariates$sex))
  expect_identical(new$covariates$race, factor(c("c", "c"), c("a", "b", "c")))
})

test_that("new values that the fit cannot take are refused", {
  panel <- loud_panel()
  expect_refusal(code_new_data(panel, data.frame(id = 1, wave = 1, job = "x")), "job", "\"part\"")
  expect_refusal(code_new_data(panel, data.frame(id = 1, wave = 1, drinks = -1)), "negative")
  expect_refusal(code_new_data(panel, data.frame(id = 1)), "wave")
})

test_that("the panel's own data always pass, and their observed cells are known", {
  data <- changed_survey(weight = replace(weight, 1:3, 0), job = replace(job, 1:2, c("odd", " ")))
  panel <- quiet_panel(data, weights = "weight")
  expect_identical(code_new_data(panel, data)$answers[1:2, "job"], c(NA_real_, NA))
  expect_identical(which(missing_cells(panel, "job")), 2L)
})

test_that("values written back keep the column's class and read as themselves", {
  skip_without_table_packages()
  for (form in survey_forms()[c("logical", "one_two", "factors", "typed", "labelled", "codes")]) {
    panel <- suppressMessages(do.call(build_panel, form_arguments(form)))
    answers <- panel$answers[c(NA, 180:2), ]
    data <- panel$data
    for (name in names(tidy_types)) {
      data[[name]] <- restore_column(panel, name, panel$row, answers[, name])
      expect_identical(attributes(data[[name]]), attributes(panel$data[[name]]))
    }
    races <- rev(panel$covariates$race)
    data$race <- restore_column(panel, "race", panel$row, races[panel$person])
    recoded <- code_new_data(panel, data)
    expect_identical(recoded$answers, answers)
    expect_identical(recoded$covariates$race, races)
  }
})

test_that("new numbers fit integer, factor and date columns", {
  data <- changed_survey(bmi = factor(bmi), income = as.Date("2000-01-01") + id %% 100)
  panel <- loud_panel(data, c(drinks = "continuous", bmi = "continuous"))
  expect_identical(restore_column(panel, "drinks", 1, 2.7)[1], 3L)
  expect_identical(as.character(restore_column(panel, "bmi", 1, 0.125)[1]), "0.125")
  expect_identical(restore_column(panel, "income", 1, 1970)[1], as.Date("1970-01-01"))
})
