# Those who are absent from the second wave have three times the odds of smoking.
data <- with_seed(1, {
  first <- rbinom(6000, 1, 0.4)
  absent <- runif(6000) < 0.4
  data.frame(
    id = 1:6000, age = rep(1:2, each = 6000), urban = 0:1, absent = c(logical(6000), absent),
    smokes = c(first, rbinom(6000, 1, plogis(-1.5 + 2 * first + log(3) * absent))),
    drinks = rbinom(12000, 1, 0.5), score = rnorm(12000, 10, 2)
  )
})
types <- c(smokes = "binary", drinks = "binary", score = "continuous")
fit <- answers_fit(data[!data$absent, ], types)
shares <- sensitivity(fit, marginals, "smokes", c(3, 1), variables = "smokes")

test_that("the true odds give the truth, and odds of one the usual result", {
  truth <- mean(data$smokes[data$age == 2])
  expect_identical(names(shares)[1:2], c("odds", "time"))
  usual <- marginals(fit, variables = "smokes")
  expect_equal(shares[shares$odds == 1, ]$upper, usual$upper)
  expect_lt(z_scores(usual[2, ], truth), -6)
  expect_near_truth(shares[shares$odds == 3, ], c(mean(data$smokes[1:6000]), truth))
})

test_that("so they do for those who gave the interview and not the answer", {
  silent <- answers_fit(within(data, smokes[absent] <- NA), types)
  found <- sensitivity(silent, marginals, "smokes", 3, variables = "smokes", times = 2)
  expect_near_truth(found, mean(data$smokes[data$age == 2]))
})

test_that("a defined condition is tilted like its outcome, and a number per SD", {
  own <- list(smoker = ~ smokes == 1, abstains = ~ smokes == 0)
  tilted <- function(...) sensitivity(fit, marginals, ..., variables = "smokes", define = own)
  expect_equal(tilted("smoker", 3)$estimate, shares$estimate[3:4])
  expect_equal(tilted("abstains", 1 / 3)$estimate, shares$estimate[3:4], tolerance = 1e-6)
  means <- sensitivity(fit, marginals, "score", 1:2, variables = "score", times = 2)
  # Tilting a normal variable moves the absent by log(odds) SDs.
  expect_equal(diff(means$estimate), 0.4 * log(2) * 2, tolerance = 0.1)
  expect_output(print(means), "each SD of score")
})

test_that("a finding tips at the odds at which its interval reaches the null value", {
  data$drinks <- with_seed(2, rbinom(12000, 1, 0.5 - 0.025 * data$age * (data$age - 1)))
  fit <- answers_fit(data[!data$absent, ], types)
  change <- function(odds) {
    shares <- sensitivity(fit, marginals, "drinks", odds, variables = "drinks")
    differences(shares, times = 1:2)
  }
  tried <- change(c(1, 1.25, 1.5, 2))
  expect_lt(tried$upper[1], 0)
  expect_output(print(tried), "first finding tips at odds of about")
  expect_lt(abs(change(tried$tips_at[1])$upper), 0.001)
  expect_output(print(change(c(0.5, 1))), "No finding tips")
})

test_that("it prints, plots and goes into a table, for each kind of question", {
  results <- list(
    shares, averages(shares),
    sensitivity(fit, associations, "smokes", 1:2, by = "urban", times = 2),
    sensitivity(fit, "regressions", "smokes", 1:2, smokes ~ drinks, exponentiate = TRUE)
  )
  for (x in results) {
    expect_output(print(x), "odds of smokes among nonrespondents")
    expect_match(drawn_text(plot(x)), "Odds among nonrespondents", all = FALSE)
    cells <- unlist(results_table(x, digits = 3))
    expect_all(sprintf("%.3f", x$estimate) %in% sub(" .*", "", cells))
    expect_identical(anyDuplicated(names(coef(x))), 0L)
  }
  thirds <- sensitivity(fit, marginals, "smokes", c(1 / 3, 1), variables = "smokes")
  expect_match(names(results_table(thirds))[3], "nonrespondents: 0.333$")
  expect_match(names(results_table(differences(thirds, "odds")))[3], "nonrespondents: 1 - 0.333$")
  expect_identical(test_change(shares)$odds, c(1, 3))
  moved <- differences(shares, "odds")
  expect_equal(moved$estimate, shares$estimate[3:4] - shares$estimate[1:2])
})

test_that("where nobody is missing, the odds change nothing", {
  found <- sensitivity(answers_fit(waves_of_answers(100, 2)), associations, "smokes", c(1, 5))
  expect_equal(found$estimate[3:4], found$estimate[1:2])
})

test_that("what cannot be tilted is refused with the cause", {
  expect_refusal(sensitivity(fit, mean, "smokes"), "FUN")
  expect_refusal(sensitivity(fit, outcome = "smokes"), "FUN")
  expect_refusal(sensitivity(fit, marginals), "outcome", "drinks")
  expect_refusal(sensitivity(fit, marginals, "urban"), "outcome")
  for (odds in list(0, -1, NA, Inf, "2", numeric())) {
    expect_refusal(sensitivity(fit, marginals, "smokes", odds), "odds")
  }
  expect_refusal(sensitivity(fit, marginals, "smokes", nonresponse = "ignore"), "does not use them")
  ragged <- transform(waves_of_answers(200), age = age + 10 * chance)
  expect_refusal(sensitivity(answers_fit(ragged), marginals, "smokes"), "`wave`")
})
