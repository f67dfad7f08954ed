# Chains that mix well, slowly, antithetically and not at all; with ties, heavy tails and unequal
# spreads.
varied_chains <- function(draws, chains) {
  chain <- rep(seq_len(chains), each = draws)
  series <- function(rho) c(stats::filter(stats::rnorm(draws * chains), rho, "recursive"))
  values <- with_seed(1, replicate(3, cbind(
    series(0), series(0.6), series(0.99), series(-0.9), series(0.3) + chain, round(series(0.8)),
    1 / series(0), series(0) * chain
  )))
  array(values, c(draws, chains, 24))
}

test_that("the diagnostics are posterior's, for any length and in any batches", {
  for (size in list(c(6, 2), c(7, 1), c(13, 3), c(101, 1), c(150, 4))) {
    values <- varied_chains(size[1], size[2])
    expected <- data.frame(
      rhat = apply(values, 3, posterior::rhat),
      ess = suppressWarnings(apply(values, 3, posterior::ess_bulk))
    )
    expect_equal(draws_convergence(values), expected, tolerance = 1e-10)
    expect_equal(draws_convergence(values, batch_values = 1), expected, tolerance = 1e-10)
  }
})

test_that("constant, undefined and too few draws have no diagnostics", {
  values <- varied_chains(20, 2)[, , 1:4]
  values[, , 1] <- 3
  values[1, 1, 2] <- NaN
  values[5, 2, 3] <- Inf
  expect_identical(complete.cases(draws_convergence(values)), c(FALSE, FALSE, FALSE, TRUE))
  expect_all(is.na(draws_convergence(values[1:5, , ])))
  expect_identical(nrow(draws_convergence(values[, , 0])), 0L)
})
