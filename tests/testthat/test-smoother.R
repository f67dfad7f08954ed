# Cells of a mean in two groups, whose errors are independent with this standard error.
plain_cells <- function(values, se) {
  list(
    ratio = values, size = 0 * values + se^-2, offset = 0 * values, link = scale_link("identity"),
    correlation = rep(list(diag(nrow(values))), ncol(values)), errors = diag(length(values)),
    pilot = values
  )
}

test_that("the posterior is that of the whole Gaussian process, also between the cells", {
  withr::local_seed(1)
  cells <- plain_cells(matrix(rnorm(15), 5), 0.4)
  cells$size[2, 3] <- 0
  cells$errors <- 0.3 + 0.7 * cells$errors
  prior <- curve_prior(c(1, 2, 2.5, 3:5), 1:5, 3, 1, 0.2, rep(list(diag(0.01, 6)), 3))
  found <- smooth_curves(cells, prior)
  kernel <- matrix(1, 3, 3) %x% curve_kernel(prior, found$sizes, "shared") +
    diag(3) %x% (curve_kernel(prior, found$sizes, "own") + diag(0.01, 6))
  live <- which(cells$size > 0)
  at <- c(outer(prior$observed, 6 * 0:2, "+"))[live]
  gain <- kernel[, at] %*% solve(kernel[at, at] + diag(0.16, 14))
  rest <- diag(18) - gain %*% diag(18)[at, ]
  expect_equal(c(found$mean), 0.2 + drop(gain %*% (cells$ratio[live] - 0.2)))
  expect_equal(
    found$covariance,
    rest %*% kernel %*% t(rest) + 0.16 * gain %*% cells$errors[live, live] %*% t(gain)
  )
})

test_that("a prior mean lends its shape, but not its level or trend", {
  withr::local_seed(1)
  shape <- 0.3 * sin(1:20)
  truth <- cbind(shape + 0.5 + 0.03 * 1:20, shape - 0.5)
  cells <- plain_cells(truth + rnorm(40, 0, 0.2), 0.2)
  error <- function(mean) {
    sqrt(mean((smooth_curves(cells, curve_prior(1:20, 1:20, 2, 1, mean))$mean - truth)^2))
  }
  # Four free coefficients leave an error of 0.2 * sqrt(4 / 40).
  expect_lt(error(shape), 2 * 0.2 * sqrt(0.1))
  expect_gt(error(0), 1.5 * error(shape))
})

test_that("a group's level and trend are those of svyglm()", {
  data <- waves_survey(1200, 6)
  data$a <- with_seed(2, yes_no(data, 0))
  effect <- 0.45 * (data$sex == "m") + 0.1 * (data$time - 3.5)
  data$b <- with_seed(3, yes_no(data, effect * (data$a - 0.5)))
  odds <- associations(smooth_survey(data, c("a", "b")), by = "sex", measure = "odds_ratio")
  peer <- coef(summary(survey::svyglm(
    b ~ a * sex * I(time - 3.5), waves_design(data), family = "quasibinomial"
  )))[c("a:sexm", "a:I(time - 3.5)"), ]
  found <- rbind(differences(averages(odds))[3:7], trends(odds)[1, 3:7])
  expect_lt(max(abs(log(found$estimate) - peer[, 1]) / peer[, 2]), 0.3)
  expect_equal(standard_errors(found, log), peer[, 2], tolerance = 0.15, ignore_attr = TRUE)
})

test_that("many groups are smoothed together, whatever their order", {
  data <- waves_survey(2400, 4)
  data$place <- letters[data$id %% 12 + 1]
  logit <- (match(data$place, letters) - 6.5) / 4
  data$a <- with_seed(2, yes_no(data, logit))
  shares <- function(data) marginals(smooth_survey(data, "a", "place"), by = "place")
  found <- shares(data)
  truth <- plogis((as.integer(found$place) - 6.5) / 4)
  expect_lt(max(abs(found$estimate - truth) / standard_errors(found)), qnorm(1 - 0.0005 / 48))
  turned <- shares(transform(data, place = factor(place, rev(letters[1:12]))))
  expect_equal(merge(found, turned, 1:2)$estimate.x, merge(found, turned, 1:2)$estimate.y)
})

test_that("weights that depend on the answers are kept, in thin cells and in every measure", {
  data <- waves_survey(6000, 2)
  data$time <- data$time + data$id %% 30
  data$a <- with_seed(2, yes_no(data, 0))
  data$b <- with_seed(3, yes_no(data, 0))
  both <- ave(data$a * data$b, data$id, FUN = max) == 1
  data$weight <- 1 + 3 * both
  fit <- smooth_survey(data[!both | data$id %/% 30 %% 4 == 0, ], c("a", "b"))
  for (measure in c("gamma", "kendall", "spearman")) {
    found <- averages(associations(fit, measure = measure, nonresponse = "ignore"))
    expect_lt(abs(found$estimate), 3.3 * standard_errors(found))
    expect_lt(standard_errors(found), 0.05)
  }
  found <- averages(marginals(fit, nonresponse = "ignore"))
  expect_lt(max(abs(found$estimate - 0.5) / standard_errors(found)), 3.3)
})

