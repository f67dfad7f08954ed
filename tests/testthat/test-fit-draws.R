test_that("coda and posterior get the same monitored draws, numbered by sweep", {
  fit <- run_fit()
  chains <- coda::as.mcmc.list(fit)
  expect_equal(as.vector(stats::time(chains[[1]])), c(9, 12, 15, 18))
  draws <- posterior::as_draws(fit)
  expect_identical(dim(draws), c(4L, 2L, coda::nvar(chains)))
  expect_identical(posterior::variables(draws), coda::varnames(chains))
  expect_equal(as.vector(draws[, 2, "alpha"]), fit$chains[[2]]$monitor[, "alpha"])
  expect_identical(nrow(posterior::as_draws_df(fit)), 8L)
})

test_that("chains of unequal length are cut to the shortest", {
  fit <- run_fit()
  fit$chains[[1]] <- run_fit(iter = 6)$chains[[1]]
  expect_identical(vapply(coda::as.mcmc.list(fit), nrow, 1L), c(2L, 2L))
})

test_that("the draws are of the model's means and gammas, and coda's diagnostics take them", {
  fit <- run_fit(iter = 30, thin = 1)
  chains <- coda::as.mcmc.list(fit)
  gamma <- ignoring_convergence(associations(fit, times = 21, calibrate = FALSE, cores = 1))
  expect_equal(mean(unlist(chains[, "gamma[works,wage,21]"])), gamma$model)
  expect_all(c("marginal[works,21]", "marginal[wage,21]") %in% coda::varnames(chains))
  expect_true(is.finite(coda::gelman.diag(chains)$mpsrf))
})
