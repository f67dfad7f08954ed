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

test_that("domains with lonely units agree with survey", {
  designs <- survey_designs()
  withr::local_options(survey.lonely.psu = "adjust", survey.adjust.domain.lonely = TRUE)
  design <- subset(designs$clustered, school > 3)
  suppressWarnings(expect_survey_covariance(quiet_panel(design = design), design))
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

test_that("with a weight for each interview, covariances equal survey's for every class", {
  data <- wave_survey()
  designs <- survey_designs(data[data$weight > 0, ])
  for (name in setdiff(names(designs), "overton")) {
    design <- designs[[name]]
    panel <- quiet_panel(design, varying = c(weights = "keep"))
    expect_interview_covariance(panel, design, name)
  }
  design <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = data)
  for (design in list(design, survey::as.svrepdesign(design), subset(design, drinks != 2))) {
    shuffled <- data[order(data$bmi), ]
    joined <- suppressWarnings(quiet_panel(shuffled, design = design, varying = "keep"))
    expect_interview_covariance(joined, design)
  }
})

test_that("means by wave have the covariance of svyby(), from a column of weights too", {
  data <- wave_survey()
  panel <- quiet_panel(data, weights = "weight", varying = c(weights = "keep"))
  design <- survey::svydesign(~id, weights = ~weight, data = data)
  means <- survey::svyby(~bmi, ~wave, design, survey::svymean, covmat = TRUE)
  waves <- outer(panel$time, 1:3, "==")
  influence <- waves * outer(panel$answers[, "bmi"], means$bmi, "-")
  influence <- sweep(influence, 2, colSums(interview_weights(panel) * waves), "/")
  expect_equal(c(interview_covariance(panel, influence)), c(stats::vcov(means)))
})

test_that("with a weight for each person, interviews count in their person's unit", {
  design <- function(data) survey::svydesign(~school, weights = ~weight, data = data)
  expect_interview_covariance(loud_panel(design = design(tidy_people())), design(tidy_survey()))
})

test_that("weights calibrated to zero count as the limit of small ones, at any scale", {
  people <- tidy_people()
  calibrated <- function(scale, least = 0) {
    design <- survey::svydesign(~school, weights = ~ I(scale * weight), data = people)
    totals <- scale * sum(people$weight) * c(1, 34)
    survey::calibrate(design, ~income, totals, bounds = c(least, Inf))
  }
  kept <- stats::weights(calibrated(1)) > 0
  expect_lt(sum(kept), 60)
  expected <- c(stats::vcov(survey::svytotal(kept * sin(1:60), calibrated(1, 1e-10))))
  for (scale in c(1e-3, 1e3)) {
    panel <- quiet_panel(design = calibrated(scale))
    expect_equal(c(design_covariance(panel, sin(1:60)[kept])), scale^2 * expected, tolerance = 1e-5)
    stored <- panel$design
    stored$survey$postStrata[[1]]$w[!kept] <- 1
    expect_equal(migrate_design(stored), panel$design)
  }
})

test_that("a two-phase design may be calibrated with sparse matrices", {
  design <- survey::twophase(list(~1, ~1), subset = ~ I(id %% 3 > 0), data = tidy_people())
  design <- survey::calibrate(design, ~race, phase = 2, sparse = TRUE)
  expect_survey_covariance(quiet_panel(design = design), design)
})

test_that("a stored design keeps no class of the package that its columns came from", {
  skip_if_not_installed("haven")
  people <- changed_survey(
    school = haven::labelled(school, c(first = 1L)), stratum = haven::labelled(stratum, c(a = 1L)),
    data = tidy_people()
  )
  link <- function(data) {
    design <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = data)
    loud_panel(design = design)$design
  }
  expect_equal(link(people), link(tidy_people()))
})
