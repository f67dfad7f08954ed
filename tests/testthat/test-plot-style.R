test_that("long labels break after the outcome, and short ones stay whole", {
  expect_equal(wrap_labels(c("a:b", "party:green left"), 10), c("a:b", "party:\ngreen left"))
})

test_that("a group keeps its place in the legend when a layer lacks it", {
  x <- literal_result(by = c("sex", "urban"))
  x$n <- ifelse(x$sex == "m", 0, 5)
  x <- x[x$sex == "m" | x$time == 20, ]
  colours <- ggplot2::ggplot_build(plot(x))$plot$scales$get_scales("colour")
  expect_equal(as.vector(colours$get_breaks()), c("f, FALSE", "f, TRUE", "m, FALSE", "m, TRUE"))
})

test_that("whole times get whole breaks", {
  expect_equal(time_scale(c(20, 21))$breaks, c(20, 21))
})
