# Checks a stand-in for the model whose estimates are `estimate`, in the rows' order.
check_estimates <- function(panel, what, estimate, times = 1:6) {
  question <- new_question(panel, what, "sex", times = times)
  model <- cbind(question_keys(panel, question), estimate, lower = NA, upper = NA)
  about <- c(about_question(panel, question), level = 0.95)
  request <- list(level = 0.95, calibrate = FALSE, cores = 1L, seed = 1L)
  weighting <- response_weighting(panel, "ignore")
  new_check(compare_with_direct(model, prepare_panel(panel), question, request, weighting), about)
}

test_that("the true values are rarely marked, and a wrong one is", {
  # `score` and the latent variable of `agrees` are normal, with correlation 0.3 / sqrt(1.09).
  truth <- 4 / pi * asin(0.3 / sqrt(2 * 1.09))
  marked <- vapply(1:20, function(seed) {
    panel <- clustered_panel(clustered_survey(600, spread = 0, seed = seed))
    any(check_estimates(panel, "gamma", truth)$misfit)
  }, NA)
  expect_lte(sum(marked), qbinom(0.999, 20, 0.05))
  panel <- clustered_panel(clustered_survey(spread = 0))
  wrong <- check_estimates(panel, "gamma", replace(rep(truth, 12), 5, -0.4))
  expect_identical(which(wrong$p_adjusted < 0.001), 5L)
  expect_true(wrong$misfit[5])
  expect_output(print(wrong), "misfit in [1-7] of 12 rows")
  expect_output(print(wrong[c("time", "z")]), "time")
})

test_that("thin rows are not tested alone, but are found when they all lie on one side", {
  panel <- clustered_panel(clustered_survey(60))
  check <- check_estimates(panel, "gamma", -0.8, times = 1:7)
  expect_all(is.na(check$p_adjusted))
  expect_all(check$p_curve < 0.01)
  expect_identical(check$misfit, check$time < 7)
  expect_output(print(check), "14 too thin")
  expect_false(any(check_estimates(panel, "gamma", 0.26, times = 1:7)$misfit))
})

test_that("an answer that nobody gave is misfit only if the model expects many", {
  survey <- clustered_survey(spread = 0)
  survey$data$agrees[survey$data$age == 1] <- 0
  check <- check_estimates(clustered_panel(survey), "marginal", c(0, 0.4, 0, 0.01), times = 1)
  expect_identical(check$misfit[c(2, 4)], c(TRUE, FALSE))
})

test_that("a cell that pools nearby times is compared with the model at their mean", {
  data <- data.frame(id = 1:6000, age = 16:75, sex = rep(c("f", "m"), each = 3000))
  data$age <- data$age + with_seed(1, runif(6000))^3
  data$score <- data$age + with_seed(2, rnorm(6000, 0, 0.5))
  panel <- suppressMessages(build_panel(data, c(score = "continuous"), "id", "age", "sex"))
  times <- default_times(panel)
  expect_false(has_discrete_times(panel))
  expect_false(any(check_estimates(panel, "marginal", times, times)$misfit))
  expect_all(check_estimates(panel, "marginal", times + 1, times)$misfit)
})

test_that("check_fit() joins the model's results and the direct ones", {
  fit <- run_fit()
  check <- ignoring_convergence(check_fit(fit, by = "sex", cores = 1))
  gammas <- check[check$quantity == "gamma", ]
  model <- ignoring_convergence(associations(fit, by = "sex", cores = 1, calibrate = FALSE))
  expect_equal(gammas$estimate, model$estimate)
  expect_equal(gammas$direct, direct_associations(fit, by = "sex")$estimate)
  expect_identical(check$var1[check$quantity == "marginal"], rep(c("works", "wage"), 6))
  lagged <- ignoring_convergence(check_fit(fit, measure = "odds_ratio", lag = 1, cores = 1))
  expect_equal(
    lagged$direct[lagged$quantity == "odds_ratio"],
    direct_associations(fit, measure = "odds_ratio", lag = 1)$estimate
  )
  alone <- run_fit(outcomes = c(wage = "continuous"))
  women <- ignoring_convergence(check_fit(alone, subset = sex == "f", cores = 1))
  expect_identical(women$quantity, rep("marginal", 3))
})

test_that("the direct estimates are weighted for nonresponse, unless it is ignored", {
  data <- run_survey(300)
  data <- until_leaving(data, data$works == 1 & data$id %% 3 > 0)
  fit <- run_fit(data = data, outcomes = c(works = "binary"))
  direct <- function(...) ignoring_convergence(check_fit(fit, times = 22, cores = 1, ...))$direct
  last <- data$age == 22
  expect_equal(direct(), weighted.mean(data$works[last], weights(fit)[last]))
  expect_equal(direct(nonresponse = "ignore"), weighted.mean(data$works[last], data$weight[last]))
})
