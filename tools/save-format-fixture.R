# Saves a tiny fit of each model, with some of its results, for the tests of old formats.
# Usage, from the package's root: Rscript tools/save-format-fixture.R [--replace]
# It writes the fixture of the current format alone. Never replace that of a released one.

if (!isNamespaceLoaded("mixedsurvey")) library(mixedsurvey)

cohort <- simulate_cohort(n = 60, seed = 1, schools = 10, truth = FALSE)
small <- model_options(clusters = 3, basis = 3, kappa_grid = c(0.1, 1))
fit <- function(fun, data = cohort$data, ...) {
  fun(
    data, cohort$outcomes[c("attracted_opposite", "partners_opposite", "identity")],
    "id", "age", c("sex", "parent_educ"),
    chains = 2, warmup = 20, iter = 2, thin = 1, seed = 1, ...
  )
}

# A survey with a skipped question, a weight for each interview, and a label.
waves <- cohort$data
waves$partners_opposite[waves$attracted_opposite %in% 0] <- NA
waves$weight <- waves$weight * (1 + waves$age / 40)
attr(waves$partners_opposite, "label") <- "Partners of the opposite sex"

fits <- suppressWarnings(list(
  fit(fit_mixed_survey, design = cohort$design, options = small),
  fit(fit_mixed_survey, design = cohort$design, options = small, method = "paper"),
  fit(fit_covariance_regression),
  fit(fit_latent_trait),
  fit(
    fit_mixed_survey, waves, weights = "weight", varying = c(weights = "keep"), options = small,
    applies = list(partners_opposite = ~ attracted_opposite == 1)
  )
))
saved <- lapply(fits, function(fit) {
  means <- suppressWarnings(marginals(fit, by = "sex", times = 22, calibrate = FALSE))
  list(fit = fit, means = means$estimate)
})
path <- sprintf("tests/testthat/fixtures/format-%d.rds", fits[[1]]$format_version)
stopifnot(!file.exists(path) || "--replace" %in% commandArgs(trailingOnly = TRUE))
saveRDS(saved, path, compress = "xz", version = 3)
