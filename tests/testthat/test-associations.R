gammas <- function(...) ignoring_convergence(associations(typed_fit(), ..., cores = 1))

test_that("gammas find the shared trait, and mark what was never asked", {
  x <- gammas(by = ~sex)
  expect_equal(nrow(x), 2 * 3 * 12)
  expect_true(all(-1 <= x$lower & x$lower < x$upper & x$upper <= 1))
  party <- startsWith(x$var2, "party")
  expect_true(all(x$estimate[!party] > 0.3))
  expect_equal(x$n == 0, party & x$time == 20)
  expect_equal(unname(colMeans(as.matrix(coda::as.mcmc.list(x)))), x$estimate)
  direct <- direct_associations(typed_fit(), by = "sex")
  expect_equal(attr(x, "draws")$direct, direct$estimate)
  expect_true(all(is.finite(ignoring_convergence(differences(x))$prob_positive)))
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
