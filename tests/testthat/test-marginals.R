test_that("shares add to one, and all rows are near the direct estimates", {
  fit <- typed_fit()
  x <- ignoring_convergence(marginals(fit, times = 21, cores = 1))
  expect_named(
    x, c("time", "variable", "estimate", "lower", "upper", "rhat", "ess", "n", "model", "thin_data")
  )
  expect_equal(sum(x$estimate[startsWith(x$variable, "health:")]), 1, tolerance = 1e-3)
  expect_equal(sum(x$estimate[startsWith(x$variable, "party:")]), 1, tolerance = 1e-3)
  direct <- direct_estimates(fit$panel, new_question(fit$panel, "marginal", times = 21))
  expect_lt(max(abs(x$estimate - direct$estimate) / direct$se), 4)
})

test_that("an earlier answer gives transitions, and a current one leaves itself undefined", {
  means <- function(...) ignoring_convergence(marginals(typed_fit(), "works", ..., cores = 1))
  now <- means(times = 21)
  expect_identical(is.na(now$estimate), now$variable == "works")
  expect_output(print(now), "NA in 2 rows: works is constant in the group")
  later <- means(lag = 1)
  expect_equal(unique(later$time), 21:22)
  staying <- later$estimate[later$variable == "works"]
  expect_all(staying[1:2] < 0.4 & staying[3:4] > 0.6)
})
