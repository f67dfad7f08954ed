# A normal model of 12 cells with a known posterior: the truth is a line, and each direct estimate
# has unit variance. `effect` is the variance of an error that a design adds to all cells alike.
line_errors <- function(effect = 0, chain_shift = 0) {
  basis <- poly(1:12, 1) |> cbind(1 / sqrt(12))
  smoother <- 0.7 * tcrossprod(basis)
  design <- diag(12) + effect
  draws <- sqrt(0.7) * matrix(rnorm(8000), 4000) %*% t(basis) + c(-1, 1) * chain_shift
  sampling <- list(
    live = 1:12, effect = design, working = diag(12), sampled = matrix_power(design, 1 / 2),
    extra = 0 * design
  )
  c(model_errors(draws, rep(1:2, 2000), sampling), list(draws = draws, smoother = smoother))
}

even_odds <- candidate_chances((misfit_rules$null + misfit_rules$association$misfitting) / 2)

test_that("without a design effect the model's draws are left as they are", {
  errors <- with_seed(1, line_errors())
  expect_lt(max(abs(errors$widening)), 1e-6)
  # The model has taken its share of the direct estimate's error, which the residual then lacks.
  expected <- diag(12) - (2 * error_rules$response - 1) * errors$smoother
  expect_lt(max(abs(errors$covariance - expected)), 4 * sqrt(2 / 4000) * max(errors$smoother))
  expect_equal(cov(errors$draws + errors$noise), diag(12), tolerance = 0.2)
})

test_that("a shared school effect widens the level of a curve, and not its slope", {
  errors <- with_seed(1, line_errors(effect = 0.25))
  widened <- errors$draws + errors$widening
  growth <- function(contrast) drop(var(widened %*% contrast) / var(errors$draws %*% contrast))
  expect_equal(growth(rep(1, 12)), 4, tolerance = 0.1)
  expect_equal(growth(1:12 - 6.5), 1, tolerance = 0.1)
})

test_that("neither a school effect nor disagreement between chains is taken for misfit", {
  blocks <- list(list(cells = 1:12, shapes = discrepancy_shapes(1:12, 1)))
  chance_of_misfit <- function(...) {
    errors <- with_seed(1, line_errors(...))
    1 - discrepancy_posterior(blocks, list(errors), 5)$update(rep(0.8, 12), even_odds)$chances[1]
  }
  expect_gt(chance_of_misfit(), 0.99)
  expect_lt(chance_of_misfit(effect = 2), 0.75)
  expect_lt(chance_of_misfit(chain_shift = 0.8), 0.75)
})

test_that("precise residuals are followed, and noisy ones add no kinks", {
  blocks <- list(list(cells = 1:12, shapes = discrepancy_shapes(1:12, 1)))
  shift <- function(residuals, sd) {
    errors <- list(live = 1:12, covariance = diag(sd^2, 12))
    discrepancy_posterior(blocks, list(errors), 1)$update(residuals, even_odds)$shift
  }
  spike <- 0.3 * (1:12 == 5)
  expect_equal(shift(spike, 0.001), spike, tolerance = 1e-3)
  noisy <- shift(0.3 + 0.1 * (-1)^(1:12), 0.1)
  expect_lt(max(abs(diff(noisy, differences = 2))), 0.02)
  expect_true(all(noisy > 0.2))
})

test_that("centred draws have exactly the wanted mean, and keep their linked spread", {
  for (scale in c("correlation", "logit", "log", "identity")) {
    link <- scale_link(scale)
    linked <- cbind(qnorm(ppoints(200), -1, 0.8))
    centred <- centred_draws(linked, -2, link, on_link = FALSE)
    expect_equal(mean(centred), link$from(-2))
    expect_equal(sd(link$to(centred)), sd(linked))
  }
})

# Clustered surveys with selective dropout, whose gamma and shares are the same at every age.
test_that("the default's whole path covers the truth", {
  skip_on_cran()
  errors <- vapply(1:12, function(seed) {
    data <- with_seed(seed, {
      data <- data.frame(id = rep(1:400, each = 4), age = 1:4, school = rep(1:40, each = 40))
      trait <- sqrt(0.9) * rnorm(400)[data$id] + sqrt(0.1) * rnorm(40)[data$school]
      data$smokes <- as.integer(trait + rnorm(1600) > 0)
      data$drinks <- as.integer(trait + rnorm(1600) > 0)
      leaves <- runif(1600) < 0.05 + 0.35 * data$smokes * data$drinks
      data[ave(leaves, data$id, FUN = cumsum) - leaves == 0, ]
    })
    design <- survey::svydesign(~school, weights = ~ I(1 + id %% 2), data = data[data$age == 1, ])
    fit <- run_fit(
      data = data, outcomes = c(smokes = "binary", drinks = "binary"), covariates = NULL,
      weights = NULL, design = design, warmup = 100, iter = 150, thin = 2, seed = seed
    )
    z <- function(x, truth) 2 * qnorm(0.975) * (x$estimate - truth) / (x$upper - x$lower)
    # The latent answers have correlation 1 / 2, so the table is (1 / 3, 1 / 6; 1 / 6, 1 / 3).
    ignoring_convergence(c(
      z(associations(fit, times = 4, cores = 1), 0.6), z(marginals(fit, times = 4, cores = 1), 0.5)
    ))
  }, numeric(3))
  expect_lt(max(abs(rowMeans(errors))), qnorm(0.9995) / sqrt(12))
  # The three errors of a survey are dependent, so they count for about two.
  expect_true(mean(errors^2) > qchisq(0.001, 24) / 24 && mean(errors^2) < qchisq(0.999, 24) / 24)
})

test_that("another seed of the integration changes corrected draws little more than the model's", {
  data <- transform(run_survey(600), age = age + 3 * (id %% 5))
  fit <- run_fit(data = data, iter = 100, thin = 1)
  seed_gap <- function(calibrate) {
    draws <- lapply(1:2, function(seed) {
      result <- ignoring_convergence(associations(fit, seed = seed, calibrate = calibrate))
      matrix(attr(result, "draws")$values, ncol = nrow(result))
    })
    stats::median(sqrt(colMeans((draws[[1]] - draws[[2]])^2)) / apply(draws[[1]], 2, stats::sd))
  }
  expect_lt(seed_gap(TRUE), 2 * seed_gap(FALSE))
})
