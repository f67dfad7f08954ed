test_that("whole times get whole breaks, and ratios round ones", {
  expect_equal(time_scale(c(20, 21))$breaks, c(20, 21))
  expect_equal(log_breaks(c(0.4, 5), 5), c(0.5, 1, 2, 4))
  expect_equal(log_breaks(c(0.05, 2000), 5), 10^(-1:3))
})

test_that("years keep clear of each other, and of the next panel's", {
  expect_equal(time_breaks(2000:2020, panel_digits(1, FALSE)), seq(2000, 2020, 5))
  # 2020 would touch the 2000 of the next panel.
  expect_equal(time_breaks(2000:2020, panel_digits(4, TRUE)), c(2005, 2015))
  expect_null(time_breaks(2000:2020, panel_digits(12, TRUE)))
  expect_equal(time_scale(2000:2020, room = panel_digits(12, TRUE))$breaks, c(2000, 2020))
})

test_that("a small panel has two or three values on its axis", {
  starts <- with_seed(1, stats::runif(200, -3, 3))
  widths <- with_seed(2, 10^stats::runif(200, -2, 0.8))
  counts <- mapply(function(start, width) {
    ends <- start + c(0, width)
    c(length(round_breaks(ends, 3)), length(log_breaks(exp(ends), 3)))
  }, starts, widths)
  expect_equal(range(counts), c(2, 3))
  expect_equal(round_breaks(c(-1.05, 1.05), 3), -1:1)
})

test_that("ticks stand at the waves", {
  expect_equal(time_scale(c(1997, 1999, 2003, 2011))$breaks, c(1997, 1999, 2003, 2011))
  odd <- seq(1971, 2021, 2)
  expect_equal(time_breaks(odd, panel_digits(1, FALSE)), seq(1971, 2021, 4))
  days <- as.Date(c("2018-06-15", "2019-02-03", "2021-11-30"))
  x <- suppressMessages(direct_associations(
    transform(typed_survey(), age = days[age - 19]), c("works", "wage"), "id", "age"
  ))
  expect_drawn(plot(x), format(days))
})
