encoded <- function(data, method = "extended") {
  panel <- build_panel(
    data, c(works = "binary", wage = "continuous"), "id", "age", c("sex", "income"),
    weights = "weight"
  )
  encode_model(panel, method, model_options())$record
}

income_survey <- function() {
  data <- run_survey()
  cbind(data, income = (data$id * 37) %% 53)
}

test_that("the default model is the same in any units of weights, time and amounts", {
  data <- income_survey()
  rescaled <- transform(
    data,
    weight = weight * 1234.567, age = 12 * age + 3, wage = exp(wage), income = income / 7
  )
  expect_identical(encoded(rescaled), encoded(data))
  expect_false(identical(encoded(transform(data, wage = -wage)), encoded(data)))
})

test_that("exactly balanced levels get the same codes under any labels", {
  data <- income_survey()
  relabelled <- transform(data, sex = ifelse(sex == "f", "z", "a"), id = 1000 - id)
  for (method in c("extended", "paper")) {
    expect_identical(encoded(relabelled, method), encoded(data, method))
  }
})

test_that("likelihood weights sum to Kish's effective sample size", {
  weights <- c(1, 1, 2, 6)
  expect_equal(sum(likelihood_weights(weights)), 100 / 42, tolerance = 1e-7)
  expect_identical(likelihood_weights(rep(17, 5)), rep(1, 5))
})

test_that("many distinct times are rounded by default, and refused by the paper's model", {
  data <- transform(run_survey(400), income = id %% 53, age = age + seq_along(age) / 2000)
  expect_lte(length(encoded(data)$times), time_steps + 1)
  expect_error(encoded(data, "paper"), "age.*1200 distinct", class = "mixedsurvey_error_times")
})

test_that("a covariate gets a parent only when it depends on one", {
  values <- with_seed(1, {
    first <- sample(0:2, 2000, TRUE)
    rbind(first, sample(0:1, 2000, TRUE), stats::rnorm(2000, first / 2))
  })
  parent <- function(k) covariate_parent(k, values, c(3, 2, 0), rep(1, 2000))
  expect_equal(c(parent(1), parent(2), parent(3)), c(NA, NA, 1))
})

test_that("the paper's model refuses an outcome whose squares would overflow", {
  data <- transform(income_survey(), wage = wage * 1e100)
  expect_error(encoded(data, "paper"), "wage", class = "mixedsurvey_error_outcome")
})

test_that("a cluster's variance of a number is centred on the sample's, in each case of a parent", {
  x <- c(-1, 1, NA, 2, 6, 5)
  prior <- variance_prior(x, c(0, 0, 0, 1, 1, NA), 3, rep(4, 6))
  expect_equal(prior, cbind(c(2, 2), c(2, 5), c(1, 1)))
})

test_that("a heaped covariate that bears on nothing earns no clusters", {
  people <- withr::with_seed(1, data.frame(
    id = 1:400, school = sample(c(8:16, rep(12, 8)), 400, TRUE), time = 1:2,
    x = stats::rbinom(400, 1, 0.5), y = stats::rbinom(400, 1, 0.5)
  ))
  fit <- ignoring_convergence(fit_mixed_survey(
    people, c(x = "binary", y = "binary"), "id", "time", c(school = "continuous"),
    chains = 2, iter = 40, thin = 1, seed = 1, cores = 1, progress = FALSE
  ))
  for (chain in fit$chains) expect_gt(mean(chain$monitor[, "largest_share"]), 0.9)
})
