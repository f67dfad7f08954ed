test_that("the paper's method has the paper's defaults", {
  options <- resolve_options(model_options(), "paper", list())
  expect_equal(
    unlist(options[c("clusters", "dynamic_factors", "mean_curves", "random_effects")]),
    c(clusters = 60, dynamic_factors = 4, mean_curves = 4, random_effects = 4)
  )
  expect_equal(default_run("paper")[-1], list(iter = 10000L, warmup = 5000L, thin = 10L))
})

test_that("given options replace the defaults, and reach the sampler", {
  fit <- run_fit(options = model_options(clusters = 1, interview_factors = 0, basis = 1))
  expect_all(fit$chains[[1]]$monitor[, "clusters"] == 1)
  expect_output(print(model_options(clusters = 7)), "clusters: 7")
})

test_that("an impossible option is named", {
  expect_error(model_options(clusters = 0), "clusters", class = "mixedsurvey_error_argument")
  expect_error(model_options(basis = 99), "at most 40", class = "mixedsurvey_error_argument")
  expect_error(model_options(alpha_prior = 1), "2 positive", class = "mixedsurvey_error_argument")
  expect_error(run_fit(options = list()), "model_options", class = "mixedsurvey_error_argument")
})

test_that("hidden groups get clusters unless those cost too much, and may have own loadings", {
  usual <- grouped_fit(options = model_options(cluster_cost = 10))
  rich <- grouped_fit(options = model_options(cluster_loadings = TRUE))
  expect_all(usual$chains[[1]]$monitor[, "clusters"] == 1)
  expect_all(rich$chains[[1]]$monitor[, "clusters"] > 1)
  # Four bytes for each of the 9 clusters after the first, 3 factors and 8 lanes.
  expect_equal(draw_bytes(rich$model) - draw_bytes(usual$model), 4 * 9 * 3 * 8)
  expect_error(model_options(cluster_cost = -1), "0 to 10", class = "mixedsurvey_error_argument")
  expect_error(model_options(cluster_loadings = 2), class = "mixedsurvey_error_argument")
})
