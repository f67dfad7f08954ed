# One curve whose estimate has exactly the error that its draws describe.
curve_draws <- function(truth, root, noise) {
  estimate <- truth + drop(rnorm(6) %*% root)
  list(
    values = array(rep(estimate, each = 400) + noise %*% root, c(200, 2, 6)),
    scale = rep("identity", 6), df = rep(Inf, 6), n = rep(50, 6)
  )
}

test_that("the test keeps its size when times are dependent, and finds a trend", {
  withr::local_seed(1)
  root <- chol(0.8^abs(outer(1:6, 1:6, "-")) * outer(1:6, 1:6)) / 10
  noise <- scale(matrix(rnorm(2400), 400))
  rejected <- function(truth, against_zero) {
    p_value <- function() curve_test(curve_draws(truth, root, noise), 1:6, against_zero)$p_value
    sum(replicate(300, p_value()) < 0.05)
  }
  limits <- qbinom(c(0.0005, 0.9995), 300, 0.05)
  for (count in c(rejected(3, FALSE), rejected(0, TRUE))) {
    expect_true(count >= limits[1] && count <= limits[2])
  }
  expect_gt(rejected(0.4 * 1:6, FALSE), 240)
})

test_that("a result has a row per curve, and a difference is tested against zero", {
  x <- literal_result(function(rows) 0.3 * (rows$sex == "m") + 0.3 * (rows$time == 22))
  tests <- test_change(x)
  expect_named(tests, c("sex", "var1", "var2", "times", "statistic", "df", "design_df", "p_value"))
  expect_identical(tests$p_value < 0.001, ifelse(tests$times == 2, TRUE, NA))
  expect_equal(sum(tests$times == 2), 2)
  expect_true(all(test_change(differences(x))$p_value < 0.001))
  expect_error(test_change(x[x$time == 20, ]), class = "mixedsurvey_error_times")
  expect_error(test_change(as.data.frame(x)), class = "mixedsurvey_error_argument")
})
