test_that("a fit draws its traces, its weights and its results", {
  fit <- typed_fit()
  expect_setequal(layer_rows(plot(fit), "GeomLine")[[1]]$y, unlist(coda::as.mcmc.list(fit)))
  expect_equal(sum(layer_rows(plot(fit, "weights"), "GeomBar")[[1]]$count), 150)
  shares <- ignoring_convergence(plot(fit, "marginals", subset = sex == "f", cores = 1))
  expect_match(shares$labels$caption, "sex == \"f\"")
  expect_error(plot(fit, by = "sex"), class = "mixedsurvey_error_argument")
})

test_that("a fit without a sampler draws its estimates, and says that it has no traces", {
  smooth <- function(outcomes) {
    fit_mixed_survey(run_survey(), outcomes, "id", "age", "sex", method = "smooth")
  }
  fit <- smooth(c(works = "binary", wage = "continuous"))
  expect_drawn(plot(fit), "works \u00d7 wage")
  expect_drawn(plot(smooth(c(wage = "continuous"))), "Mean")
  expect_no_match(plot(fit)$labels$caption, "chains")
  expect_refusal(plot(fit, "trace"), "method")
  expect_refusal(plot(marginals(fit), "trace"), "no chains")
})
