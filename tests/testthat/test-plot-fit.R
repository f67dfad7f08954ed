test_that("a fit draws its traces, its weights and its results", {
  fit <- typed_fit()
  expect_setequal(layer_rows(plot(fit), "GeomLine")[[1]]$y, unlist(coda::as.mcmc.list(fit)))
  expect_equal(sum(layer_rows(plot(fit, "weights"), "GeomBar")[[1]]$count), 150)
  shares <- ignoring_convergence(plot(fit, "marginals", subset = sex == "f", cores = 1))
  expect_match(shares$labels$caption, "sex == \"f\"")
  expect_error(plot(fit, by = "sex"), class = "mixedsurvey_error_argument")
})
