count_pairs <- function(x, y, weights = rep(1, length(x))) {
  signs <- sign(outer(x, x, "-")) * sign(outer(y, y, "-")) * outer(weights, weights)
  if (all(signs == 0)) NA_real_ else sum(signs) / sum(abs(signs))
}

test_that("gamma equals the count of pairs, with and without ties and weights", {
  with_seed(1, for (trial in 1:60) {
    n <- sample(2:120, 1)
    x <- sample.int(sample(c(2, 3, 9, 1000), 1), n, replace = TRUE)
    y <- round(x / max(x) + rnorm(n), sample(c(0, 1, 8), 1))
    weights <- rexp(n) * rbinom(n, 1, 0.9)
    expect_equal(gk_gamma(x, y), count_pairs(x, y))
    expect_equal(gk_gamma(x, y, weights), count_pairs(x, y, weights))
  })
})

test_that("without ties it is Kendall's tau, and on two by two tables Yule's Q", {
  with_seed(2, x <- matrix(rnorm(2000), ncol = 2) %*% rbind(1:2, 1:0))
  expect_equal(gk_gamma(x[, 1], x[, 2]), cor(x[, 1], x[, 2], method = "kendall"))
  expect_equal(gk_gamma(c(0, 0, 1, 1), c(0, 1, 0, 1), c(9, 2, 3, 4)), (36 - 6) / (36 + 6))
})

test_that("the scale of the weights does not matter", {
  for (scale in c(1e-300, 1e300)) {
    expect_equal(
      gk_gamma(mtcars$mpg, mtcars$gear, scale * mtcars$wt),
      gk_gamma(mtcars$mpg, mtcars$gear, mtcars$wt)
    )
  }
})

test_that("any ordered type works, and missing values are left out", {
  x <- c(1, 3, 2, 2, NA, 3)
  y <- c(0, 1, 1, 0, 1, 0)
  expected <- count_pairs(x[-5], y[-5])
  expect_equal(gk_gamma(ordered(x, labels = c("low", "mid", "high")), y == 1), expected)
  expect_equal(gk_gamma(as.Date("2020-01-01") + x, factor(y)), expected)
  expect_equal(gk_gamma(replace(x, x == 3, Inf), y), expected)
})

test_that("gamma is NA when no pair is untied", {
  expect_identical(gk_gamma(numeric(), numeric()), NA_real_)
  expect_identical(gk_gamma(1:3, c(1, 1, 1)), NA_real_)
  expect_identical(gk_gamma(1:3, 1:3, c(0, 0.1, 0)), NA_real_)
})

test_that("bad input is refused", {
  refused <- function(code) expect_error(code, class = "mixedsurvey_error_argument")
  refused(gk_gamma(1:3, 1:2))
  refused(gk_gamma(letters[1:3], 1:3))
  refused(gk_gamma(1:3, factor(1:3)))
  refused(gk_gamma(list(1, 2), 1:2))
  for (weights in list(c(1, NA), c(1, -1), c(1, Inf), c("1", "2"), 1)) {
    refused(gk_gamma(1:2, 1:2, weights))
  }
})
