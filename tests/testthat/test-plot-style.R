test_that("long labels break after the outcome, and short ones stay whole", {
  expect_equal(wrap_labels(c("a:b", "party:green left"), 10), c("a:b", "party:\ngreen left"))
})

test_that("whole times get whole breaks", {
  expect_equal(time_scale(c(20, 21))$breaks, c(20, 21))
})
