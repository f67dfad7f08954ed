test_that("counts are whole, single and large enough", {
  expect_identical(check_count(3, "iter", 1), 3L)
  for (x in list(0, 2.5, NA, "3", 1:2, NULL, Inf, factor(3))) {
    expect_error(check_count(x, "iter", 1), "iter.*at least", class = "mixedsurvey_error_argument")
  }
  expect_error(check_count(1e10, "iter", 1), "at most 2147483647")
})

test_that("levels, flags, paths and choices are checked", {
  expect_identical(check_level(0.9), 0.9)
  expect_error(check_level(95), "such as 0.95")
  expect_error(check_flag(NA, "progress"), "TRUE or FALSE")
  expect_error(check_path("", "checkpoint"), "one file path")
  expect_identical(check_choice(c("a", "b"), "method", c("a", "b")), "a")
  expect_identical(check_choice("b", "method", c("a", "b")), "b")
  expect_error(check_choice("{stop()}%s", "method", c("a", "b")), "{stop()}%s", fixed = TRUE)
})

test_that("stray arguments are named and never evaluated", {
  expect_null(check_no_dots())
  expect_error(check_no_dots(burnin = stop("evaluated"), 2), "arguments: .burnin. and .\\(unnamed")
})

test_that("cores follow the mc.cores option, or are two", {
  withr::local_options(mc.cores = NULL)
  expect_identical(resolve_cores(NULL), 2L)
  withr::local_options(mc.cores = 5)
  expect_identical(resolve_cores(NULL), 5L)
  expect_identical(resolve_cores(1), 1L)
})
