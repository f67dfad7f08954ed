test_that("coda and posterior get the same monitored draws, numbered by sweep", {
  fit <- run_fit()
  chains <- coda::as.mcmc.list(fit)
  expect_equal(as.vector(stats::time(chains[[1]])), c(9, 12, 15, 18))
  draws <- posterior::as_draws(fit)
  expect_identical(dim(draws), c(4L, 2L, ncol(fit$chains[[1]]$monitor)))
  expect_identical(posterior::variables(draws), coda::varnames(chains))
  expect_equal(as.vector(draws[, 2, ]), as.vector(fit$chains[[2]]$monitor))
  expect_identical(nrow(posterior::as_draws_df(fit)), 8L)
})

test_that("chains of unequal length are cut to the shortest", {
  fit <- run_fit()
  fit$chains[[1]] <- run_fit(iter = 6)$chains[[1]]
  expect_identical(vapply(coda::as.mcmc.list(fit), nrow, 1L), c(2L, 2L))
})
