test_that("covariances equal survey's for every class, and for subsets of each", {
  designs <- survey_designs()
  for (name in names(designs)) {
    for (design in list(designs[[name]], subset(designs[[name]], income > 27 & school != 2))) {
      panel <- suppressWarnings(quiet_panel(design = design))
      expect_survey_covariance(panel, design, name)
      expect_false(holds_live_parts(panel$design), label = name)
      expect_null(panel$design$survey$variables)
    }
  }
})

test_that("without a design, people are independent", {
  design <- survey::svydesign(~1, weights = ~weight, data = tidy_people())
  expect_survey_covariance(loud_panel(weights = "weight"), design)
})

test_that("one column works, and a column with missing values spoils only itself", {
  for (design in survey_designs()[c("clustered", "jackknife")]) {
    panel <- loud_panel(design = design)
    covariance <- design_covariance(panel, cbind(a = 1:60, b = c(NA, 2:60)))
    expect_equal(covariance[1, 1, drop = FALSE], design_covariance(panel, cbind(a = 1:60)))
    expect_true(is.na(covariance[2, 2]))
  }
})

test_that("a lonely sampling unit fails early, or follows the option at the time of the fit", {
  people <- changed_survey(stratum = replace(stratum, school == 12, 77), data = tidy_people())
  design <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = people)
  withr::local_options(survey.lonely.psu = "fail")
  expect_refusal(loud_panel(design = design), "77", "survey.lonely.psu")
  for (rule in c("adjust", "average", "remove", "certainty")) {
    withr::with_options(list(survey.lonely.psu = rule), {
      panel <- loud_panel(design = design)
      expect_survey_covariance(panel, design)
      expected <- design_covariance(panel, 1:60)
    })
    expect_identical(design_covariance(panel, 1:60), expected)
    expect_identical(getOption("survey.lonely.psu"), "fail")
  }
})

test_that("calibration with zero weights has a variance", {
  people <- changed_survey(weight = replace(weight, 1, 0), data = tidy_people())
  covariance <- function(people) {
    design <- survey::svydesign(~school, weights = ~weight, data = people)
    design_covariance(quiet_panel(
      tidy_survey()[-(1:3), ], design = survey::calibrate(design, ~sex, c(1700, 800))
    ), 1:59)
  }
  expect_equal(covariance(people), covariance(people[-1, ]))
})
