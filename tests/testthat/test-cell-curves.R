test_that("a group's level and trend are those of svyglm()", {
  data <- waves_survey(1200, 6)
  data$a <- with_seed(2, yes_no(data, 0))
  effect <- 0.45 * (data$sex == "m") + 0.1 * (data$time - 3.5)
  data$b <- with_seed(3, yes_no(data, effect * (data$a - 0.5)))
  odds <- associations(smooth_survey(data, c("a", "b")), by = "sex", measure = "odds_ratio")
  peer <- coef(summary(survey::svyglm(
    b ~ a * sex * I(time - 3.5), waves_design(data), family = "quasibinomial"
  )))[c("a:sexm", "a:I(time - 3.5)"), ]
  found <- rbind(differences(averages(odds))[3:7], trends(odds)[1, 3:7])
  expect_lt(max(abs(log(found$estimate) - peer[, 1]) / peer[, 2]), 0.3)
  expect_equal(standard_errors(found, log), peer[, 2], tolerance = 0.15, ignore_attr = TRUE)
})

test_that("many groups are smoothed together, whatever their order", {
  data <- waves_survey(2400, 4)
  data$place <- letters[data$id %% 12 + 1]
  logit <- (match(data$place, letters) - 6.5) / 4
  data$a <- with_seed(2, yes_no(data, logit))
  shares <- function(data) marginals(smooth_survey(data, "a", "place"), by = "place")
  found <- shares(data)
  truth <- plogis((as.integer(found$place) - 6.5) / 4)
  expect_lt(max(abs(found$estimate - truth) / standard_errors(found)), qnorm(1 - 0.0005 / 48))
  turned <- shares(transform(data, place = factor(place, rev(letters[1:12]))))
  expect_equal(merge(found, turned, 1:2)$estimate.x, merge(found, turned, 1:2)$estimate.y)
})

test_that("weights that depend on the answers are kept, in thin cells and in every measure", {
  data <- waves_survey(6000, 2)
  data$time <- data$time + data$id %% 30
  data$a <- with_seed(2, yes_no(data, 0))
  data$b <- with_seed(3, yes_no(data, 0))
  both <- ave(data$a * data$b, data$id, FUN = max) == 1
  data$weight <- 1 + 3 * both
  fit <- smooth_survey(data[!both | data$id %/% 30 %% 4 == 0, ], c("a", "b"))
  for (measure in c("gamma", "kendall", "spearman")) {
    found <- averages(associations(fit, measure = measure, nonresponse = "ignore"))
    expect_lt(abs(found$estimate), 3.3 * standard_errors(found))
    expect_lt(standard_errors(found), 0.05)
  }
  found <- averages(marginals(fit, nonresponse = "ignore"))
  expect_lt(max(abs(found$estimate - 0.5) / standard_errors(found)), 3.3)
})

test_that("a full wave that differs is kept, and uneven visits do not overshoot", {
  data <- waves_survey(600, 48)
  data$a <- with_seed(2, yes_no(data, -1 + 1.5 * (data$time %% 12 == 0)))
  found <- marginals(smooth_survey(data, "a"), times = c(11, 12, 24))
  expect_lt(max(abs(found$estimate - plogis(c(-1, 0.5, 0.5)))), 0.08)
  data <- waves_survey(1500, c(0, 1, 2, 4, 52, 104))
  data$a <- with_seed(2, yes_no(data, c(1.5, -1, 0.3, 0, 0, 0)))
  found <- marginals(smooth_survey(data, "a"), times = c(20, 78))
  expect_all(found$lower < 0.5 & found$upper > 0.5 & abs(found$estimate - 0.5) < 0.15)
})

