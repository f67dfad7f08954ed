test_that("with a wide prior, the fit is that of a logistic regression with strata", {
  data <- with_seed(1, {
    data <- data.frame(a = rnorm(900), b = rbinom(900, 1, 0.3), stratum = 1:3)
    transform(data, event = runif(900) < plogis(stratum - 2 + a - b))
  })
  trials <- response_trials(1:900, data$event, data$stratum)
  model <- fit_logistic(cbind(data$a, data$b), c(1e6, 1e6), trials)
  reference <- glm(event ~ 0 + factor(stratum) + a + b, binomial, data)
  expect_equal(c(model$constants, model$coefficients), unname(coef(reference)), tolerance = 0.01)
})

test_that("a strong term is hardly shrunk among null ones, and many weak ones are kept together", {
  kept <- function(z) 1 - 1 / (1 + 100 * term_variances(10 * z, rep(100, length(z))))
  null <- qnorm(ppoints(60))
  expect_identical(unique(kept(null)), 0)
  expect_gt(kept(c(10, null))[1], 0.98)
  expect_lt(mean(kept(c(10, null))[-1]), 0.05)
  # Estimates whose variance is four times their noise's should keep three quarters.
  expect_equal(weighted.mean(kept(2 * null), null^2), 0.75, tolerance = 0.1)
})
