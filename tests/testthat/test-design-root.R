test_that("without a design, people are independent", {
  design <- survey::svydesign(~1, weights = ~weight, data = tidy_people())
  expect_survey_covariance(loud_panel(weights = "weight"), design)
})

test_that("with a weight for each interview, covariances equal survey's for every class", {
  data <- wave_survey()
  designs <- survey_designs(data[data$weight > 0, ])
  for (name in setdiff(names(designs), c("overton", "yates_grundy"))) {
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

test_that("more people than draws are folded without losing their variances or correlations", {
  data <- waves_of_answers(5000, 2)
  panel <- answers_panel(data)
  values <- outer(panel$time, 1:2, "==") * (panel$answers[, "smokes"] - 0.4)
  exact <- interview_covariance(panel, values)
  drawn <- interview_covariance(panel, values, shared_errors(panel)) / (draw_count - 1)
  expect_lt(max(abs(drawn - exact)) / exact[1], 4 * sqrt(2 / draw_count))
})

test_that("results do not depend on ids or on the order of rows", {
  data <- waves_of_answers(300)
  data <- data[data$age == 1 | data$chance > 0.2, ]
  renamed <- transform(data, id = paste0("p", (7 * id) %% 307))[order(data$chance), ]
  shares <- function(data) as.data.frame(marginals(answers_fit(data), by = "urban"))
  expect_equal(shares(renamed), shares(data), tolerance = 1e-6)
})