test_that("a full wave that differs is kept, and uneven visits do not overshoot", {
  data <- waves_survey(600, 48)
  data$a <- with_seed(2, yes_no(data, -1 + 1.5 * (data$time %% 12 == 0)))
  found <- marginals(smooth_survey(data, "a"), times = c(11, 12, 24))
  expect_lt(max(abs(found$estimate - plogis(c(-1, 0.5, 0.5)))), 0.08)
  data <- waves_survey(1500, c(0, 1, 2, 4, 52, 104))
  data$a <- with_seed(2, yes_no(data, c(1.5, -1, 0.3, 0, 0, 0)))
  found <- marginals(smooth_survey(data, "a"), times = c(20, 78))
  expect_all(found$lower < 0.5 & found$upper > 0.5 & abs(found$estimate - 0.5) < 0.15)
})

test_that("between two visits the model's swings are left out of the prior mean", {
  ratio <- array(rep(c(1, 9, 3, 7, 0, 9, 4, 5), each = 2), c(2, 1, 4, 2))
  prior <- model_prior(ratio, list(link = scale_link("identity")), c(0, 1, 4, 5), c(0, 4))
  expect_equal(prior$mean, c(1, 1.5, 3, 7, 0, 1, 4, 5))
})

test_that("far beyond the interviews, intervals are wide and rows are marked", {
  data <- waves_survey(300, 4)
  data$a <- with_seed(2, yes_no(data, 0))
  for (held in list(data, data[data$time == 1, ])) {
    found <- marginals(smooth_survey(held, "a"), times = c(-100, 1, 1e4))
    expect_identical(found$thin_data, c(TRUE, FALSE, TRUE))
    expect_all(found$lower < found$estimate & found$estimate < found$upper)
    expect_all(standard_errors(found)[-2] > 2 * standard_errors(found)[2])
  }
})

test_that("an empty corner is marked, and does not look precise", {
  data <- waves_survey(400, 3)
  data$a <- as.integer(data$id %% 20 == 0)
  data$b <- as.integer(data$id %% 20 == 2 | data$id %% 4 == 1)
  data$c <- with_seed(2, yes_no(data, 0))
  odds <- associations(smooth_survey(data, c("a", "b", "c")), measure = "odds_ratio")
  expect_all(odds$thin_data[odds$var2 == "b"])
  expect_false(any(odds$thin_data[odds$var1 == "b"]))
  expect_all((odds$upper / odds$lower)[odds$var2 == "b"] > 10)
  expect_output(print(odds), "fewer than about five people")
})

test_that("people are counted once in each window", {
  withr::local_seed(1)
  person <- sample(12, 80, TRUE)
  cell <- sample(21, 80, TRUE)
  expected <- vapply(1:21, function(own) {
    length(unique(person[abs(cell - own) <= 2 & (cell - 1) %/% 7 == (own - 1) %/% 7]))
  }, 0L)
  expect_equal(people_near(person, cell, 7, 21, 2), expected)
})

test_that("a stratum that a group lacks keeps the weights, and marks the rows", {
  data <- waves_survey(1500, 2)
  data$job <- ifelse(data$id %% 8 == 0, "miner", "clerk")
  data$a <- with_seed(2, yes_no(data, 0))
  data$weight <- 1 + 2 * data$a
  fit <- smooth_survey(data, "a", c("sex", "job"), varying = c(weights = "keep"))
  found <- marginals(fit, by = "sex", adjust = "job")
  expect_lt(max(abs(found$estimate - 0.75) / standard_errors(found)), 3.5)
  expect_identical(found$thin_data, found$sex == "f")
})

test_that("draws have exact moments, whatever the signs of the eigenvectors", {
  covariance <- 0.6^abs(outer(1:5, 1:5, "-"))
  normals <- standard_normals(200, 5, 1)
  draws <- correlated_draws(normals, 1:5, covariance)
  expect_equal(colMeans(draws), 1:5)
  expect_equal(cov(draws), covariance)
  # Of a singular covariance, the one root that no sign enters is the symmetric one.
  singular <- tcrossprod(cbind(1:5, c(1, -1, 0, 1, -1))) - diag(1e-9, 5)
  root <- covariance_root(singular)
  expect_equal(root, t(root))
  expect_equal(root %*% root, singular, tolerance = 1e-6)
})

test_that("a question with too many cells is refused before any work", {
  data <- waves_survey(400, 40)
  data[c("a", "p", "q")] <- list(with_seed(1, yes_no(data, 0)), data$id %% 20, data$id %/% 20 %% 20)
  fit <- smooth_survey(data, "a", c("p", "q"))
  expect_error(marginals(fit, by = c("p", "q")), class = "mixedsurvey_error_too_large")
})
