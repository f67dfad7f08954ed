test_that("a table's gamma is that of its cells, weighted", {
  table <- with_seed(1, matrix(runif(20), 4))
  expect_equal(table_gamma(table), gk_gamma(c(row(table)), c(col(table)), c(table)))
})

test_that("narrow categories give the gamma of continuous variables", {
  grid <- seq(-6, 6, by = 0.1)
  table <- outer(grid, grid, function(x, y) dnorm(x) * dnorm(y, 0.6 * x, 0.8))
  expect_equal(table_gamma(table, c(TRUE, TRUE)), 2 / pi * asin(0.6), tolerance = 2e-3)
  halves <- cbind(dnorm(grid) * pnorm(-grid), dnorm(grid) * pnorm(grid))
  expect_equal(table_gamma(halves, c(TRUE, FALSE)), 2 / 3, tolerance = 2e-3)
})

test_that("a simulation prints a short summary", {
  survey <- simulate_cohort(20, seed = 1, truth = FALSE)
  expect_output(print(survey), "20 people, 60 interviews")
  expect_output(print(survey), "not computed")
})
