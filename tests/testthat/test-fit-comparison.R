comparison_models <- list(fit_covariance_regression, fit_latent_trait)

comparison_fit <- function(model, weights = NULL, ...) {
  ignoring_convergence(do.call(model, run_arguments(weights = weights, ...)))
}

estimates <- function(result, fit, ...) {
  as.data.frame(ignoring_convergence(result(fit, cores = 1, ...)))[, "estimate"]
}

test_that("weights are ignored, with a message", {
  for (model in comparison_models) {
    expect_no_message(plain <- comparison_fit(model))
    expect_message(
      weighted <- comparison_fit(model, weights = "weight"),
      class = "mixedsurvey_message_unweighted"
    )
    expect_identical(weighted$chains, plain$chains)
    expect_identical(estimates(marginals, weighted), estimates(marginals, plain))
  }
})

test_that("the published method says that it cannot use a weight for each interview", {
  data <- transform(run_survey(), weight = weight + (age - 20) * works)
  fit_by <- function(method, rule) {
    run_fit(data = data, method = method, varying = c(weights = rule))
  }
  expect_message(kept <- fit_by("paper", "keep"), "first\\s+weight")
  expect_output(print(kept), "first\\s+weight")
  expect_no_message(first <- fit_by("paper", "first"), class = "mixedsurvey_message_unweighted")
  expect_identical(kept$chains, first$chains)
  expect_no_message(fit_by("extended", "keep"), class = "mixedsurvey_message_unweighted")
})

test_that("a fit prints, and continues to the draws of one longer run", {
  for (model in comparison_models) {
    fit <- comparison_fit(model)
    expect_output(print(summary(fit)), model_titles[[fit$method]], fixed = TRUE)
    longer <- ignoring_convergence(update(fit, iter = 24, cores = 2, progress = FALSE))
    expect_identical(longer$chains, comparison_fit(model, iter = 24)$chains)
  }
})

test_that("the units of time do not matter, and any number of times can be fitted", {
  days <- transform(run_survey(), age = 7e5 + 365.25 * age)
  varied <- transform(run_survey(200), age = age + id / 201)
  for (model in comparison_models) {
    expect_identical(comparison_fit(model, data = days)$chains, comparison_fit(model)$chains)
    expect_all(is.finite(estimates(associations, comparison_fit(model, data = varied))))
  }
})

test_that("every type of outcome and covariate can be fitted, with gaps and at one time", {
  data <- with_seed(1, transform(
    run_survey(),
    visits = stats::rpois(240, exp(2 + wage)), rank = findInterval(wage, -1:1),
    kind = sample(c("a", "b", "c"), 240, TRUE), income = sin(id)
  ))
  data[data$id %% 7 == 0, c("sex", "income")] <- NA
  data[seq(1, 240, 5), c("visits", "rank", "kind", "wage")] <- NA
  types <- c(
    works = "binary", wage = "continuous", visits = "count", rank = "ordinal", kind = "nominal"
  )
  for (model in comparison_models) {
    for (rows in list(data, data[data$age == 21, ])) {
      fit <- comparison_fit(model, data = rows, outcomes = types, covariates = c("sex", "income"))
      expect_all(abs(estimates(associations, fit, by = "sex", subset = income > 0)) <= 1)
    }
  }
})

test_that("results for groups agree with the sample's own", {
  data <- with_seed(1, transform(
    run_survey(600),
    works = as.integer(wage + 2 * (sex == "f") + stats::rnorm(1800) > 1), income = sin(id)
  ))
  data$wage <- data$wage + data$income
  part <- data[data$income > 0 & data$age == 21, ]
  for (model in comparison_models) {
    fit <- comparison_fit(
      model,
      data = data, covariates = c("sex", "income"), chains = 1, warmup = 200, iter = 150
    )
    answers <- lapply(split(part[c("works", "wage")], part$sex), as.list)
    answers <- unlist(answers, recursive = FALSE)
    means <- estimates(marginals, fit, by = "sex", subset = income > 0, times = 21)
    errors <- vapply(answers, function(y) stats::sd(y) / sqrt(length(y)), 0)
    expect_all(abs(means - vapply(answers, mean, 0)) < 4 * errors)
  }
})

test_that("bad input gets the errors of the main function", {
  for (model in comparison_models) {
    for (bad in list(list(id = "nobody"), list(outcomes = c(wage = "count")), list(itr = 3))) {
      expected <- rlang::catch_cnd(do.call(run_fit, bad), "mixedsurvey_error")
      expect_error(do.call(comparison_fit, c(list(model), bad)), class = class(expected)[1])
    }
    expect_error(model(run_survey()), class = "mixedsurvey_error_argument")
  }
  expect_error(comparison_fit(fit_latent_trait, kappa_grid = 0), "kappa_grid")
})

test_that("questions about single people are refused", {
  fit <- comparison_fit(fit_covariance_regression)
  for (ask in list(imputations, predict, simulate)) {
    expect_error(ask(fit), class = "mixedsurvey_error_comparison")
  }
})

test_that("odd panels give finite results or a classed error", {
  for (model in comparison_models) {
    fitted <- lapply(1:12, function(seed) {
      run <- list(chains = 1, iter = 6, warmup = 50, thin = 2, cores = 1, progress = FALSE)
      fit <- unless_refused(do.call(model, c(odd_survey(seed), run, seed = 1)))
      if (is.null(fit)) {
        return(FALSE)
      }
      # What could be fitted must give a result.
      expect_all(is.finite(unless_refused(marginals(fit, cores = 1))$estimate))
      TRUE
    })
    expect_gt(sum(unlist(fitted)), 4)
  }
})