test_that("far beyond the interviews, intervals are wide and rows are marked", {
  data <- waves_survey(300, 4)
  data$a <- with_seed(2, yes_no(data, 0))
  for (held in list(data, data[data$time == 1, ])) {
    found <- marginals(smooth_survey(held, "a"), times = c(-100, 1, 1e4))
    expect_identical(found$thin_data, c(TRUE, FALSE, TRUE))
    expect_all(found$lower < found$estimate & found$estimate < found$upper)
    expect_all(standard_errors(found)[-2] > 2 * standard_errors(found)[2])
  }
})

test_that("an empty corner is marked, and does not look precise", {
  data <- waves_survey(400, 3)
  data$a <- as.integer(data$id %% 20 == 0)
  data$b <- as.integer(data$id %% 20 == 2 | data$id %% 4 == 1)
  data$c <- with_seed(2, yes_no(data, 0))
  odds <- associations(smooth_survey(data, c("a", "b", "c")), measure = "odds_ratio")
  expect_all(odds$thin_data[odds$var2 == "b"])
  expect_false(any(odds$thin_data[odds$var1 == "b"]))
  expect_all((odds$upper / odds$lower)[odds$var2 == "b"] > 10)
  expect_output(print(odds), "fewer than about five people")
})

test_that("a stratum that a group lacks keeps the weights, and marks the rows", {
  data <- waves_survey(1500, 2)
  data$job <- ifelse(data$id %% 8 == 0, "miner", "clerk")
  data$a <- with_seed(2, yes_no(data, 0))
  data$weight <- 1 + 2 * data$a
  fit <- smooth_survey(data, "a", c("sex", "job"), varying = c(weights = "keep"))
  found <- marginals(fit, by = "sex", adjust = "job")
  expect_lt(max(abs(found$estimate - 0.75) / standard_errors(found)), 3.5)
  expect_identical(found$thin_data, found$sex == "f")
})

test_that("a question with too many cells is refused before any work", {
  data <- waves_survey(400, 40)
  data[c("a", "p", "q")] <- list(with_seed(1, yes_no(data, 0)), data$id %% 20, data$id %/% 20 %% 20)
  fit <- smooth_survey(data, "a", c("p", "q"))
  expect_error(marginals(fit, by = c("p", "q")), class = "mixedsurvey_error_too_large")
})

test_that("a clear step in one group, and a clear spike in all, are kept", {
  data <- waves_survey(2400, 12)
  logit <- function(x) with(x, -1 + 0.8 * (time >= 5 & sex == "m") + 0.7 * (time == 10))
  data$a <- with_seed(2, yes_no(data, logit(data)))
  shares <- marginals(smooth_survey(data, "a"), by = "sex")
  for (times in list(4:5, 9:10)) {
    truth <- plogis(logit(expand.grid(time = times, sex = c("f", "m"))))
    expect_near_truth(differences(shares, times = times), truth[c(2, 4)] - truth[c(1, 3)])
  }
})

test_that("the model's smooth curves do not hide a step", {
  data <- waves_survey(600, 10)
  data$a <- with_seed(2, yes_no(data, -1 + (data$time >= 6)))
  fit <- ignoring_convergence(fit_mixed_survey(
    data, c(a = "binary"), "id", "time", chains = 1, warmup = 40, iter = 40, thin = 1, seed = 1
  ))
  step <- ignoring_convergence(differences(marginals(fit), times = 5:6))
  expect_near_truth(step, 0.5 - plogis(-1))
  alone <- fit_mixed_survey(data, c(a = "binary"), "id", "time", method = "smooth")
  alone <- differences(marginals(alone), times = 5:6)
  expect_equal(step$estimate, alone$estimate, tolerance = 1e-3)
})

