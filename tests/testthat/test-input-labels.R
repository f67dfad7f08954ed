test_that("a panel's labels are plain text, with names standing in for absent ones", {
  data <- changed_survey(
    smokes = structure(smokes, label = " Smokes  daily", labels = c("[2] No" = 0, "[1] Yes" = 1)),
    job = ifelse(job == "full", "full", "other"), bmi = structure(bmi, label = c("a", "b")),
    wave = structure(wave, label = "Wave", labels = c(Baseline = 1, Exit = 3))
  )
  data <- structure(data, variable.labels = c(sex = "Sex at birth", race = ""))
  labels <- panel_labels(quiet_panel(data, replace(tidy_types, "job", "binary")))
  expect_identical(
    labels$variables[c("wave", "smokes", "bmi", "sex", "race")],
    c(wave = "Wave", smokes = "Smokes daily", bmi = "bmi", sex = "Sex at birth", race = "race")
  )
  expect_identical(labels$values, list(wave = c("1" = "Baseline", "3" = "Exit")))
  expect_identical(labels$counted, c(job = "other"))
})
