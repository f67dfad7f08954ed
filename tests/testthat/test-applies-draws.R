expect_rules_kept <- function(data) {
  testthat::expect_false(anyNA(data[c("sex", "job")]))
  testthat::expect_identical(!is.na(data$hours), data$job != "none")
  testthat::expect_identical(!is.na(data$overtime), (data$hours >= 30) %in% TRUE)
  testthat::expect_identical(!is.na(data$pregnant), data$sex == "f")
}

test_that("imputed gates decide which answers exist, and agree with the given ones", {
  data <- ruled_survey()
  completed <- ignoring_convergence(imputations(ruled_fit(), m = 3, seed = 1, cores = 1))
  for (one in completed) {
    expect_rules_kept(one)
    expect_equal(nrow(unique(one[c("id", "sex")])), 200)
    for (name in names(data)) one[[name]][is.na(data[[name]])] <- NA
    expect_identical(one, data)
  }
  expect_false(identical(is.na(completed[[1]]$hours), is.na(completed[[2]]$hours)))
  again <- ignoring_convergence(imputations(ruled_fit(), m = 3, seed = 1, cores = 2))
  expect_identical(again, completed)
})

test_that("a gate that is redrawn has the distribution of those that passed at once", {
  fit <- ruled_fit()
  people <- unknown_people(fit$panel, 1500, 21)
  people$answers[, "hours"] <- 24
  free <- person_draws(fit, people, 1, 1L, 1L)[[1]]$answers[, "job"]
  ruled <- ruled_draws(fit, people, 1, 2L, 1L)[[1]]$answers[, "job"]
  none <- match("none", fit$panel$outcomes$job$levels)
  expect_gt(mean(free == none), 0.1)
  expect_false(any(ruled == none))
  expect_gt(stats::chisq.test(cbind(table(free[free != none]), table(ruled)))$p.value, 0.001)
})

test_that("a gate that the model will not open is left missing", {
  fit <- ruled_fit()
  people <- unknown_people(fit$panel, 2, 21)
  people$answers[1, "hours"] <- 24
  idle <- function(some, attempt) {
    some$answers[, "job"] <- match("none", fit$panel$outcomes$job$levels)
    some
  }
  drawn <- meeting_rules(fit$panel, people, idle(people), !is.na(people$answers), idle)
  expect_identical(drawn$unmet, 1L)
  expect_identical(is.na(drawn$answers[, "job"]), c(TRUE, FALSE))
  expect_warning(warn_unmet_rules(7), "row 7", class = "mixedsurvey_warning_applies")
})

test_that("codes for a question that was not asked become NA", {
  data <- ruled_survey()
  idle <- which(data$job == "none")
  data$hours[idle] <- rep_len(c(-4, 0), length(idle))
  expect_warning(
    fit <- fit_ruled_survey(data, missing_codes = -4), class = "mixedsurvey_warning_applies"
  )
  expect_rules_kept(ignoring_convergence(imputations(fit, m = 1, seed = 1, cores = 1))[[1]])
  expect_equal(summary(fit)$outcomes$not_asked[2], length(idle))
  expect_output(print(fit), "Applies: +hours where job")
})

test_that("simulated people answer only what applies to them, as the model's marginals say", {
  fit <- ruled_fit()
  people <- ignoring_convergence(simulate(fit, n = 4000, times = 21, seed = 1, cores = 1))
  expect_rules_kept(people)
  model <- ignoring_convergence(marginals(fit, times = 21, calibrate = FALSE, cores = 1))
  for (name in c("hours", "overtime", "pregnant")) {
    x <- stats::na.omit(people[[name]])
    expect_lt(abs(mean(x) - model$estimate[model$variable == name]), 4 * sd(x) / sqrt(length(x)))
  }
  # Men have two thirds of the first interviews' weight. The effective sample is about 160.
  expect_lt(abs(mean(people$sex == "m") - 2 / 3), 3 * sqrt(2 / 9 / 160))
})

test_that("interviews without a weight of their own are completed too", {
  data <- ruled_survey()
  data$weight[data$id %in% 30:60 & data$age == 20] <- 0
  completed <- ignoring_convergence(imputations(fit_ruled_survey(data), 1, 1, cores = 1))[[1]]
  expect_rules_kept(completed)
  expect_identical(completed$weight, data$weight)
})

# A prediction needs a draw in which its question applies, so this run keeps many.
test_that("rules on yes or no, on amounts and on time hold under either method", {
  data <- run_survey()[c("id", "age", "works", "wage")]
  data$wage[data$works == 0] <- NA
  data$saves <- ifelse(data$wage > 0.5 & data$age > 20, data$id %% 2 == 0, NA)
  data$works[seq(1, 240, 7)] <- NA
  data$wage[seq(1, 240, 5)] <- NA
  for (method in c("extended", "paper")) {
    fit <- run_fit(
      data = data, outcomes = c(works = "binary", wage = "continuous", saves = "binary"),
      covariates = NULL, weights = NULL, method = method, warmup = 30, iter = 40, thin = 1,
      applies = list(wage = ~ works == 1, saves = ~ wage > 0.5 & age > 20)
    )
    ignoring_convergence({
      made <- c(imputations(fit, 2, seed = 1, cores = 1), list(simulate(fit, seed = 1, cores = 1)))
      x <- predict(fit, data.frame(id = 1:9), times = c(19, 21.5), cores = 1)
    })
    for (one in made) {
      expect_identical(!is.na(one$wage), one$works == 1)
      expect_identical(!is.na(one$saves), (one$wage > 0.5 & one$age > 20) %in% TRUE)
    }
    expect_identical(is.na(x$estimate), x$variable == "saves" & x$time == 19)
  }
})
