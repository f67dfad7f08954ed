gammas <- function(...) ignoring_convergence(associations(typed_fit(), ..., cores = 1))

test_that("gammas find the shared trait, and mark what was never asked", {
  x <- gammas(by = ~sex)
  expect_equal(nrow(x), 2 * 3 * 12)
  expect_all(-1 <= x$lower & x$lower < x$upper & x$upper <= 1)
  party <- startsWith(x$var2, "party")
  expect_all(x$estimate[!party] > 0.3)
  expect_equal(x$n == 0, party & x$time == 20)
  expect_equal(unname(colMeans(as.matrix(coda::as.mcmc.list(x)))), x$estimate)
  direct <- direct_associations(typed_fit(), by = "sex")
  expect_equal(attr(gammas(by = ~sex, nonresponse = "ignore"), "draws")$direct, direct$estimate)
  expect_all(is.finite(ignoring_convergence(differences(x))$prob_positive))
})

test_that("a result says what was done, and keeps the model's own estimate and diagnostics", {
  x <- gammas(pairs = c("works", "wage"))
  alone <- gammas(pairs = c("works", "wage"), calibrate = FALSE)
  expect_equal(alone$estimate, x$model, tolerance = 1e-8)
  expect_identical(alone[c("rhat", "ess")], x[c("rhat", "ess")])
  expect_output(print(x), "Population: everyone.*smoothed about the model")
  expect_output(print(alone), "the model's own estimates")
  expect_output(print(gammas(nonresponse = "ignore")), "those who took part and answered")
  expect_warning(
    gammas(calibrate = FALSE, nonresponse = "ignore"), class = "mixedsurvey_warning_nonresponse"
  )
})

test_that("a row does not depend on which other pairs and times are asked for", {
  all <- as.data.frame(gammas(by = "sex"))
  one <- as.data.frame(gammas(by = "sex", times = 21, pairs = c("wage", "health")))
  expected <- all[all$time == 21 & all$var1 == "wage" & all$var2 == "health", ]
  expect_equal(one[c("estimate", "lower")], expected[c("estimate", "lower")],
    tolerance = 1e-4, ignore_attr = TRUE
  )
})

test_that("measures, conditions, strata, lags and bands combine", {
  for (measure in names(association_measures)) {
    arguments <- list(measure = measure, adjust = "sex", lag = 1, pairs = c("works", "wage"))
    arguments$subset <- ~ health != "poor"
    x <- do.call(gammas, c(arguments, band = "simultaneous"))
    direct <- do.call(direct_associations, c(list(typed_fit()), arguments))
    expect_identical(x$n, direct$n)
    expect_all(x$lower < x$estimate & x$estimate < x$upper)
    expect_all((x$lower < direct$upper & direct$lower < x$upper)[direct$n > 0])
  }
})

test_that("an answer that is constant in a group, or that decides who is asked, is undefined", {
  data <- within(run_survey(), {
    wage[works == 0] <- NA
    smokes <- (sex == "m") * (id %% 4 == 1)
  })
  fit <- suppressMessages(run_fit(
    data = data, outcomes = c(works = "binary", wage = "continuous", smokes = "binary"),
    applies = list(wage = ~ works == 1)
  ))
  x <- ignoring_convergence(associations(fit, by = "sex", cores = 1))
  expect_identical(is.na(x$upper), x$sex == "f" | x$var2 == "wage")
  expect_output(print(x), "smokes is constant in the group")
  expect_output(print(x), "works decides who is asked")
})

test_that("calls repeat, and leave R's stream alone", {
  typed_fit()
  withr::local_seed(1)
  stream <- .Random.seed
  first <- gammas(subset = sex == "f", times = 21)
  expect_identical(.Random.seed, stream)
  expect_identical(gammas(subset = ~ sex == "f", times = 21), first)
})

test_that("a short run warns, and bad arguments are refused", {
  expect_warning(
    associations(typed_fit(), times = 21, cores = 1), "update",
    class = "mixedsurvey_warning_convergence"
  )
  expect_error(gammas(times = NA), class = "mixedsurvey_error_times")
  expect_error(gammas(level = 95), class = "mixedsurvey_error_argument")
  single <- run_fit(outcomes = c(wage = "continuous"))
  expect_error(associations(single), "marginals", class = "mixedsurvey_error_single_outcome")
})

test_that("the model's own intervals widen with the design's effect", {
  survey <- clustered_survey(400)
  means <- lapply(list(~cluster, ~id), function(units) {
    fit <- run_fit(
      data = survey$data, outcomes = survey$outcomes, design = clustered_design(survey, units),
      weights = NULL, iter = 20, thin = 1
    )
    ignoring_convergence(marginals(fit, variables = "score", calibrate = FALSE, cores = 1))
  })
  expect_equal(means[[1]]$estimate, means[[2]]$estimate, tolerance = 1e-4)
  expect_all(diag(vcov(means[[1]])) > 1.5 * diag(vcov(means[[2]])))
})
