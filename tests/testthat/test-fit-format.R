test_that("older formats pass through each migration in order", {
  fit <- new_fit("paper", NULL, "a", NULL, NULL)
  append_to_model <- function(text) function(fit) replace(fit, "model", paste0(fit$model, text))
  migrated <- current_fit(fit, list(append_to_model("b"), append_to_model("c")), latest = 3L)
  expect_identical(migrated$model, "abc")
  expect_identical(migrated$format_version, 3L)
  expect_length(fit_migrations, fit_format_version - 1L)
})

test_that("a newer format is refused, as a fit and as a checkpoint", {
  fit <- run_fit()
  fit$format_version <- fit_format_version + 1L
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  for (use in list(print, summary, update, associations, coda::as.mcmc.list)) {
    expect_error(use(fit), "newer version", class = "mixedsurvey_error_format")
  }
  expect_error(run_fit(checkpoint = path), class = "mixedsurvey_error_format")
})

test_that("results need a fit with draws", {
  expect_error(usable_fit(data.frame()), "data.frame", class = "mixedsurvey_error_fit")
  fit <- run_fit()
  fit$chains[[2]] <- empty_chain()
  expect_error(usable_fit(fit), "update\\(fit\\)", class = "mixedsurvey_error_unfinished")
})

test_that("fits saved in every format so far give their results, and go on", {
  for (version in seq_len(fit_format_version)) {
    for (saved in readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))) {
      means <- ignoring_convergence(marginals(saved$fit, by = "sex", times = 22, cores = 1))
      # Processors round the numerical integration differently.
      expect_equal(means$estimate, saved$means, tolerance = 1e-2)
      longer <- ignoring_convergence(update(saved$fit, iter = 4, cores = 1, progress = FALSE))
      expect_identical(kept_draws(longer), 4L)
    }
  }
})
