# Residuals of `pairs` pairs at eight times, with a standard error of 0.05 about `misfit`.
noisy_residuals <- function(pairs, misfit) {
  with_seed(1, lapply(rep_len(misfit, pairs), function(shift) {
    value <- stats::rnorm(8, shift, 0.05)
    list(list(
      at = 1:8, value = value, by_chain = cbind(value), covariance = diag(0.05^2, 8),
      shared = matrix(0, 8, 8)
    ))
  }))
}

test_that("a model that fits is left alone, and one misfit is enough to calibrate", {
  kernels <- discrepancy_kernels(1:8)
  fitting <- kernel_chances(noisy_residuals(30, 0), kernels)
  misfitting <- kernel_chances(noisy_residuals(30, c(0.3, rep(0, 29))), kernels)
  expect_equal(colSums(fitting), rep(1, 30))
  expect_equal(colSums(misfitting), rep(1, 30))
  expect_gt(fitting[1, 1], 0.5)
  expect_lt(misfitting[1, 1], 1e-6)
  expect_identical(max(abs(kernels[[1]])), 0)
})

test_that("discrepancies have the normal conditional distribution", {
  residual <- noisy_residuals(1, 0.3)[[1]][[1]]
  kernel <- discrepancy_kernels(1:8)[[12]]
  model <- matrix(0, 4000, 8)
  drawn <- with_seed(2, draw_discrepancies(model, residual, list(kernel), rep(1, 4000)))
  covariance <- solve(solve(kernel) + solve(residual$covariance))
  mean <- drop(covariance %*% solve(residual$covariance, residual$value))
  expect_lt(max(abs(colMeans(drawn) - mean) / sqrt(diag(covariance) / 4000)), 4)
  expect_lt(max(abs(apply(drawn, 2, stats::var) / diag(covariance) - 1)), 4 * sqrt(2 / 4000))
})

test_that("the residual is unbiased, with the stated variance, in cells with empty corners", {
  shares <- c(0.9, 0.04, 0.01, 0.05)
  cells <- 3000
  kind <- with_seed(3, sample.int(4, 60 * cells, TRUE, shares))
  products <- c(shares[1] * shares[4], shares[2] * shares[3])
  model <- lapply(list(
    gamma = -diff(products) / sum(products), untied = 2 * sum(products),
    variance = sum(1 / shares) / 4
  ), rep, cells)
  residuals <- cell_residuals(
    cbind(kind > 2, kind %% 2 == 0), rep(1, length(kind)), rep(seq_len(cells), 60), model
  )
  expect_lt(abs(mean(residuals$value)), 4 * stats::sd(residuals$value) / sqrt(cells))
  # To first order: the second-order term of a U-statistic only adds to it.
  expect_gt(stats::var(residuals$value), 0.9 * residuals$variance[1])
  expect_lt(stats::var(residuals$value), 2 * residuals$variance[1])
})

test_that("calibration recovers an association that the model cannot express", {
  data <- with_seed(4, {
    data <- data.frame(id = rep(1:1200, each = 3), age = rep(20:22, 1200), a = stats::rnorm(3600))
    transform(data, b = ifelse(age == 21, -a, a) + stats::rnorm(3600))
  })
  fit <- ignoring_convergence(fit_mixed_survey(
    data, c(a = "continuous", b = "continuous"), "id", "age",
    options = model_options(basis = 1, clusters = 1),
    chains = 2, warmup = 60, iter = 100, thin = 1, seed = 1, progress = FALSE
  ))
  gammas <- function(...) ignoring_convergence(associations(fit, ...))
  truth <- c(0.5, -0.5, 0.5)
  error <- 4 * direct_associations(fit)$se
  expect_true(all(abs(gammas()$estimate - truth) < error))
  expect_true(all(abs(gammas(calibrate = FALSE)$estimate - truth) > error))
  expect_equal(gammas(times = 21)$estimate, gammas()$estimate[2])
})

test_that("a discrepancy is linear between the times of the grid, and flat beyond them", {
  expect_equal(c(c(1, 3, 7) %*% interpolation_weights(c(0, 1, 3), c(-5, 0.5, 2, 9))), c(1, 2, 5, 7))
})
