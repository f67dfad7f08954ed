test_that("covariances equal survey's for every class, and for subsets of each", {
  designs <- survey_designs()
  for (name in names(designs)) {
    for (design in list(designs[[name]], subset(designs[[name]], income > 27 & school != 2))) {
      panel <- suppressWarnings(quiet_panel(design = design))
      # survey's forms for these have small negative eigenvalues, which a root cannot have.
      # Its versions also differ by 3% among themselves on the calibrated one.
      tolerance <- switch(name, two_phase_calibrated = 0.03, overton = 0.005, 1e-7)
      expect_survey_covariance(panel, design, name, tolerance)
      expect_false(holds_live_parts(panel$design), label = name)
      expect_null(panel$design$survey$variables)
    }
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

test_that("lonely units of a later stage, and ultimate clusters, follow survey's options", {
  people <- transform(tidy_people(), schools = 20, pupils = 50)
  people <- people[people$school != 3 | !duplicated(people$school), ]
  design <- survey::svydesign(
    ~ school + id, strata = ~stratum, fpc = ~ schools + pupils, data = people
  )
  for (rule in c("remove", "certainty")) {
    for (ultimate in c(FALSE, TRUE)) {
      withr::local_options(survey.lonely.psu = rule, survey.ultimate.cluster = ultimate)
      panel <- suppressWarnings(quiet_panel(design = design))
      expect_survey_covariance(panel, design, paste(rule, ultimate))
    }
  }
})

test_that("a stratum that is taken whole adds no variance", {
  people <- tidy_people()
  people$schools <- ave(people$school, people$stratum, FUN = function(x) length(unique(x)))
  people$schools[people$stratum != people$stratum[1]] <- 30
  design <- survey::svydesign(~school, strata = ~stratum, fpc = ~schools, data = people)
  expect_survey_covariance(quiet_panel(design = design), design)
})

test_that("every class of design gives a regression the standard error of svyglm()", {
  data <- tidy_survey()
  data <- data[data$wave == 1, ]
  designs <- survey_designs(data)
  # Replicates of a ratio are not its linearisation, in so small a sample.
  for (name in names(Filter(function(own) !inherits(own, "svyrep.design"), designs))) {
    fit <- suppressMessages(suppressWarnings(fit_mixed_survey(
      designs[[name]], c(bmi = "continuous"), "id", "wave", c(income = "continuous"),
      method = "smooth"
    )))
    found <- regressions(fit, bmi ~ income, constant = ~.)[2, ]
    peer <- survey::svyglm(bmi ~ income, designs[[name]])
    expect_equal(found$estimate, coef(peer)[[2]], tolerance = 1e-5, label = name)
    expect_equal(c(vcov(found)), vcov(peer)[2, 2], tolerance = 0.01, label = name)
  }
})
