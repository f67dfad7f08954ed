test_that("a design is described in one line", {
  designs <- survey_designs()
  described <- function(name) describe_design(quiet_panel(design = designs[[name]]))
  expect_match(described("calibrated"), "^12 sampling units, 3 strata, calibrated; weights from")
  expect_match(described("two_stage"), "2 stages, finite population correction; equal weights")
  expect_match(described("jackknife"), "12 replicate weights (JKn)", fixed = TRUE)
  expect_match(described("two_phase"), "^Two phases, the second with 48 sampling units")
  expect_match(describe_design(loud_panel()), "equal weights")
  expect_match(describe_design(loud_panel(weights = rep(2, 180))), "effective size 60")
})

test_that("a decimal comma has points between thousands", {
  withr::local_options(OutDec = ",")
  panel <- loud_panel(changed_survey(weight = ifelse(school == 1, 0.5, 2000)), weights = "weight")
  expect_match(expect_silent(describe_design(panel)), "from 0,5 to 2.000", fixed = TRUE)
})
