# Saves a tiny fit of each model, with some of its results, for the tests of old formats.
# Run it once for each new format version, from the package's root, and never change its output.

library(mixedsurvey)

cohort <- simulate_cohort(n = 60, seed = 1, schools = 10, truth = FALSE)
small <- model_options(clusters = 3, basis = 3, kappa_grid = c(0.1, 1))
fit <- function(fun, ...) {
  fun(
    cohort$data, cohort$outcomes[c("attracted_opposite", "partners_opposite", "identity")],
    "id", "age", c("sex", "parent_educ"),
    chains = 2, warmup = 20, iter = 2, thin = 1, seed = 1, ...
  )
}
fits <- suppressWarnings(list(
  fit(fit_mixed_survey, design = cohort$design, options = small),
  fit(fit_mixed_survey, design = cohort$design, options = small, method = "paper"),
  fit(fit_covariance_regression),
  fit(fit_latent_trait)
))
saved <- lapply(fits, function(fit) {
  list(fit = fit, means = suppressWarnings(marginals(fit, by = "sex", times = 22))$estimate)
})
path <- sprintf("tests/testthat/fixtures/format-%d.rds", fits[[1]]$format_version)
stopifnot(!file.exists(path))
saveRDS(saved, path, compress = "xz", version = 3)
