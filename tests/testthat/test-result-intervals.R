test_that("stretching scales the variance on the link scale and keeps the mean", {
  for (scale in c("gamma", "share", "count", "mean")) {
    link <- scale_link(scale)
    x <- link$from(stats::qnorm(stats::ppoints(200), -1, 0.4))
    stretched <- stretch_draws(x, 3, link)
    expect_equal(stats::var(link$to(stretched)), 3 * stats::var(link$to(x)))
    expect_equal(mean(stretched), mean(x))
  }
})

test_that("draws that are constant, undefined or on a bound stay in range", {
  link <- scale_link("gamma")
  expect_identical(stretch_draws(c(1, 1, NaN), 4, link), c(1, 1, NaN))
  stretched <- stretch_draws(c(1, 0.9, 0.95, NaN), 4, link)
  expect_true(all(abs(stretched[1:3]) <= 1))
  expect_equal(mean(stretched[1:3]), 0.95)
  expect_true(all(is.na(summarise_rows(array(NaN, c(4, 1, 1)), "gamma", 0.9, 5))))
})

test_that("few degrees of freedom give t limits and probabilities", {
  values <- array(stats::qnorm(stats::ppoints(2e4), 1), c(1e4, 2, 1))
  expect_equal(summarise_rows(values, "mean", 0.9, Inf)$upper, 1 + qnorm(0.95), tolerance = 1e-3)
  expect_equal(summarise_rows(values, "mean", 0.9, 4)$lower, 1 - qt(0.95, 4), tolerance = 1e-3)
  expect_equal(probability_positive(values, 4), pt(1, 4), tolerance = 1e-3)
})
