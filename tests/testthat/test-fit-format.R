saved_fits <- function(version) {
  readRDS(testthat::test_path("fixtures", sprintf("format-%d.rds", version)))
}

test_that("older formats pass through each migration in order", {
  fit <- replace(new_fit("paper", NULL, "a", NULL, NULL), "format_version", 1L)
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
    for (saved in saved_fits(version)) {
      means <- ignoring_convergence(
        marginals(saved$fit, by = "sex", times = 22, cores = 1, calibrate = FALSE)
      )
      # Processors round the numerical integration differently.
      expect_equal(means$estimate, saved$means, tolerance = 1e-2)
      longer <- suppressMessages(ignoring_convergence(update(saved$fit, iter = 4, cores = 1)))
      expect_identical(kept_draws(longer), 4L)
    }
  }
  expect_false(is_outdated(saved_fits(fit_format_version)[[1]]$fit))
})

test_that("a pass in format 1 does not count", {
  old <- saved_fits(1)[[1]]$fit
  old$convergence$converged <- TRUE
  expect_output(print(old), "Not assessed.*afresh")
  expect_warning(simulate(old, n = 2, cores = 1), class = "mixedsurvey_warning_convergence")
})

# The call that made a saved fit, but with weights for its design.
same_call <- function(old, data = old$panel$data, ...) {
  panel <- old$panel
  ignoring_convergence(fit_mixed_survey(
    data, vapply(panel$outcomes, `[[`, "", "type"), "id", "age", names(panel$covariates),
    weights = "weight", method = old$method, chains = 2, options = old$options, cores = 1,
    thin = 1, ...
  ))
}

test_that("update() and a checkpoint fit the data of a replaced sampler afresh, and say so", {
  path <- withr::local_tempfile()
  for (version in 1:3) {
    old <- saved_fits(version)[[1]]$fit
    fresh <- same_call(old, iter = 2, warmup = 20, seed = 1)[c("model", "chains")]
    expect_message(
      updated <- ignoring_convergence(update(old, cores = 1)), class = "mixedsurvey_message_format"
    )
    expect_identical(updated[c("model", "chains")], fresh)
    write_checkpoint(old, path)
    expect_error(
      same_call(old, old$panel$data[-1, ], iter = 2, checkpoint = path),
      class = "mixedsurvey_error_checkpoint"
    )
    expect_message(resumed <- same_call(old, iter = 2, checkpoint = path), "afresh")
    expect_identical(resumed[c("model", "chains")], fresh)
  }
})

test_that("an older run that chose its own length does so again, from today's first check", {
  old <- current_fit(saved_fits(3)[[1]]$fit)
  old$run <- run_settings(2, 3200, 300, 8, 5L, list(checks = c(500L, 3200L), most_draws = 400))
  expect_identical(refit_outdated(old)$run, plan_run("extended", 2, NULL, 300, NULL, 5L))
})

test_that("the older chains of the other models go on", {
  path <- withr::local_tempfile()
  for (version in 1:3) {
    old <- saved_fits(version)[[2]]$fit
    write_checkpoint(old, path)
    longer <- suppressMessages(same_call(old, iter = 3, checkpoint = path))
    draws <- old$chains[[2]]$draws
    expect_identical(longer$chains[[2]]$draws[seq_along(draws)], draws)
    expect_identical(kept_draws(longer), 3L)
  }
})

test_that("fits of format 1 answer the later questions from their own draws", {
  for (saved in saved_fits(1)) {
    fit <- saved$fit
    ask <- function(...) associations(fit, ..., times = 28, cores = 1)
    questions <- alist(
      ask(measure = "odds_ratio", adjust = "sex"),
      ask(subset = attracted_opposite == 1, measure = "kendall"),
      ask(lag = 6, pairs = "partners_opposite", measure = "spearman"),
      marginals(fit, by = "attracted_opposite", times = 21:22, band = "simultaneous", cores = 1)
    )
    for (question in if (fit$method == "extended") questions else questions[1]) {
      expect_true(any(is.finite(ignoring_convergence(eval(question))$estimate)))
    }
    expect_identical(glance(fit)$draws, 4L)
  }
  fit <- saved_fits(1)[[1]]$fit
  ignoring_convergence({
    expect_gt(nrow(check_fit(fit, cores = 1)), 0)
    expect_false(anyNA(predict(fit, cores = 1)))
    expect_false(anyNA(imputations(fit, m = 1, cores = 1)[[1]][names(fit$panel$coding)]))
  })
})

test_that("an unfinished run of format 1 is finished, and its workers' files are not mixed in", {
  path <- withr::local_tempfile()
  withr::defer(unlink(chain_file(path, 1)))
  old <- saved_fits(1)[[1]]$fit
  old$run$iter <- 3L
  old["convergence"] <- list(NULL)
  write_checkpoint(old, path)
  write_checkpoint(old, chain_file(path, 1))
  expect_identical(done_sweeps(recover_fit(path)), c(22, 22))
  # The run that replaces it is cut short.
  again <- new_record(refit_outdated(recover_fit(path)), NULL)$fit
  write_checkpoint(again, path)
  expect_identical(recover_fit(path), again)
  finish <- function(fit) suppressMessages(ignoring_convergence(update(fit, cores = 1)))
  expect_identical(finish(again), finish(old))
  expect_identical(kept_draws(finish(old)), 3L)
})

test_that("a design of format 1 loses the classes of other packages", {
  old <- labelled <- saved_fits(1)[[1]]$fit
  units <- unclass(old$panel$design$survey$cluster)
  class(units[[1]]) <- c("haven_labelled", "vctrs_vctr", "integer")
  labelled$panel$design$survey$cluster <- structure(units, class = "data.frame")
  expect_identical(current_fit(labelled), current_fit(old))
})

test_that("fits of older formats answer as today's fit of their data does", {
  for (version in seq_len(fit_format_version)) {
    old <- saved_fits(version)[[1]]$fit
    new <- suppressMessages(fit_mixed_survey(
      old$panel$data, vapply(old$panel$outcomes, `[[`, "", "type"), "id", "age",
      names(old$panel$covariates), weights = "weight", method = "smooth"
    ))
    expect_equal(weights(old, "partners_opposite"), weights(new, "partners_opposite"))
    expect_equal(participation(old)$times, participation(new)$times)
    slopes <- function(fit) {
      regressions(fit, log1p(partners_opposite) ~ sex, constant = ~sex, times = 22)[2, ]
    }
    expect_equal(coef(slopes(old)), coef(slopes(new)))
    expect_lt(max(abs(coef(differences(slopes(old), from = slopes(old))))), 1e-12)
  }
})
