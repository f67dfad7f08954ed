test_that("a tidy survey is coded by person and time, without a word", {
  data <- tidy_survey()
  expect_silent(panel <- loud_panel(data, weights = "weight"))
  expect_identical(panel$row, seq_len(180))
  expect_identical(panel$ids, unique(data$id))
  expect_equal(panel$weights, tidy_people()$weight)
  expect_equal(panel$answers[, -4], as.matrix(data[c("smokes", "drinks", "mood", "bmi")]))
  expect_identical(panel$outcomes$job$levels[panel$answers[, "job"]], data$job)
  expect_identical(as.character(panel$covariates$race), tidy_people()$race)
})

test_that("every ordinary form of a survey gives the same panel", {
  skip_without_table_packages()
  expected <- panel_content(do.call(build_panel, form_arguments()))
  forms <- survey_forms()
  for (name in names(forms)) {
    arguments <- form_arguments(forms[[name]])
    expect_warning(panel <- suppressMessages(do.call(build_panel, arguments)), NA)
    expect_identical(panel_content(panel), expected, label = name)
    expect_false(holds_live_parts(panel), label = name)
    recoded <- code_new_data(panel, panel$data)
    expect_identical(recoded, panel[names(recoded)], label = name)
  }
})

test_that("Stata and SPSS files give the same panel as their source", {
  skip_if_not_installed("haven")
  data <- changed_survey(
    job = factor(job), smokes = replace(smokes, is.na(smokes), haven::tagged_na("r"))
  )
  expected <- panel_content(quiet_panel())
  file <- withr::local_tempfile()
  haven::write_dta(data, file)
  expect_identical(panel_content(quiet_panel(haven::read_dta(file))), expected)
  haven::write_sav(changed_survey(job = factor(job)), file)
  expect_identical(panel_content(quiet_panel(haven::read_sav(file, user_na = TRUE))), expected)
})

test_that("a single outcome, a single time and one interview each are accepted", {
  data <- tidy_survey()
  panel <- loud_panel(data[data$wave == 2, ], c(drinks = "count"), covariates = NULL)
  expect_identical(dim(panel$answers), c(60L, 1L))
  expect_identical(dim(panel$covariates), c(60L, 0L))
  expect_identical(panel$weights, rep(1, 60))
  expect_false(panel$weighted)
})

test_that("absent arguments, doubled weights and a single person are refused", {
  expect_refusal(build_panel(tidy_survey(), tidy_types), "`id`", "`time`")
  design <- survey::svydesign(~1, weights = ~weight, data = tidy_people())
  expect_refusal(loud_panel(design = design, weights = "weight"), "twice")
  expect_refusal(loud_panel(tidy_survey()[1:3, ]), "at least 2")
})

test_that("NLSY97 is read as it is distributed", {
  path <- Sys.getenv("MIXEDSURVEY_NLSY97")
  skip_if_not(file.exists(path))
  data <- utils::read.csv(path)
  types <- c(married = "binary", weeks_not_working = "count", worship = "ordinal")
  read <- function(...) quiet_panel(data, types, "id", "age", "race", weights = "weight_round", ...)
  expect_refusal(suppressWarnings(read()), "weight_round", "varying")
  expect_warning(panel <- read(varying = "first"), class = "mixedsurvey_unplaced_rows")
  expect_length(panel$ids, 8984)
  expect_length(panel$time, sum(!is.na(data$age)))
})
