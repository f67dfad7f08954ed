test_that("tests of a sample with sampling units have their size, also for rare answers", {
  for (share in c(0.4, 0.03)) {
    data <- waves_survey(500, 6, seed = 2)
    names <- paste0("y", 1:50)
    data[names] <- with_seed(3, lapply(names, function(name) yes_no(data, qlogis(share))))
    shares <- marginals(smooth_survey(data, names), by = "sex")
    p_values <- c(test_change(shares)$p_value, test_change(differences(shares))$p_value)
    expect_length(p_values, 150)
    expect_lte(sum(p_values < 0.05), qbinom(0.999, 150, 0.05))
    expect_gte(sum(p_values < 0.5), qbinom(0.001, 150, 0.5))
  }
})

test_that("a difference and a trend of three standard errors are mostly found", {
  data <- waves_survey(800, 6, seed = 4)
  names <- paste0("y", 1:20)
  data$x <- with_seed(5, yes_no(data, 0))
  effect <- 0.45 * (data$sex == "m") + 0.115 * (data$time - 3.5)
  data[names] <- with_seed(6, lapply(names, function(name) yes_no(data, effect * (data$x - 0.5))))
  fit <- smooth_survey(data, c("x", names))
  odds <- function(...) associations(fit, measure = "odds_ratio", pairs = Map(c, "x", names), ...)
  least <- qbinom(0.001, 20, 0.75)
  expect_gte(sum(test_change(odds())$p_value < 0.05), least)
  expect_gte(sum(test_change(differences(odds(by = "sex")))$p_value < 0.05), least)
})

test_that("a hump and a single odd wave are found, in the span that holds them", {
  data <- waves_survey(1000, 9, seed = 7)
  data$hump <- with_seed(8, yes_no(data, -0.04 * (data$time - 5)^2))
  data$odd <- with_seed(9, yes_no(data, 0.8 * (data$time == 7)))
  shares <- marginals(smooth_survey(data, c("hump", "odd")))
  expect_all(test_change(shares)$p_value < 0.001)
  expect_gt(test_change(shares[shares$time < 7 & shares$variable == "odd", ])$p_value, 0.01)
})

test_that("a result has a row per curve, and a difference is tested against zero", {
  x <- literal_result(function(rows) 0.3 * (rows$sex == "m") + 0.3 * (rows$time == 22))
  tests <- test_change(x)
  expect_named(tests, c(
    "sex", "var1", "var2", "times", "statistic", "df", "design_df", "p_value", "p_adjusted"
  ))
  expect_identical(tests$p_value < 0.001, ifelse(tests$times == 2, TRUE, NA))
  expect_equal(sum(tests$times == 2), 2)
  expect_all(test_change(differences(x))$p_value < 0.001)
  expect_error(test_change(x[x$time == 20, ]), class = "mixedsurvey_error_times")
  expect_error(test_change(as.data.frame(x)), class = "mixedsurvey_error_argument")
})

test_that("adjusted p-values are Sidak's for independent curves, and less for like ones", {
  data <- waves_survey(500, 4)
  data$psu <- data$id
  names <- paste0("y", 1:8)
  data[names] <- with_seed(2, lapply(names, function(name) rnorm(2000)))
  data$y1 <- data$y1 + 0.06 * data$time
  copies <- paste0("copy", 1:4)
  data[copies] <- with_seed(3, lapply(copies, function(name) data$y1 + rnorm(2000, 0, 0.01)))
  types <- setNames(rep("continuous", 12), c(names, copies))
  means <- marginals(smooth_survey(data, types))
  apart <- test_change(means[means$variable %in% names, ])
  expect_all(apart$p_adjusted >= apart$p_value)
  expect_all(apart$p_adjusted <= p.adjust(apart$p_value, "holm"))
  expect_false(is.unsorted(apart$p_adjusted[order(apart$p_value)]))
  expect_equal(min(apart$p_adjusted) / (1 - (1 - min(apart$p_value))^8), 1, tolerance = 0.2)
  alike <- test_change(means[means$variable %in% copies, ])
  expect_lt(min(alike$p_adjusted) / min(alike$p_value), 1.3)
  alone <- test_change(means[means$variable == "y1", ])
  expect_equal(alone$p_adjusted, alone$p_value)
})
