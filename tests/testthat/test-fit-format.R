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
})

test_that("a pass in format 1 does not count, and update() judges the same draws afresh", {
  old <- saved_fits(1)[[1]]$fit
  old$convergence$converged <- TRUE
  expect_output(print(old), "Not assessed")
  expect_warning(simulate(old, n = 2, cores = 1), class = "mixedsurvey_warning_convergence")
  judged <- ignoring_convergence(update(old, cores = 1))
  expect_false(judged$convergence$converged)
  draws <- function(fit) lapply(current_fit(fit)$chains, `[[`, "draws")
  expect_identical(draws(judged), draws(old))
})

test_that("older chains warm up again if their sampler has changed, and otherwise go on", {
  starts_alike <- function(longer, old) {
    draws <- current_fit(old)$chains[[1]]$draws
    identical(longer$chains[[1]]$draws[seq_along(draws)], draws)
  }
  for (version in 1:2) {
    old <- lapply(saved_fits(version), `[[`, "fit")
    further <- function(fit, iter) ignoring_convergence(update(fit, iter = iter, cores = 1))
    expect_message(
      longer <- further(old[[1]], 4), "warm\\s+up\\s+again", class = "mixedsurvey_message_format"
    )
    expect_false(starts_alike(longer, old[[1]]))
    expect_true(starts_alike(further(longer, 6), longer))
    expect_true(starts_alike(further(old[[2]], 4), old[[2]]))
  }
})

test_that("the call that wrote an older checkpoint resumes it", {
  path <- withr::local_tempfile()
  for (saved in c(saved_fits(1)[1:2], saved_fits(2)[1])) {
    old <- saved$fit
    write_checkpoint(old, path)
    panel <- old$panel
    resume <- function(...) {
      suppressMessages(ignoring_convergence(fit_mixed_survey(
        panel$data, vapply(panel$outcomes, `[[`, "", "type"), "id", "age", names(panel$covariates),
        weights = "weight", method = old$method, chains = 2, options = old$options, cores = 1,
        thin = 1, checkpoint = path, ...
      )))
    }
    expect_identical(resume(iter = 2)$chains[[2]]$draws, current_fit(old)$chains[[2]]$draws)
    expect_identical(kept_draws(resume(iter = 3)), 3L)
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
  # A run that has begun to warm up again is cut short.
  again <- suppressMessages(warm_up_again(recover_fit(path)))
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
