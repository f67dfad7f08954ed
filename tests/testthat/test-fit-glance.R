test_that("glance() gives a fit in one row, and such rows can be bound", {
  fit <- run_fit(thin = 1)
  unfinished <- replace(fit, "convergence", list(NULL))
  rows <- rbind(glance(fit), glance(unfinished), glance(run_fit(method = "paper")))
  expect_equal(
    rows[1, 1:10],
    data.frame(
      method = "extended", nobs = 240, people = 80, outcomes = 2, chains = 2, warmup = 6,
      iter = 12, thin = 1, draws = 24, converged = FALSE
    )
  )
  expect_identical(rows$converged, c(FALSE, NA, FALSE))
  expect_identical(rows$max.rhat, c(max(fit$convergence$rows$rhat), NA, NA))
})

test_that("the generics are those that broom uses", {
  expect_identical(mixedsurvey::glance, generics::glance)
  expect_identical(mixedsurvey::tidy, generics::tidy)
})
