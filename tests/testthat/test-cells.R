exact_ages <- function(n, from, to) {
  data <- data.frame(id = rep(seq_len(n), each = 3), urban = 0)
  data$age <- stats::runif(n, from, to)[data$id] + 0:2
  data
}

test_that("change within a window of exact ages does not pass for association", {
  withr::local_seed(1)
  data <- exact_ages(2000, 2, 86)
  data$height <- 6 * pmin(data$age, 16) + rnorm(6000, 0, 6)
  data$words <- pmin(data$age, 16) + rnorm(6000, 0, 1.5)
  fit <- answers_fit(data, c(height = "continuous", words = "continuous"), NULL)
  expect_gt(with(subset(data, abs(age - 10) < 2.5), gk_gamma(height, words)), 0.3)
  expect_near_truth(associations(fit, times = c(5, 10, 40)), 0)
  expect_near_truth(regressions(fit, height ~ words, times = 10)[2, ], 0)
})

test_that("a step among exact ages is kept on both its sides", {
  withr::local_seed(1)
  data <- exact_ages(3000, 20, 85)
  data$works <- rbinom(9000, 1, ifelse(data$age < 65, 0.8, 0.15))
  fit <- answers_fit(data, "works", NULL)
  found <- marginals(fit, times = c(63, 67))
  expect_near_truth(found, c(0.8, 0.15))
  expect_all(found$upper - found$lower < 0.2)
  expect_near_truth(marginals(fit, times = c(64.9, 65), breaks = 65), c(0.8, 0.15))
})
