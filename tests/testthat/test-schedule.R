totals <- function(fit, wave) c(rowsum(weights(fit), wave), use.names = FALSE)

fates <- function(fit) unlist(participation(fit)$people)

test_that("with the wave, those who gave the last one completed the study, whatever their age", {
  data <- transform(waves_of_answers(1200, 6), wave = age, born = id %% 8)
  data <- until_leaving(transform(data, age = wave - born), data$chance < 0.05)
  data <- data[data$wave == 1 | data$chance < 0.9, ]
  for (wave in list("wave", NULL)) {
    fit <- answers_fit(data, covariates = c(born = "continuous"), wave = wave)
    expect_gt(participation(fit)$weights$least_kept[1], 0.9)
  }
  fit <- answers_fit(data, wave = "wave")
  completed <- sum(data$wave == 6)
  expect_equal(fates(fit), c(completed = completed, left = 1200 - completed, exited = 0))
  expect_equal(totals(fit, data$wave), rep(1200, 6))
})

test_that("people who grow out of the data's ages have not left", {
  data <- transform(waves_of_answers(900), wave = age, age = 20 + age + id %% 6)
  data <- data[data$age <= 26, ]
  fit <- answers_fit(data, wave = "wave")
  expect_equal(fates(fit)[["left"]], 0)
  expect_equal(weights(fit), rep(1, nrow(data)))
})

test_that("a rotating panel's planned ends and rests are not nonresponse", {
  for (pattern in list(1:3, c(1, 2, 5, 6))) {
    data <- waves_of_answers(800, length(pattern))
    data$age <- pattern[data$age] + data$id %% 4
    fit <- answers_fit(transform(data, wave = age), wave = "wave")
    expect_equal(fates(fit)[["left"]], 0)
    expect_equal(weights(fit), rep(1, nrow(data)))
  }
})

test_that("those who left are made up for by their own cohort, and not by newcomers", {
  data <- waves_of_answers(3000, 5)
  data <- data[data$age >= 1 + 2 * (data$id > 2400), ]
  data$smokes[data$id > 2400] <- 1
  seen <- until_leaving(data, data$chance < 0.2)
  fit <- answers_fit(seen)
  expect_equal(totals(fit, seen$age), tabulate(data$age))
  expect_equal(sum(weights(fit)[seen$age == 5 & seen$id > 2400]), 600)
  expect_near_truth(marginals(fit, variables = "smokes"), tapply(data$smokes, data$age, mean))
})

test_that("with an entry, those who missed the first wave are made up for in it", {
  data <- transform(waves_of_answers(4000, 5), joined = 1)
  seen <- data[data$chance < 0.95 - 0.4 * data$urban, ]
  truth <- mean(data$smokes[data$age == 1])
  first <- function(fit) marginals(fit, variables = "smokes", times = 1)
  expect_lt(z_scores(first(answers_fit(seen)), truth), -3)
  fit <- answers_fit(seen, entry = "joined")
  expect_lt(abs(z_scores(first(fit), truth)), 2)
  expect_equal(totals(fit, seen$age), rep(length(unique(seen$id)), 5))
})

test_that("the population shrinks by its exits, and not by its dropouts", {
  data <- transform(waves_of_answers(1000), died = ifelse(id %% 5 == 0, 2.5, NA))
  data <- data[is.na(data$died) | data$age < 3, ]
  data <- until_leaving(data, data$chance < 0.2 & is.na(data$died))
  fit <- answers_fit(data, exit = "died")
  expect_equal(totals(fit, data$age), c(1000, 1000, 800, 800), tolerance = 0.005)
  expect_equal(fates(fit)[["exited"]], 200)
})

test_that("a wave's own weights are kept, with a schedule too", {
  data <- transform(waves_of_answers(300), wave = age, weight = 1 + chance)
  data <- until_leaving(data, data$chance < 0.2)
  fit <- answers_fit(data, wave = "wave", weights = "weight", varying = c(weights = "keep"))
  expect_equal(weights(fit), data$weight)
})
