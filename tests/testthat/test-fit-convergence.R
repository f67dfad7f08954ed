test_that("95% of the rows that have an R-hat must pass both limits", {
  judge <- function(rhat, ess) {
    judge_convergence(data.frame(rhat = c(rep(1.05, 19), rhat), ess = c(rep(100, 19), ess)), "")
  }
  expect_true(judge(c(1.2, NA), c(500, NA))$converged)
  expect_false(judge(c(1.06, 1), c(500, 99))$converged)
  expect_equal(judge(c(1.06, 1), c(500, 99))$share, 19 / 21)
  expect_false(judge_convergence(data.frame(rhat = NA, ess = NA), "gamma")$converged)
})

test_that("a short run warns and says what to do", {
  expect_warning(
    do.call(fit_mixed_survey, run_arguments(thin = 1)), "Not converged.*update.*vignette",
    class = "mixedsurvey_warning_convergence"
  )
  expect_match(describe_convergence(run_fit(iter = 1, thin = 1, chains = 1)), "too few")
})

test_that("times with few interviews are not judged", {
  data <- run_survey()
  data$age[c(1, 4, 8, 12)] <- 30
  rows <- run_fit(data = data, thin = 1)$convergence$rows
  expect_equal(rows$time, 20:22)
  expect_equal(rows$n, c(78, 79, 79))
})

test_that("a single outcome is judged by its marginals", {
  convergence <- run_fit(outcomes = c(wage = "continuous"), thin = 1)$convergence
  expect_identical(convergence$what, "marginal")
  expect_identical(convergence$rows$variable, rep("wage", 3))
})
