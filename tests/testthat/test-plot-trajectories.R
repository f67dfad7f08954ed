test_that("a line breaks where it is extrapolated or undefined", {
  frame <- data.frame(
    panel = "a", group = rep(1:2, c(5, 3)), time = c(1:5, 1:3),
    observed = c(TRUE, TRUE, FALSE, rep(TRUE, 5)), estimate = c(rep(0, 6), NA, 0)
  )
  expect_equal(with_stretches(frame)$stretch, c(1, 1, 2, 3, 3, 4, 6))
})

test_that("more than six groups are spread over panels", {
  x <- expand.grid(a = 1:3, b = 1:3, time = 1, variable = "y", estimate = 0, lower = 0, upper = 0)
  frame <- trajectory_frame(cbind(x, n = 1))
  expect_equal(levels(frame$panel), paste0("y\n", 1:3))
  expect_equal(attr(frame, "legend"), "a")
})
