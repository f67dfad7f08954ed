test_that("stacked imputations are refused by their column, and warned of without one", {
  data <- tidy_survey()
  copies <- lapply(1:3, function(k) transform(data, mood = replace(mood, is.na(mood), k)))
  stacked <- do.call(rbind, copies)
  for (name in c(".imp", "_mi_m", "Imputation_")) {
    numbered <- stacked
    numbered[[name]] <- rep(1:3, each = 180)
    expect_refusal(loud_panel(numbered), "stacked imputations", name, "mice::pool")
  }
  expect_warning(
    loud_panel(cbind(stacked, set = rep(1:3, each = 180))), class = "mixedsurvey_warning_imputed"
  )
  expect_silent(loud_panel(cbind(copies[[1]], .imp = 1)))
  expect_refusal(loud_panel(structure(copies, class = "mids")), "several imputations")
  expect_refusal(loud_panel(copies), "imputations")
})

test_that("other people under the same ids are not taken for imputations", {
  two <- rbind(tidy_survey(), tidy_survey(seed = 2))
  expect_message(loud_panel(two, covariates = NULL), "household")
})

test_that("groups of the data or the design are said to be ignored, unless they are used", {
  skip_if_not_installed("dplyr")
  grouped <- dplyr::group_by(tidy_survey(), sex)
  expect_message(loud_panel(grouped), "grouped by sex", class = "mixedsurvey_message_groups")
  design <- survey::svydesign(~school, weights = ~weight, data = tidy_people())
  design$variables <- dplyr::group_by(design$variables, race)
  expect_message(loud_panel(design = design), "grouped by race")
  expect_silent(direct_associations(grouped, tidy_types[1:2], "id", "wave", by = "sex"))
  expect_silent(loud_panel(dplyr::group_by(grouped, id)))
})
