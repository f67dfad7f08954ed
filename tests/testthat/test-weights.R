data <- waves_of_answers(600)
data <- until_leaving(data, data$chance < 0.1 + 0.3 * data$smokes)
data$weight <- 1 + data$id %% 3
data$drinks[data$chance > 0.8 - 0.2 * data$smokes] <- NA
fit <- answers_fit(data, weights = "weight")

test_that("each row has its weight, in the data's order, and zero if it was left out", {
  expect_equal(weights(fit)[data$age == 1], data$weight[data$age == 1])
  order <- order(data$chance)
  unweighted <- transform(data[data$id == 1, ], id = 0, weight = 0)
  shuffled <- suppressWarnings(answers_fit(rbind(unweighted, data[order, ]), weights = "weight"))
  expect_equal(weights(shuffled), c(0 * unweighted$id, weights(fit)[order]))
})

test_that("with outcomes, those who answered carry the weight of all, as in the results", {
  weights <- weights(fit, "drinks")
  expect_identical(weights == 0, is.na(data$drinks))
  expect_equal(rowsum(weights, data$age), rowsum(weights(fit), data$age))
  means <- rowsum(weights * data$drinks, data$age, na.rm = TRUE) / rowsum(weights, data$age)
  expect_equal(attr(marginals(fit, variables = "drinks"), "draws")$direct, c(means))
  expect_identical(weights(fit, ~ drinks + smokes), weights(fit, c("smokes", "drinks")))
})

test_that("a question that is not asked has no weight, and nobody makes up for it", {
  data <- within(waves_of_answers(200), smokes[drinks == 0] <- NA)
  fit <- answers_fit(data, applies = list(smokes = ~ drinks == 1))
  expect_equal(weights(fit, "smokes"), 1 * (data$drinks == 1))
})

test_that("unknown outcomes and arguments are refused", {
  expect_refusal(weights(fit, "drink"), "drink")
  expect_refusal(weights(fit, 1), "outcomes")
  expect_refusal(weights(fit, type = "sampling"), "type")
})
