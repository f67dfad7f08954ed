share <- function(fit, ..., times = 4) marginals(fit, variables = "smokes", times = times, ...)

# The loss must bias a question by over six standard errors, against the same people before it. What
# the weights leave is noise, whose SD is less than one standard error.
expect_bias_removed <- function(whole, lost, ask = share, ...) {
  truth <- ask(whole, ...)$estimate
  plain <- ask(lost, ..., nonresponse = "ignore")
  weighted <- ask(lost, ...)
  expect_gt(abs(z_scores(plain, truth)), 6)
  expect_lt(abs(z_scores(weighted, truth)), 2)
  expect_lt(abs(weighted$estimate - truth), 0.25 * abs(plain$estimate - truth))
}

# With a third question that everyone answers, an interview without the other two still counts.
with_urban_answer <- function(data, ...) {
  answers_fit(data, c("smokes", "drinks", "urban"), NULL, ...)
}

complete <- waves_of_answers()
whole <- answers_fit(complete)

test_that("weights remove the bias of dropout that depends on the last answer", {
  lost <- until_leaving(complete, complete$chance < 0.05 + 0.3 * complete$smokes)
  fit <- answers_fit(lost)
  expect_bias_removed(whole, fit)
  expect_equal(c(rowsum(weights(fit), lost$age)), rep(6000, 4))

  kept <- rownames(complete) %in% rownames(lost)
  padded <- answers_fit(within(complete, smokes[!kept] <- drinks[!kept] <- NA))
  expect_equal(weights(padded), replace(0 * kept, kept, weights(fit)))
})

test_that("weights remove the bias of dropout that depends on a pair of answers alone", {
  lost <- until_leaving(complete, complete$chance < 0.05 + 0.35 * with(complete, smokes != drinks))
  lost <- answers_fit(lost)
  expect_bias_removed(whole, lost, associations, times = 4)
  pair <- list(c("smokes", "drinks"))
  expect_bias_removed(whole, lost, associations, times = 4, lag = 1, pairs = pair)
})

test_that("weights remove the bias of gaps", {
  absent <- complete$age == 3 & previous_value(complete, "smokes") & complete$chance < 0.7
  expect_bias_removed(whole, answers_fit(complete[!absent, ]), times = 3)
})

test_that("weights remove the bias of unanswered items, alone or together", {
  silent <- complete$age == 4 & previous_value(complete, "smokes") & complete$chance < 0.7
  alone <- within(complete, smokes[silent] <- NA)
  expect_bias_removed(whole, answers_fit(alone))

  # Questions that are skipped together must be adjusted for once, and not twice.
  together <- with_urban_answer(within(alone, drinks[silent] <- NA))
  expect_bias_removed(whole, together)
  expect_equal(weights(together, c("smokes", "drinks")), weights(together, "smokes"))
})

test_that("weights remove the bias of a missing covariate, in a group and in a regression", {
  data <- waves_of_answers(6000, 2)
  first <- data$smokes[data$age == 1] == 1 & data$chance[data$age == 1] < 0.6
  lost <- answers_fit(within(data, urban[first[id]] <- NA))
  whole <- answers_fit(data)
  expect_bias_removed(whole, lost, times = 2, subset = ~ urban == 1)
  intercept <- function(...) regressions(..., formula = smokes ~ urban, times = 2)[1, ]
  expect_bias_removed(whole, lost, intercept)
})

test_that("weights remove the bias of an unanswered question that decides who is asked", {
  ruled <- function(data) with_urban_answer(data, applies = list(smokes = ~ drinks == 1))
  data <- within(waves_of_answers(12000, 2), smokes[drinks == 0] <- NA)
  silent <- data$urban == 1 & data$chance < 0.8
  lost <- within(data, drinks[silent] <- smokes[silent] <- NA)
  expect_bias_removed(ruled(data), ruled(lost), times = 2)

  # Those who answer it all the same stand for themselves, and nobody else stands for them.
  weights <- weights(ruled(within(data, drinks[silent] <- NA)), "smokes")[!is.na(data$smokes)]
  expect_lt(abs(diff(tapply(weights, data$urban[!is.na(data$smokes)], mean))), 0.05)
})

test_that("with a weight for each interview, lagged pairs are weighted for the earlier one too", {
  chance <- ifelse(complete$smokes == 1, 0.4, 0.9)
  data <- cbind(complete, weight = 1 / chance)[complete$chance < chance, ]
  lost <- answers_fit(data, weights = "weight", varying = c(weights = "keep"))
  expect_equal(weights(lost, "smokes"), data$weight)
  expect_bias_removed(whole, lost, lag = 2, subset = ~ drinks == 0)
})

test_that("weights for each interview that already suit the pairs are left alone", {
  chance <- 0.9 - 0.4 * complete$smokes
  data <- complete
  data$weight <- 1 / ave(chance, data$id, FUN = function(x) cumprod(c(1, x[-4])))
  data <- until_leaving(data, data$chance > chance)
  fit <- answers_fit(data, weights = "weight", varying = c(weights = "keep"))
  expect_equal(coef(share(fit, lag = 1)), coef(share(fit, lag = 1, nonresponse = "ignore")))
})

test_that("loss at random costs little of the effective size, in large panels and in small", {
  for (n in c(200, 2000)) {
    kept <- vapply(1:4, function(seed) {
      data <- waves_of_answers(n, 6, seed)
      data$smokes[data$chance > 0.9] <- NA
      data <- until_leaving(data, data$chance < 0.1)
      data <- data[data$chance < 0.5 | data$chance > 0.65, ]
      weights <- weights(answers_fit(data), "smokes")
      sum(rowsum(weights, data$age)^2 / rowsum(weights^2, data$age)) / sum(weights > 0)
    }, 0)
    expect_gt(mean(kept), if (n == 200) 0.95 else 0.985)
  }
})

test_that("a split ballot is left as it is, also where a few answer off their ballot", {
  data <- transform(complete[complete$id <= 2400, ], ballot = letters[id %% 3 + 1])
  for (strays in c(0, 0.003)) {
    split <- within(data, smokes[ballot == "a" & chance >= strays] <- NA)
    fit <- answers_fit(split, covariates = if (strays > 0) "ballot")
    plain <- associations(fit, nonresponse = "ignore")
    adjusted <- associations(fit)
    expect_lt(max(abs(z_scores(plain, adjusted$estimate))), if (strays > 0) 1 else 0.1)
    expect_lt(max(diag(vcov(adjusted)) / diag(vcov(plain))), 1.1^2)
  }
})

test_that("the end of the study is not taken for dropout, though a question goes with it", {
  data <- complete
  data$drinks[data$age == 4] <- NA
  data <- transform(data, wave = age, age = age + id %% 5)[data$chance < 0.7, ]
  for (wave in list(NULL, "wave")) {
    fit <- answers_fit(data, wave = wave)
    plain <- share(fit, times = 1:8, nonresponse = "ignore")
    expect_lt(max(abs(z_scores(plain, share(fit, times = 1:8)$estimate))), 1)
    expect_gt(participation(fit)$weights$least_kept[1], 0.9)
  }
})

test_that("weights are bounded and keep their total where a kind of person seldom stays", {
  for (staying in c(0, 0.002)) {
    data <- until_leaving(complete, complete$smokes == 1 & complete$chance >= staying)
    weights <- weights(answers_fit(data))
    expect_equal(c(rowsum(weights, data$age)), rep(6000, 4))
    expect_gte(min(weights), 1)
    expect_lt(max((weights / ave(weights, data$age))[data$age == 2]), 30)
  }
})
