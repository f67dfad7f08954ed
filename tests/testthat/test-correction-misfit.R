# A fit to independent answers. With `agreement`, that share of the interviews then give their first
# answer to every question, behind the model's back.
misled_fit <- local({
  fit <- NULL
  function(agreement) {
    data <- with_seed(1, data.frame(
      id = rep(1:1500, each = 2), age = sample(4, 3000, TRUE) + c(0, 4),
      smokes = rbinom(3000, 1, 0.5), drinks = rbinom(3000, 1, 0.5), runs = rbinom(3000, 1, 0.5)
    ))
    fit <<- fit %||% run_fit(
      data = data, outcomes = c(smokes = "binary", drinks = "binary", runs = "binary"),
      covariates = NULL, weights = NULL, warmup = 60, iter = 100, thin = 1
    )
    copied <- with_seed(2, runif(3000) < agreement)
    fit$panel$answers[copied, 2:3] <- fit$panel$answers[copied, 1]
    fit
  }
})

test_that("misfit is found where there is some", {
  chance <- function(fit) misfit_chance(fit, new_question(fit$panel, "gamma"), NULL, 1)
  prior <- misfit_rules$prior_odds / (1 + misfit_rules$prior_odds)
  expect_lt(chance(misled_fit(0)), prior)
  expect_gt(chance(misled_fit(0.06)), prior)
})

test_that("under a wrong model, every measure goes to the design-based estimate", {
  fit <- misled_fit(0.5)
  for (measure in names(association_measures)) {
    arguments <- list(fit, measure = measure, pairs = c("smokes", "drinks"))
    x <- ignoring_convergence(do.call(associations, c(arguments, cores = 1)))
    direct <- do.call(direct_associations, arguments)
    expect_true(all(x$model < direct$lower))
    linked <- if (measure == "odds_ratio") log else identity
    gap <- mean(linked(x$estimate) - linked(direct$estimate))
    expect_lt(abs(gap), 2 * mean(direct$se) / sqrt(nrow(x)))
  }
})