test_that("a step too faint to find is kept if it is named, in every kind of result", {
  data <- waves_survey(150, 16)
  names <- paste0("y", 1:20)
  data[names] <- with_seed(2, lapply(names, function(name) yes_no(data, 0.4 * (data$time >= 9))))
  fit <- smooth_survey(data, names)
  step <- function(ask, ...) differences(ask(fit, ..., times = 8:9))
  named <- z_scores(step(marginals, breaks = 9), plogis(0.4) - 0.5)
  expect_lt(abs(mean(named)), 3.3 / sqrt(20))
  expect_lt(mean(z_scores(step(marginals), plogis(0.4) - 0.5)), mean(named) - 0.5)
  freed <- function(...) max(diag(vcov(step(..., breaks = 9))) / diag(vcov(step(...))))
  expect_gt(freed(associations, pairs = c("y1", "y2")), 1.5)
  expect_gt(freed(regressions, y1 ~ y2), 1.5)
  for (breaks in list(1, 17, NA, "nine", c(9, Inf))) {
    expect_error(marginals(fit, breaks = breaks), class = "mixedsurvey_error")
  }
})

test_that("results are the same on one core and on two", {
  data <- waves_of_answers(400)
  data <- until_leaving(data, data$chance < 0.1 + 0.2 * data$smokes)
  data$drinks[data$chance > 0.8] <- NA
  results <- lapply(1:2, function(cores) {
    fit <- answers_fit(data, cores = cores)
    list(
      weights(fit, "drinks"), associations(fit, by = "urban", lag = 1, cores = cores),
      marginals(fit, cores = cores)
    )
  })
  expect_identical(results[[2]], results[[1]])
})

test_that("a row does not depend on which other variables, levels, quantiles or times are asked", {
  expect_same_rows <- function(some, all) {
    expect_equal(confint(some), confint(all)[names(coef(some)), , drop = FALSE], tolerance = 1e-6)
  }
  ask <- function(...) marginals(plain_fit(), by = "sex", ...)
  all <- ask()
  expect_same_rows(ask(variables = "wage", times = 21), all)
  expect_same_rows(ask(variables = "health:fair", times = 22), all)
  expect_same_rows(
    ask(variables = "wage", probs = 0.5, times = 20), ask(variables = "wage", probs = 1:3 / 4)
  )
  slopes <- function(...) regressions(plain_fit(), wage ~ works + sex, constant = ~sex, ...)
  expect_same_rows(slopes(times = 21), slopes(times = c(19, 20.5, 21, 30)))
})

test_that("a million times are refused with the cause", {
  times <- seq(20, 22, length.out = 1e6)
  expect_refusal(marginals(plain_fit(), times = times), "times")
  times <- times[1:1e5]
  expect_refusal(associations(plain_fit(), times = times), "times")
  expect_refusal(regressions(plain_fit(), wage ~ works, times = times), "times")
})

test_that("a model lends its shape, but not its level or trend", {
  data <- waves_survey(25, 20)
  data$psu <- data$id
  shape <- 0.3 * sin(1:20)
  truth <- shape + 0.5 + 0.03 * 1:20
  data$y <- with_seed(2, rnorm(500, truth))
  fit <- smooth_survey(data, c(y = "continuous"))
  question <- new_question(fit$panel, "marginal")
  request <- result_request(fit, 0.95, 1, 1, TRUE, "adjust", "pointwise")
  cells <- new_cells(fit$panel, question)
  values <- answer_values(fit$panel, question, cells, request$weighting)
  error <- function(model) {
    draws <- quantity_curves(fit$panel, question, cells, values, request, model)[[1]]$draws
    sqrt(mean((colMeans(matrix(draws, draw_count)) - truth)^2))
  }
  model <- array(rep(shape, each = 50) + with_seed(3, rnorm(1000, 0, 0.01)), c(50, 1, 20, 1))
  # Two free coefficients leave an error of sqrt(2 / 500).
  expect_lt(error(model), 2 * sqrt(2 / 500))
  expect_gt(error(NULL), 1.5 * error(model))
})

test_that("a row is thin by its people, however often they are interviewed", {
  data <- waves_survey(100, 33)
  data$few <- data$id <= 3
  data$many <- data$id <= 30 & (data$id + data$time) %% 10 == 0
  found <- marginals(smooth_survey(data, c("few", "many")), times = 17)
  expect_identical(found$thin_data, c(TRUE, FALSE))
})
