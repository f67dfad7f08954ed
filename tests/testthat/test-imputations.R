impute <- function(...) ignoring_convergence(imputations(...))

test_that("every gap is filled, and all else is kept", {
  data <- typed_survey()
  completed <- impute(typed_fit(), m = 2, seed = 1, cores = 1)
  expect_identical(impute(typed_fit(), m = 2, seed = 1, cores = 1), completed)
  expect_false(identical(completed[[1]], completed[[2]]))
  for (one in completed) {
    expect_false(anyNA(one))
    expect_equal(nrow(unique(one[c("id", "sex")])), 150)
    for (name in names(data)) one[[name]][is.na(data[[name]])] <- NA
    expect_identical(one, data)
  }
})

test_that("imputed answers follow the person's other answers", {
  data <- typed_survey()
  wage <- impute(typed_fit(), m = 1, seed = 1, cores = 1)[[1]]$wage
  trait <- as.integer(sub("p", "", data$id))
  expect_gt(cor(wage[is.na(data$wage)], trait[is.na(data$wage)]), 3 / sqrt(50))
})

test_that("missing codes and people without weight are completed too", {
  data <- run_survey()
  data$works[c(1, 10)] <- -9L
  data$weight[data$id == 1] <- 0
  fit <- suppressMessages(run_fit(data = data, missing_codes = -9))
  completed <- impute(fit, cores = 1)
  expect_length(completed, 8)
  expect_setequal(completed[[1]]$works, 0:1)
  expect_error(imputations(fit, m = 9), "only 8", class = "mixedsurvey_error_argument")
})

test_that("the list goes straight into mitools and mice", {
  skip_if_not_installed("mitools")
  skip_if_not_installed("mice")
  completed <- impute(typed_fit(), m = 3, seed = 1, cores = 1)
  designs <- survey::svydesign(~id, weights = ~weight, data = mitools::imputationList(completed))
  pooled <- mitools::MIcombine(with(designs, survey::svymean(~wage)))
  means <- vapply(completed, function(data) weighted.mean(data$wage, data$weight), 0)
  expect_equal(unname(coef(pooled)), mean(means))
  expect_equal(mice::pool(lapply(completed, lm, formula = wage ~ works))$m, 3)
})
