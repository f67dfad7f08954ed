# Draws with the smoothness over time of a posterior, independent between groups.
smooth_draws <- function(quantities, times, groups, count = 200) {
  root <- chol(exp(-outer(times, times, "-")^2 / 8) + diag(1e-6, length(times)))
  noise <- with_seed(1, rnorm(count * quantities * groups * length(times), sd = 0.04))
  draws <- matrix(noise, ncol = length(times)) %*% root
  aperm(array(draws, c(count / 2, 2, quantities, groups, length(times))), c(1, 2, 3, 5, 4))
}

# The design's part of the correction: as if all of each posterior variance were sampling error.
correction_of <- function(panel, what = "marginal", by = "sex", times = 1:6) {
  groups <- subpopulations(panel, by)
  quantities <- quantity_values(panel, what)$count
  draws <- smooth_draws(quantities, times, nrow(groups$labels))
  correction <- design_inflation(panel, groups, times, draws, what)
  correction$quantities <- lapply(correction$quantities, function(part) {
    if (!is.null(part)) part$sampled[] <- 1
    part
  })
  correction
}

# The factors of the first quantity: the mean of `score`, or its gamma with `agrees`.
factors_of <- function(survey, design, what = "marginal") {
  correction <- correction_of(clustered_panel(survey, design), what)
  inflation_factors(correction, 1 + length(correction$quantities) * 0:11)
}

test_that("independent people with equal weights need no correction", {
  survey <- clustered_survey(300)
  for (what in c("gamma", "marginal")) {
    expect_equal(factors_of(survey, NULL, what), rep(300 / 299, 12), tolerance = 1e-3)
  }
})

test_that("clusters widen intervals of means and gammas, unless they explain nothing", {
  survey <- clustered_survey()
  for (what in c("gamma", "marginal")) {
    independent <- factors_of(survey, clustered_design(survey, ~1), what)
    expect_gt(min(factors_of(survey, clustered_design(survey), what) / independent), 1.5)
  }
  idle <- clustered_survey(spread = 0)
  ratio <- factors_of(idle, clustered_design(idle)) / factors_of(idle, clustered_design(idle, ~1))
  expect_lt(abs(mean(log(ratio))), 3 * sqrt(2 / 59))
})

test_that("the factor of a mean at one time is survey's design effect", {
  survey <- clustered_survey()
  survey$data <- transform(survey$data[!duplicated(survey$data$id), ], age = 1)
  survey$outcomes <- survey$outcomes[1]
  panel <- clustered_panel(survey, clustered_design(survey, weights = ~one))
  design <- survey::svydesign(~cluster, weights = ~one, data = survey$data)
  expected <- survey::deff(survey::svymean(~score, design, deff = "replace"))
  factor <- inflation_factors(correction_of(panel, by = NULL, times = 1), 1)
  expect_equal(factor, unname(expected), tolerance = 0.01)

  # A posterior far wider than the sampling error gains only the clusters' extra variance.
  draws <- 10 * smooth_draws(1, 1, 1)
  correction <- design_inflation(panel, subpopulations(panel), 1, draws, "marginal")
  extra <- c(stats::vcov(survey::svymean(~score, design))) * (1 - 1 / unname(expected))
  gained <- (inflation_factors(correction, 1) - 1) * stats::var(c(draws))
  expect_equal(gained / extra, 1, tolerance = 0.05)
})

test_that("finite population corrections, strata and calibration narrow them", {
  survey <- clustered_survey()
  survey$people <- transform(survey$people, total = 120, band = findInterval(level, -1:1))
  design <- clustered_design(survey)
  plain <- factors_of(survey, design)
  half_sampled <- factors_of(survey, clustered_design(survey, fpc = ~total))
  expect_equal(half_sampled, plain / 2, tolerance = 0.01)
  expect_lt(max(factors_of(survey, clustered_design(survey, strata = ~band)) / plain), 0.7)
  totals <- with(survey$people, c(sum(weight), sum(weight * level)))
  calibrated <- survey::calibrate(design, ~level, totals)
  expect_lt(max(factors_of(survey, calibrated) / plain), 0.7)
})

test_that("replicate weights agree with linearisation, and the weights' scale is immaterial", {
  survey <- clustered_survey(400)
  design <- clustered_design(survey)
  for (what in c("gamma", "marginal")) {
    plain <- factors_of(survey, design, what)
    expect_equal(factors_of(survey, survey::as.svrepdesign(design, "JK1"), what), plain)
    scaled <- clustered_design(survey, weights = ~ I(weight * 1e6))
    expect_equal(factors_of(survey, scaled, what), plain)
  }
})

test_that("a cluster effect that two groups share cancels from their difference", {
  correction <- correction_of(clustered_panel(clustered_survey()))
  women <- 1 + 2 * 0:5
  difference <- inflation_factors(correction, women, minus = women + 12)
  expect_lt(max(difference / inflation_factors(correction, women)), 0.6)
  expect_identical(inflation_factors(correction, women, minus = women), rep(1, 6))
})

test_that("one requested time gives about the factor that it has among all times", {
  panel <- clustered_panel(clustered_survey())
  alone <- inflation_factors(correction_of(panel, times = 3), 1)
  among <- inflation_factors(correction_of(panel), 5)
  expect_lt(abs(log(alone / among)), log(1.5))
  expect_gt(inflation_factors(correction_of(panel, times = 1e4), 1), 1.5)
})

test_that("a rare answer's factor is shrunk to the average, and no information gives 1", {
  part <- function(design, support) {
    list(
      design = cbind(design), working = cbind(1), response = cbind(1), sampled = 1,
      borrows = FALSE, support = support
    )
  }
  correction <- list(quantities = list(part(2, 1e4), part(2, 1e4), part(50, 1), NULL))
  factors <- inflation_factors(correction, 1:4)
  expect_equal(factors[1:2], c(2, 2), tolerance = 0.01)
  expect_true(factors[3] > 2 && factors[3] < 4)
  expect_identical(factors[4], 1)
})

test_that("clustering widens all of a gamma's variance, and only the sampled part of a mean's", {
  factor_of <- function(design, borrows) {
    inflation_factors(list(quantities = list(list(
      design = cbind(design), working = cbind(1), response = cbind(1), sampled = 0.5,
      borrows = borrows, support = 1e6
    ))), 1)
  }
  factors <- c(factor_of(3, TRUE), factor_of(3, FALSE), factor_of(0.5, TRUE))
  expect_equal(factors, c(3, 2, 0.75), tolerance = 1e-4)
})

test_that("many groups and undefined draws are handled, in bounded space", {
  survey <- clustered_survey()
  survey$data$sex <- paste("group", survey$data$id %% 41)
  panel <- clustered_panel(survey)
  draws <- smooth_draws(1, 1:6, 41)
  draws[, , , 1, 1] <- NaN
  correction <- design_inflation(panel, subpopulations(panel, "sex"), 1:6, draws, "gamma")
  expect_lte(nrow(correction$quantities[[1]]$design), max_influence_cells)
  factors <- inflation_factors(correction, seq_len(6 * 41))
  expect_true(all(is.finite(factors) & factors > 0))
  expect_identical(factors[1], 1)
})
