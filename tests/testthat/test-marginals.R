test_that("shares add to one, and all rows are near the direct estimates", {
  fit <- typed_fit()
  x <- ignoring_convergence(marginals(fit, times = 21, cores = 1))
  expect_named(x, c("time", "variable", "estimate", "lower", "upper", "rhat", "ess", "n"))
  expect_equal(sum(x$estimate[startsWith(x$variable, "health:")]), 1, tolerance = 1e-3)
  expect_equal(sum(x$estimate[startsWith(x$variable, "party:")]), 1, tolerance = 1e-3)
  direct <- direct_estimates(fit$panel, subpopulations(fit$panel), 21, "marginal")
  expect_lt(max(abs(x$estimate - direct$estimate) / direct$se), 4)
})
