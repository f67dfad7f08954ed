linked_rows <- function(values, scale = "identity", df = Inf) {
  rows <- dim(values)[3]
  list(
    keys = data.frame(time = seq_len(rows)), values = values, scale = rep(scale, rows),
    df = rep(df, rows)
  )
}

test_that("few degrees of freedom give t limits and probabilities, and none give no limits", {
  values <- array(stats::qnorm(stats::ppoints(2e4), 1), c(1e4, 2, 1))
  limits <- function(df) summarise_rows(linked_rows(values, df = df), 0.9)
  expect_equal(limits(Inf)$upper, 1 + qnorm(0.95), tolerance = 1e-3)
  expect_equal(limits(4)$lower, 1 - qt(0.95, 4), tolerance = 1e-3)
  expect_equal(limits(0), list(estimate = 1, lower = NA_real_, upper = NA_real_))
  expect_equal(probability_positive(values, 4), pt(1, 4), tolerance = 1e-3)
})

test_that("limits stay in range, and undefined draws have none", {
  values <- array(c(1, 0.9, 0.95, NaN, rep(NaN, 4)), c(4, 1, 2))
  for (band in c("pointwise", "simultaneous")) {
    rows <- summarise_rows(linked_rows(values, "correlation", 2), 0.9, band)
    expect_true(rows$lower[1] >= -1 && rows$upper[1] <= 1)
    expect_true(is.na(rows$lower[2]))
  }
})

test_that("a simultaneous band follows the dependence between times", {
  noise <- with_seed(1, rnorm(1e5))
  upper <- function(values) {
    summarise_rows(linked_rows(array(values, c(1e4, 1, 10))), 0.95, "simultaneous")$upper
  }
  expect_equal(upper(noise), rep(qnorm((1 + 0.95^0.1) / 2), 10), tolerance = 0.02)
  expect_equal(upper(noise[1:1e4]), rep(qnorm(0.975), 10), tolerance = 0.03)
})
