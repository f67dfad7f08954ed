test_that("the reference's associations are base R's, and its slopes are their derivatives", {
  helpers <- benchmark_helpers()
  withr::local_seed(1)
  x <- rpois(60, 2)
  y <- round(x + rnorm(60))
  weight <- runif(60, 0.5, 2)
  stratum <- rep(1:3, 20)
  pooled <- helpers$pooled_association
  plain <- function(measure) pooled(x, y, rep(1, 60), rep(1, 60), measure)$value
  expect_equal(plain("gamma"), gk_gamma(x, y))
  expect_equal(plain("kendall"), cor(x, y, method = "kendall"))
  expect_equal(plain("spearman"), cor(x, y, method = "spearman"))
  expect_equal(
    2 * atanh(pooled(x > 1, y > 2, rep(1, 60), stratum, "odds_ratio")$value),
    log(unname(mantelhaen.test(x > 1, y > 2, stratum)$estimate))
  )
  for (measure in c("gamma", "kendall", "spearman")) {
    at <- function(step) pooled(x, y, weight + step * (1:60 == 7), stratum, measure)
    expect_equal(at(0)$slope[7], (at(1e-4)$value - at(-1e-4)$value) / 2e-4, tolerance = 1e-6)
  }
})

test_that("the reference's means and errors are svyby()'s, among those who were asked", {
  helpers <- benchmark_helpers()
  survey <- helpers$benchmark_survey("histories", seed = 1, n = 400)
  survey$outcomes <- survey$outcomes[c("log_pay", "satisfaction")]
  survey$data$log_pay[survey$data$employed %in% 0] <- 100
  expected <- helpers$svyby_rows(survey)
  question <- helpers$question_of(survey, "marginals")
  rows <- helpers$direct_rows(survey$data, survey, question, survey$design)
  rows <- helpers$matching_rows(expected, rows, "sex")
  expect_equal(rows$value, expected$value)
  expect_equal(sqrt(rows$v), expected$se)
  expect_all(rows$value < 10)
})

test_that("a lagged reference pairs each person's own interviews, in groups of the earlier one", {
  data <- data.frame(
    id = c(1, 1, 2, 2, 3, 3, 4, 4, 5), age = c(2, 1, 1, 2, 1, 2, 1, 3, 2),
    works = c(0, 1, 1, 1, 0, 1, 1, 1, 1), weight = 1:9
  )
  survey <- list(time = "age", outcomes = c(works = "binary"))
  question <- list(measure = "marginal", by = "works", lag = 1)
  rows <- benchmark_helpers()$direct_rows(data, survey, question)
  working <- rows[rows$works == 1, c("time", "value", "n")]
  expect_equal(working, list(2, 4 / 5, 2), ignore_attr = TRUE)
})

test_that("the household panel's weights undo an attrition that biases unweighted shares", {
  helpers <- benchmark_helpers()
  survey <- helpers$benchmark_survey("household", seed = 1, n = 20000)
  population <- helpers$panel_population("household", n = 2000)
  truth <- mean(population$smokes[population$wave == 6])
  last <- subset(survey$design, wave == 6 & !is.na(smokes))
  weighted <- survey::svymean(~smokes, last)
  expect_lt(abs(coef(weighted) - truth), 3 * survey::SE(weighted))
  expect_gt(truth - mean(last$variables$smokes), 3 * survey::SE(weighted))
})

test_that("scores are net of the reference's variance, and count rows without an answer", {
  rows <- data.frame(
    reference = 0, v = c(0, 0.01, 0.01, 0), unit = 1, estimate = c(0.2, 0.2, 0.3, NA),
    direct = c(0.4, NA, NA, 1), direct_se = 0.1, model = NA, smoother = NA, smoother_se = NA
  )
  rows <- transform(rows, lower = estimate - 0.098, upper = estimate + 0.098)
  scores <- benchmark_helpers()$score(rows)
  expect_equal(
    unlist(scores[c("rows", "unanswered", "error", "coverage", "vs_direct", "width_vs_direct")]),
    c(3, 1, sqrt(0.05), 1 / 3, 0.5, 0.5),
    ignore_attr = TRUE
  )
})

test_that("a task's rows find their truth by key, and the smoother beats the direct estimate", {
  skip_if_not_installed("mgcv")
  helpers <- benchmark_helpers()
  task <- helpers$new_task("case3", seed = 1, n = 900, out = withr::local_tempdir())
  truth <- suppressMessages(task$survey$truth)
  result <- transform(
    truth[rev(seq_len(nrow(truth))), ],
    estimate = gamma + 0.01, lower = gamma - 0.1, upper = gamma + 0.1 - 0.15 * x
  )
  scores <- helpers$score(suppressMessages(helpers$scored_rows(task, "gammas", result)))
  expect_equal(c(scores$error, scores$coverage), c(0.01, 0.5))
  expect_lt(scores$smoother_error, scores$direct_error)
})

test_that("settings are read from the command line, and finished runs are not repeated", {
  helpers <- benchmark_helpers()
  read <- function(...) helpers$benchmark_settings(out = folder, arguments = c(...))
  folder <- withr::local_tempdir()
  settings <- read("--seeds=1:3,7")
  expect_equal(settings$seeds, c(1:3, 7))
  expect_error(read("--seed=1"), "Unknown argument")
  expect_error(read("--surveys=nls"), "takes any of")
  expect_message(helpers$remember(settings, "run", 42), "Running")
  expect_identical(helpers$remember(settings, "run", stop("ran again")), 42)
  expect_message(helpers$remember(read("--short"), "run", 1), "Running")
})

test_that("a generated design's truth is that of a large sample, weighted by its true chances", {
  helpers <- benchmark_helpers()
  design <- helpers$draw_design(3, n = 12000, list(
    time = "whole_ages", ages = "accelerated", length = "short", spacing = "regular",
    sample = "newcomers", deaths = "some", rows = "filtered", absence = "answers",
    attendance = "dropout", items = "complete", skips = "some", weights = "waves", units = "people",
    process = "drifting", curve = "step"
  ))
  population <- helpers$design_population(design)
  data <- helpers$draw_survey(design)$data
  errors <- function(outcomes, value, ..., weight = data$weight) {
    survey <- list(time = "time", outcomes = helpers$design_outcomes[outcomes])
    found <- helpers$direct_rows(replace(data, "weight", weight), survey, list(...))
    truth <- stats::na.omit(helpers$true_rows(population, value))
    at <- match(do.call(paste, truth[1:3]), do.call(paste, helpers$result_keys(found)))
    (found$value[at] - truth$truth) / sqrt(found$v[at])
  }
  outcomes <- c("works", "ill", "health", "tenure", "visits", "income")
  means <- function(at) helpers$true_means(at, outcomes)
  pairs <- list(c("works", "ill"), c("ill", "health"), c("ill", "income"))
  z <- c(
    errors(outcomes, means, measure = "marginal"),
    errors(unique(unlist(pairs)), \(at) helpers$exact_gammas(at, pairs), measure = "gamma"),
    errors(
      outcomes[1:3], \(at) helpers$exact_gammas(at, pairs[1:2], lagged = TRUE),
      measure = "gamma", lag = design$gap
    )
  )
  expect_lt(max(abs(z)), 4)
  expect_lt(mean(z^2), 1.6)
  expect_gt(max(abs(errors(outcomes, means, measure = "marginal", weight = 1))), 6)
})
