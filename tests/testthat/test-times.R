test_that("discrete times match exactly, and fine ones within half a step", {
  expect_equal(time_bins(literal_panel(), c(22, 21))[1:2], c(NA, 1L))
  panel <- list(time = seq(10.1, 34.9, by = 0.2))
  expect_equal(default_times(panel), 11:34)
  expect_equal(tabulate(time_bins(panel, c(30, 15))), c(6, 6))
})

test_that("whole years must match a lag, and fine times need only be near to it", {
  gaps <- function(time, lag) {
    panel <- list(time = time, person = rep(seq_len(length(time) / 4), each = 4))
    pairs <- lagged_interviews(panel, lag)
    expect_identical(panel$person[pairs$then], panel$person[pairs$now])
    time[pairs$now] - time[pairs$then]
  }
  years <- rep(16:75, each = 4) + 0:3
  expect_equal(gaps(years, 2), rep(2, 120))
  expect_equal(gaps(years + 0.1 * sin(1:240), 2), rep(2, 120), tolerance = 0.1)
})
