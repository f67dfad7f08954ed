smooth_typed <- function() {
  run_fit(
    data = typed_survey(), method = "smooth",
    outcomes = c(works = "binary", wage = "continuous", health = "ordinal", party = "nominal")
  )
}

test_that("a fit without a model answers questions about the population, once saved too", {
  fit <- unserialize(serialize(smooth_typed(), NULL))
  expect_output(print(summary(fit)), "without a model")
  expect_identical(glance(fit)$method, "smooth")
  x <- associations(fit, by = "sex", pairs = c("works", "wage"), band = "simultaneous")
  expect_all(x$estimate > 0.3 & x$lower < x$estimate & x$estimate < x$upper)
  expect_all(is.na(x[c("rhat", "ess", "model")]))
  expect_equal(unname(colMeans(as.matrix(coda::as.mcmc.list(x)))), x$estimate)
  expect_s3_class(plot(fit), "ggplot")
  shares <- marginals(fit, times = 21)
  expect_equal(sum(shares$estimate[startsWith(shares$variable, "health")]), 1, tolerance = 1e-6)
  expect_identical(direct_associations(fit)$estimate, direct_associations(typed_fit())$estimate)
})

test_that("what needs a model says which method to use", {
  fit <- smooth_typed()
  for (needs in list(
    imputations, predict, simulate, check_fit, update, coda::as.mcmc.list,
    function(fit) marginals(fit, calibrate = FALSE), function(fit) plot(fit, "trace")
  )) {
    expect_error(needs(fit), "extended", class = "mixedsurvey_error_no_model")
  }
})

test_that("a group without a usable cell has no estimate, and says why", {
  data <- waves_survey(200, 3)
  data$a <- with_seed(2, yes_no(data, 0))
  data$b <- replace(with_seed(3, yes_no(data, 0)), data$sex == "m", NA)
  x <- associations(smooth_survey(data, c("a", "b")), by = "sex")
  expect_identical(is.na(x$estimate), x$sex == "m")
  expect_output(print(x), "NA in 3 rows")
})
