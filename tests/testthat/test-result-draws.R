expect_own_draws <- function(x) {
  expect_equal(unname(colMeans(as.matrix(coda::as.mcmc.list(x)))), x$estimate)
  expect_equal(unname(colMeans(posterior::as_draws_matrix(x))), x$estimate)
  expect_equal(posterior::nvariables(posterior::as_draws_df(x)), nrow(x))
}

test_that("draws follow the rows through subsetting and reordering", {
  x <- literal_result()
  expect_own_draws(x)
  expect_own_draws(x[c(9, 2, 2, 27), ])
  expect_own_draws(subset(x, sex == "m" & time == 22, -ess))
  expect_own_draws(utils::head(x[order(-x$estimate), ], 1))
  skip_if_not_installed("dplyr")
  expect_own_draws(dplyr::arrange(dplyr::filter(x, n > 0), var2))
})

test_that("columns are named after rows, and chains keep their sweeps", {
  chains <- coda::as.mcmc.list(literal_result()[2, ])
  expect_equal(coda::varnames(chains), "gamma[works,party:b {x},f,20]")
  expect_equal(coda::mcpar(chains[[2]]), c(12, 1010, 2))
})

test_that("rows that are not the result's own get no draws", {
  x <- literal_result()
  other <- literal_result(function(rows) numeric(nrow(rows)))
  mixed <- x
  mixed[1, ] <- other[1, ]
  expect_error(coda::as.mcmc.list(mixed), class = "mixedsurvey_error_draws")
  expect_error(coda::as.mcmc.list(x[0, ]), "no rows")
  x$estimate <- round(x$estimate, 2)
  expect_equal(coda::nvar(coda::as.mcmc.list(x)), nrow(x))
  x$time <- x$time + 1
  expect_error(posterior::as_draws(x), class = "mixedsurvey_error_draws")
})

test_that("any label survives as one index of a draw's name", {
  x <- literal_result()
  labels <- c("white, not [other]", "white; not (other)")
  levels(x$sex) <- levels(attr(x, "draws")$keys$sex) <- labels
  levels(attr(x, "stored")$keys$sex) <- labels
  expect_equal(dim(posterior::as_draws_rvars(posterior::as_draws(x))$gamma)[-4], c(4, 4, 2))
})
