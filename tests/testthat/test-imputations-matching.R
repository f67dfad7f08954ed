# `y` is the product of two other answers, which no latent normal model can express.
interacting_survey <- function(n) {
  with_seed(1, {
    data <- data.frame(id = rep(seq_len(n), each = 2), age = 1:2, a = stats::rnorm(2 * n))
    data$b <- stats::rnorm(2 * n)
    data$y <- data$a * data$b + stats::rnorm(2 * n)
    data$kind <- ifelse(abs(data$a) < 0.5, "middle", ifelse(data$b > 0, "up", "down"))
    data$hidden <- stats::runif(2 * n) < 0.3
    data
  })
}

completed_gaps <- function(data, outcome, types, m = 4) {
  data[data$hidden, outcome] <- NA
  fit <- run_fit(data = data, outcomes = types, covariates = NULL, weights = NULL)
  completed <- ignoring_convergence(imputations(fit, m = m, seed = 1, cores = 1))
  do.call(rbind, lapply(completed, function(one) one[data$hidden, ]))
}

amounts <- c(a = "continuous", b = "continuous")

test_that("imputed answers keep an interaction, and the spread about it", {
  gaps <- completed_gaps(interacting_survey(1000), "y", c(amounts, y = "continuous"))
  line <- stats::lm(y ~ a * b, gaps)
  expect_equal(coef(line)[["a:b"]], 1, tolerance = 0.15)
  expect_equal(stats::sigma(line), 1, tolerance = 0.15)
})

test_that("a nominal level that lies between the others is imputed there", {
  data <- interacting_survey(1000)
  gaps <- completed_gaps(data, "kind", c(amounts, kind = "nominal"))
  expect_gt(mean(gaps$kind == data$kind[data$hidden]), 0.9)
})

test_that("too few answers for a regression leave the model's draws alone", {
  predictors <- list(main = cbind(1:50, (1:50)^2))
  expect_identical(matched_answers(1:50, FALSE, predictors, 1:39, 40:50), 1:50)
  expect_all(with_seed(1, matched_answers(1:50, FALSE, predictors, 1:40, 41:50)) <= 40)
})

test_that("an interview's neighbours are the person's own, in the order of time", {
  history <- history_rows(list(person = c(1, 2, 1, 1), time = c(5, 1, 2, 9)))
  expect_identical(history$before, c(3L, NA, 1L, 1L))
  expect_identical(history$after, c(4L, NA, 1L, 1L))
})

test_that("a regression on some of the answers still finds like donors among all of them", {
  x <- with_seed(1, stats::runif(2200))
  donors <- with_seed(1, matched_donors(x[1:2000], list(main = cbind(x)), 1:2000, 2001:2200, 100L))
  expect_lt(mean(abs(x[donors] - x[2001:2200])), 0.01)
  expect_gt(length(unique(donors)), 100)
})
