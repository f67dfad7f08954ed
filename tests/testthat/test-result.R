test_that("rows run through pairs, then times, then groups", {
  x <- literal_result()
  expect_named(x, c(
    "sex", "time", "var1", "var2", "estimate", "lower", "upper", "rhat", "ess", "n", "model",
    "thin_data"
  ))
  expect_equal(x$time, rep(c(20, 22, 20, 22), each = 7))
  expect_equal(as.character(x$sex), rep(c("f", "m"), each = 14))
  expect_equal(x$n[1:7], c(0, 0, 0, 2, 0, 0, 0))
})

test_that("printing points out extrapolation and hidden rows", {
  x <- literal_result()
  expect_output(print(x), "12 rows with n = 0 are extrapolation")
  expect_output(print(x, rows = 3), "25 more rows")
  expect_output(print(x[0, ]), "0 rows")
})
