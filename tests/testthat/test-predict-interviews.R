test_that("row summaries are means, and limits that hold one more draw as often as they say", {
  withr::local_seed(1)
  draws <- matrix(stats::rexp(2e4 * 40), ncol = 40)
  summaries <- row_summaries(draws[, -1], 0.9)
  expect_equal(summaries[, 1], rowMeans(draws[, -1]))
  outside <- c(mean(draws[, 1] < summaries[, 2]), mean(draws[, 1] > summaries[, 3]))
  expect_all(abs(outside - 0.05) < 4 * sqrt(0.05 * 0.95 / 2e4))
  expect_equal(row_summaries(matrix(2:1), 0.95), matrix(2:1, 2, 3))
})

test_that("a weight counts as so many copies of a draw", {
  draws <- matrix(sin(1:60), 3)
  weights <- rbind(rep(0:3, 5), 0, rep(c(1, 6), 10))
  copies <- function(row) {
    x <- rep(draws[row, ], weights[row, ])
    c(mean(x), quantile(x, c(0.135, 0.865), names = FALSE, type = 1))
  }
  expect_equal(weighted_row_summaries(draws, weights, 0.73), rbind(copies(1), NA, copies(3)))
})

test_that("batches keep every prediction with its person and time", {
  fit <- typed_fit()
  times <- c(20, 20.5)
  wanted <- wanted_predictions(prediction_request(fit$panel, NULL, times), times)
  wages <- function(size) {
    predict_interviews(fit, fit$panel, wanted, 0.9, 8, 1L, 1L, size)[2, , 1]
  }
  # Eight draws leave an eighth of a person's posterior variance, and people differ by more.
  expect_gt(cor(wages(5000), wages(Inf)), 0.85)
})

ruled_prediction <- function(...) {
  ignoring_convergence(predict(ruled_fit(), ..., cores = 1))
}

test_that("answers that do not exist are not predicted, and all others are", {
  x <- ruled_prediction(draws = 4)
  exists <- applicability(ruled_fit()$panel)[order(ruled_fit()$panel$row), ]
  for (name in c("hours", "overtime", "pregnant")) {
    told <- !is.na(exists[, name])
    rows <- x[x$variable == name, ]
    expect_identical(!is.na(rows$estimate[told]), unname(exists[told, name]))
    expect_identical(is.na(rows$upper), is.na(rows$estimate))
  }
  expect_false(anyNA(x$estimate[x$variable == "job:none"]))
  idle <- subset(ruled_survey(), job == "none" & sex == "m" & age == 21)[1, ]
  x <- ruled_prediction(idle["id"], times = c(21, 21.5), draws = 4)
  expect_identical(is.na(x$estimate[x$variable == "hours"]), c(TRUE, FALSE))
  expect_identical(is.na(x$estimate[x$variable == "pregnant"]), c(TRUE, TRUE))
})

test_that("a rule's chance is the share of drawn people who meet it, along a chain too", {
  fit <- ruled_fit()
  plan <- prediction_plan(fit)
  people <- unknown_people(fit$panel, 500, 21)
  expected <- person_expectations(fit, people, 8, 1L, 1L, plan$record)
  drawn <- function() person_draws(fit, people, 8, 1L, 1L)
  met <- rule_truths(fit$panel, stack_people(drawn()))
  chances <- vapply(2:4, function(outcome) {
    rule <- plan$rules[[outcome]]
    values <- rule_values(fit$panel, rule, people, 1:500, drawn)
    rule_chances(rule, values, plan$gates, function(variable) expected(variable, 1:500))
  }, double(4000))
  expect_all(abs(colMeans(chances - met[, 2:4])) < 4 * sqrt(0.25 / 4000))
  expect_identical(chances[, 3] == 1, met[, 4])
})

test_that("a new person's prediction is the mean among those to whom the answer applies", {
  fit <- ruled_fit()
  x <- ruled_prediction(data.frame(sex = rep(NA_character_, 60)), times = 21, draws = 40)
  model <- ignoring_convergence(marginals(fit, times = 21, calibrate = FALSE, cores = 1))
  everyone <- stack_people(person_draws(fit, unknown_people(fit$panel, 100, 21), 40, 1L, 1L))
  for (name in c("hours", "pregnant")) {
    own <- x$estimate[x$variable == name]
    gap <- mean(own) - model$estimate[model$variable == name]
    expect_lt(abs(gap), 4 * sd(own) / sqrt(60))
  }
  hours <- x$estimate[x$variable == "hours"]
  expect_gt(mean(hours) - mean(everyone$answers[, "hours"]), 4 * sd(hours) / sqrt(60))
})
