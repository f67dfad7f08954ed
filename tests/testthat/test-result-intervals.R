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
  expect_equal(unlist(limits(0)), c(1, NA, NA, NA, NA), ignore_attr = TRUE)
  expect_equal(limits(4)$positive, pt(1, 4), tolerance = 1e-3)
})

test_that("a p-value is the level at which the interval reaches zero", {
  values <- array(stats::qnorm(stats::ppoints(2e4), 1.5), c(1e4, 2, 1))
  for (normal in c(TRUE, FALSE)) {
    draws <- c(linked_rows(values, df = 7), normal = normal)
    p_value <- summarise_rows(draws, 0.95)$p_value
    expect_lt(abs(summarise_rows(draws, 1 - p_value)$lower), if (normal) 1e-9 else 0.03)
  }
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
