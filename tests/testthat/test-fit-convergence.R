test_that("95% of the rows that have an R-hat must pass both limits", {
  judge <- function(rhat, ess) {
    judge_convergence(
      data.frame(quantity = "gamma", rhat = c(rep(1.05, 19), rhat), ess = c(rep(100, 19), ess))
    )
  }
  expect_true(judge(c(1.1, NA), c(500, NA))$converged)
  expect_false(judge(c(1.06, 1), c(500, 99))$converged)
  expect_equal(judge(c(1.06, 1), c(500, 99))$share, 19 / 21)
  expect_false(judge_convergence(data.frame(quantity = "gamma", rhat = NA, ess = NA))$converged)
})

test_that("many good gammas do not outvote bad marginals", {
  rows <- data.frame(quantity = rep(c("gamma", "marginal"), c(98, 2)), rhat = 1, ess = 500)
  rows$ess[100] <- 20
  convergence <- judge_convergence(rows)
  expect_false(convergence$converged)
  expect_match(
    describe_convergence(list(convergence = convergence)), "100% of 98 gammas and 50% of 2 marg"
  )
})

test_that("the verdict gives the worst R-hat, and one wild row fails it, in a saved fit too", {
  fit <- run_fit()
  rows <- data.frame(quantity = "gamma", rhat = c(1.12, rep(1, 99)), ess = 500)
  fit$convergence <- judge_convergence(rows)
  expect_match(describe_convergence(fit), "^Converged: 99%.*worst R-hat is 1.12\\.$")
  fit$convergence$rows$rhat[1] <- 1.35
  expect_match(describe_convergence(fit), "^Not converged: 99%.*worst R-hat is 1.35 \\(limit")
  expect_false(glance(fit)$converged)
  expect_false(judge_convergence(fit$convergence$rows)$converged)
  fit$run <- plan_run("extended", NULL, NULL, NULL, NULL, 1L)
  expect_gt(next_run(fit)$iter, fit$run$iter)
})

test_that("the verdict is on the model's own draws", {
  fit <- run_fit(iter = 40, thin = 1)
  rows <- fit$convergence$rows
  expect_identical(fit$convergence$what, c("gamma", "marginal"))
  own <- ignoring_convergence(associations(fit, calibrate = FALSE, cores = 1))
  expect_equal(rows$ess[rows$quantity == "gamma"], own$ess, tolerance = 0.1)
})

test_that("noise neither raises the effective sample size nor hides disagreement", {
  withr::local_seed(1)
  size <- c(400, 4, 200)
  slow <- stats::filter(matrix(stats::rnorm(prod(size), sd = 0.6), 400), 0.8, "recursive")
  slow <- array(slow, size) + rep(c(0, 0, 0, 0.4), each = 400)
  noisy <- slow + stats::rnorm(prod(size), sd = 0.7)
  noise <- within_variance(noisy - slow) / within_variance(noisy)
  typical <- function(x) c(stats::median(x$rhat) - 1, stats::median(x$ess))
  truth <- typical(draws_convergence(slow))
  flattered <- draws_convergence(noisy)
  expect_all(abs(log(typical(flattered) / truth)) > 0.3)
  # The medians of 200 quantities are each within about 4% of their expectations.
  expect_all(abs(log(typical(without_noise(flattered, noise, 1600)) / truth)) < 0.15)
})

test_that("a short run warns and says what to do", {
  expect_warning(
    do.call(fit_mixed_survey, run_arguments(thin = 1)), "Not converged.*update.*vignette",
    class = "mixedsurvey_warning_convergence"
  )
  expect_match(describe_convergence(run_fit(iter = 1, thin = 1, chains = 1)), "too few")
})

test_that("what rests on the model alone warns unless the fit has converged", {
  fit <- run_fit()
  for (use in list(predict, imputations, simulate)) {
    fit$convergence <- judge_convergence(data.frame(quantity = "gamma", rhat = 1, ess = 5))
    expect_warning(use(fit, cores = 1), "seed", class = "mixedsurvey_warning_convergence")
    fit$convergence <- judge_convergence(data.frame(quantity = "gamma", rhat = 1, ess = 500))
    expect_no_warning(use(fit, cores = 1))
  }
})

test_that("groups are judged where they are large enough, one factor at a time", {
  data <- run_survey(240)
  data <- transform(data, town = ifelse(id <= 120, "east", "west"), ward = factor(id %% 6))
  fit <- run_fit(data = data, covariates = c("sex", "town", "ward"), thin = 1)
  rows <- subset(fit$convergence$rows, quantity == "gamma")
  expect_setequal(rows$group, c("sex = f", "sex = m", "town = east", "town = west"))
  expect_equal(sort(rows$time), rep(20:22, each = 2))
  expect_equal(unique(rows$n), 120)
  expect_identical(unique(run_fit(thin = 1)$convergence$rows$group), "all")
})

test_that("the whole is judged beside groups of which only some are large enough", {
  data <- transform(run_survey(150), town = ifelse(id <= 110, "east", "west"))
  data$age[data$id <= 50 & data$age > 20] <- data$age[data$id <= 50 & data$age > 20] + 2
  rows <- run_fit(data = data, covariates = "town", thin = 1)$convergence$rows
  expect_setequal(rows$group, c("all", "town = east"))
})

test_that("times with few interviews are not judged", {
  data <- run_survey()
  data$age[c(1, 4, 8, 12)] <- 30
  rows <- subset(run_fit(data = data, thin = 1)$convergence$rows, quantity == "gamma")
  expect_equal(rows$time, 20:22)
  expect_equal(rows$n, c(78, 79, 79))
})

test_that("a single outcome is judged by its marginals", {
  convergence <- run_fit(outcomes = c(wage = "continuous"), thin = 1)$convergence
  expect_identical(convergence$what, "marginal")
  expect_identical(convergence$rows$variable, rep("wage", 3))
})
