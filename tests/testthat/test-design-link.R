test_that("designs with a row per interview give survey's covariances", {
  designs <- survey_designs(tidy_survey())
  for (name in c("stratified", "clustered", "two_stage", "calibrated", "jackknife", "two_phase")) {
    for (design in list(designs[[name]], subset(designs[[name]], wave > 1 & income > 27))) {
      panel <- quiet_panel(design)
      joined <- suppressWarnings(quiet_panel(tidy_survey()[180:1, ], design = design))
      expect_identical(panel_content(joined), panel_content(panel), label = name)
      expect_survey_covariance(panel, design, name)
      expect_survey_covariance(joined, design, name)
    }
  }
})

test_that("interviews are never taken as independent of their person", {
  design <- function(data) {
    survey::svydesign(~1, strata = ~stratum, weights = ~weight, data = data)
  }
  expect_message(panel <- loud_panel(design(tidy_survey())), "people as its")
  expect_survey_covariance(panel, design(tidy_people()))
  jackknife <- survey::as.svrepdesign(design(tidy_survey()))
  expect_warning(panel <- loud_panel(jackknife), "first interview")
  expect_identical(panel$design$rows, seq(1L, 180L, 3L))
})

test_that("a person who changes school counts in the first, with a warning", {
  data <- changed_survey(school = replace(school, 3, 2))
  design <- function(data) survey::svydesign(~school, weights = ~weight, data = data)
  expect_warning(panel <- loud_panel(design(data)), "99991")
  expect_survey_covariance(panel, design(tidy_people()))
})

test_that("a design's changing weights are settled by time", {
  data <- changed_survey(weight = weight * wave)
  design <- survey::svydesign(~school, weights = ~weight, data = data[180:1, ])
  expect_refusal(loud_panel(design = design), "varying")
  panel <- quiet_panel(design = design, varying = "first")
  people <- tidy_people()
  expect_survey_covariance(panel, survey::svydesign(~school, weights = ~weight, data = people))
  design$variables$wave <- NULL
  expect_refusal(loud_panel(design = design, varying = "first"), "no column \"wave\"")
})

test_that("ids that the design or the data lacks are reported", {
  design <- function(people) survey::svydesign(~school, weights = ~weight, data = people)
  expect_warning(panel <- loud_panel(design = design(tidy_people()[-2, ])), "99992")
  expect_length(panel$ids, 59)
  whole <- design(tidy_people())
  expect_message(loud_panel(design = subset(whole, id != 99992)), "99992")
  expect_message(panel <- loud_panel(tidy_survey()[-(4:6), ], design = whole), "99992")
  expect_survey_covariance(panel, whole)
  expect_refusal(loud_panel(changed_survey(id = -id), design = whole), "No id", "-99991")
  expect_refusal(loud_panel(design = subset(whole, id < 0)), "subset")
})

test_that("kept weights follow the design, with a warning if it parts a person's interviews", {
  data <- changed_survey(school = replace(school, 3, 2), data = wave_survey())
  design <- survey::svydesign(~school, weights = ~weight, data = data)
  for (design in list(design, survey::as.svrepdesign(design))) {
    expect_warning(panel <- quiet_panel(design, varying = "keep"), "independent")
    expect_interview_covariance(panel, design)
  }
})

test_that("two interviews at one age find their own rows of a design, in any order or subset", {
  data <- changed_survey(age = 20 + pmax(wave, 2), weight = weight * wave)
  whole <- survey::svydesign(~school, weights = ~weight, data = data)
  shuffled <- changed_survey(income = income * 2, data = data[180:1, ])
  for (design in list(whole, subset(whole, drinks != 2))) {
    panel <- suppressWarnings(
      quiet_panel(shuffled, time = "age", design = design, varying = "keep")
    )
    expect_equal(interview_weights(panel), shuffled$weight[panel$row])
    expect_interview_covariance(panel, design)
  }
})

test_that("with wave weights and a skipped question, direct odds ratios are svyglm()'s", {
  data <- changed_survey(
    smokes = ifelse(job == "none", NA, smokes), heavy = drinks > 1, data = wave_survey()
  )
  design <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = data)
  direct <- suppressMessages(direct_associations(
    design, c(smokes = "binary", heavy = "binary", job = "nominal"), "id", "wave", "income",
    subset = income > 25, varying = c(weights = "keep"), applies = list(smokes = ~ job != "none"),
    measure = "odds_ratio", pairs = c("smokes", "heavy")
  ))
  for (time in 1:3) {
    domain <- subset(design, wave == time & income > 25 & weight > 0)
    model <- survey::svyglm(smokes ~ heavy, domain, family = stats::quasibinomial, epsilon = 1e-12)
    expect_equal(log(direct$estimate[time]), stats::coef(model)[[2]])
    expect_equal(direct$se[time], survey::SE(model)[[2]], tolerance = 1e-5)
  }
})

test_that("people whom srvyr's filter() leaves out get a message, as with subset()", {
  design <- survey::svydesign(~school, weights = ~weight, data = tidy_people())
  cut <- subset(design, income > 28)
  filtered <- structure(cut, class = c("tbl_svy", class(cut)))
  filtered$call <- "Called via srvyr"
  expect_message(panel <- loud_panel(design = filtered), "design lacks")
  expect_identical(panel, quiet_panel(design = cut))
})
