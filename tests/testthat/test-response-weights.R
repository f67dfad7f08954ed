# Six waves of a persistent binary answer, of which `lose` removes some rows or answers.
losing_panel <- function(lose, n = 3000) {
  with_seed(1, {
    data <- data.frame(id = rep(seq_len(n), each = 6), age = 1:6, other = rbinom(6 * n, 1, 0.5))
    data$smokes <- as.integer(2 * rnorm(n)[data$id] + data$other - 0.5 + rnorm(6 * n) > 0)
    build_panel(lose(data), c(smokes = "binary", other = "binary"), "id", "age")
  })
}

# The errors in the share who smoke at the last age, in standard errors.
expect_bias_removed <- function(panel) {
  question <- new_question(panel, "marginal", times = 6)
  error <- function(response) {
    direct <- direct_estimates(panel, question, response = response)
    abs(direct$estimate[1] - 0.5) / direct$se[1]
  }
  expect_gt(error(NULL), 5)
  expect_lt(error(response_weights(panel)), 3)
}

test_that("weights remove the bias of dropout that depends on the last answer", {
  expect_bias_removed(losing_panel(function(data) {
    leaves <- runif(nrow(data)) < 0.05 + 0.15 * data$smokes
    data[ave(leaves, data$id, FUN = cumsum) - leaves == 0, ]
  }))
})

test_that("weights remove the bias of gaps, and of unanswered items", {
  after_smoking <- function(data) c(0, data$smokes[-nrow(data)]) == 1 & runif(nrow(data)) < 0.6
  expect_bias_removed(losing_panel(function(data) {
    data <- rbind(data, transform(data[data$age == 1, ], age = 7))
    data <- data[order(data$id, data$age), ]
    data[!(after_smoking(data) & data$age == 6), ]
  }))
  expect_bias_removed(losing_panel(function(data) {
    within(data, smokes[after_smoking(data) & age == 6] <- NA)
  }))
})

test_that("loss at random leaves the weights alone, and none is ever extreme", {
  weights_of <- function(panel) {
    interviews <- seq_along(panel$time)
    response_weights(panel)(interviews, interviews, NULL, 1)
  }
  random <- weights_of(losing_panel(function(data) data[runif(nrow(data)) < 0.7, ]))
  expect_lt(sd(random), 0.05)
  harsh <- weights_of(losing_panel(function(data) {
    leaves <- runif(nrow(data)) < 0.9 * data$other
    data[ave(leaves, data$id, FUN = cumsum) - leaves == 0, ]
  }))
  expect_equal(max(harsh), largest_response_weight)
})
