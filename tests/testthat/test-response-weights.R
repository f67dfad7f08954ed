# The loss must bias a question's first row by over seven standard errors, against the same people
# before it. What the weights leave is noise, whose SD is less than one standard error.
expect_bias_removed <- function(whole, lost, measure = "marginal", ..., times = 4) {
  first_row <- function(panel, response = NULL) {
    question <- new_question(panel, measure, times = times, ...)
    direct_estimates(panel, question, response = response)[1, ]
  }
  truth <- first_row(whole)$estimate
  plain <- first_row(lost)
  weighted <- first_row(lost, response_weights(lost))
  expect_gt(abs(plain$estimate - truth), 7 * plain$se)
  expect_lt(abs(weighted$estimate - truth), 2 * weighted$se)
  expect_lt(abs(weighted$estimate - truth), 0.2 * abs(plain$estimate - truth))
}

# With a third question that everyone answers, an interview without the other two still counts.
with_urban_answer <- function(data, ...) {
  suppressMessages(build_panel(data, c("smokes", "drinks", "urban"), "id", "age", ...))
}

complete <- waves_of_answers()
whole <- answers_panel(complete)

test_that("weights remove the bias of dropout that depends on the last answer", {
  lost <- until_leaving(complete, complete$chance < 0.05 + 0.3 * complete$smokes)
  expect_bias_removed(whole, answers_panel(lost))
})

test_that("weights remove the bias of dropout that depends on a pair of answers alone", {
  lost <- until_leaving(complete, complete$chance < 0.05 + 0.35 * with(complete, smokes != drinks))
  pair <- c("smokes", "drinks")
  expect_bias_removed(whole, answers_panel(lost), "gamma")
  expect_bias_removed(whole, answers_panel(lost), "gamma", lag = 1, pairs = list(pair))
})

test_that("empty rows for the waves that people missed change no weight", {
  lost <- until_leaving(complete, complete$chance < 0.05 + 0.3 * complete$smokes)
  kept <- rownames(complete) %in% rownames(lost)
  weights <- all_weights(answers_panel(within(complete, smokes[!kept] <- drinks[!kept] <- NA)), 1)
  expect_equal(weights[kept], all_weights(answers_panel(lost), 1))
  expect_identical(unique(weights[!kept]), 0)
})

test_that("weights remove the bias of gaps", {
  absent <- complete$age == 3 & previous_value(complete, "smokes") & complete$chance < 0.7
  expect_bias_removed(whole, answers_panel(complete[!absent, ]), times = 3)
})

test_that("weights remove the bias of unanswered items, alone or together", {
  silent <- complete$age == 4 & previous_value(complete, "smokes") & complete$chance < 0.7
  alone <- within(complete, smokes[silent] <- NA)
  expect_bias_removed(whole, answers_panel(alone))

  # Questions that are skipped together must be adjusted for once, and not twice.
  together <- with_urban_answer(within(alone, drinks[silent] <- NA))
  expect_bias_removed(whole, together)
  expect_equal(all_weights(together, 1:2)[!silent], all_weights(together, 1)[!silent])
})

test_that("weights remove the bias of an unanswered question that decides who is asked", {
  ruled <- function(data) with_urban_answer(data, applies = list(smokes = ~ drinks == 1))
  data <- within(waves_of_answers(12000, 2), smokes[drinks == 0] <- NA)
  silent <- data$urban == 1 & data$chance < 0.8
  lost <- within(data, drinks[silent] <- smokes[silent] <- NA)
  expect_bias_removed(ruled(data), ruled(lost), times = 2)

  # Those who answer it all the same stand for themselves, and nobody else stands for them.
  lost <- ruled(within(data, drinks[silent] <- NA))
  weights <- all_weights(lost, 1)[!is.na(data$smokes)]
  expect_lt(abs(diff(tapply(weights, data$urban[!is.na(data$smokes)], mean))), 0.05)
})

test_that("with a weight for each interview, lagged pairs are weighted for the earlier one too", {
  data <- complete
  chance <- ifelse(data$smokes == 1, 0.4, 0.9)
  data$weight <- 1 / chance
  lost <- answers_panel(
    data[data$chance < chance, ], weights = "weight", varying = c(weights = "keep")
  )
  expect_identical(unique(all_weights(lost, 1)), 1)
  expect_bias_removed(whole, lost, lag = 2, subset = rlang::quo(drinks == 0))
})

test_that("weights for each interview that already suit the pairs are left alone", {
  chance <- 0.9 - 0.4 * complete$smokes
  data <- complete
  data$weight <- 1 / ave(chance, data$id, FUN = function(x) cumprod(c(1, x[-4])))
  data <- until_leaving(data, data$chance > chance)
  panel <- answers_panel(data, weights = "weight", varying = c(weights = "keep"))
  pairs <- lagged_interviews(panel, 1)
  expect_lt(sd(response_weights(panel)(pairs$then, pairs$now, 1, 1)), 0.05)
})

test_that("loss at random costs under 1% of the sample, in large panels and in small", {
  for (n in c(200, 3000)) {
    costs <- vapply(1:5, function(seed) {
      data <- waves_of_answers(n, 6, seed)
      data$smokes[data$chance > 0.9] <- NA
      data <- until_leaving(data, data$chance < 0.1)
      var(all_weights(answers_panel(data[data$chance < 0.5 | data$chance > 0.65, ]), 1))
    }, 0)
    expect_lt(mean(costs), 0.01)
  }
})

test_that("the end of the study is not taken for dropout, though a question goes with it", {
  data <- complete
  data$drinks[data$age == 4] <- NA
  data$age <- data$age + data$id %% 5
  expect_lt(sd(all_weights(answers_panel(data[data$chance < 0.7, ]))), 0.1)
})

test_that("weights are finite where some kind of person always leaves", {
  weights <- all_weights(answers_panel(until_leaving(complete, complete$smokes == 1)), 1:2)
  expect_all(is.finite(weights) & weights > 0)
})
