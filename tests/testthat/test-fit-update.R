test_that("update() equals one longer run, also from between two kept draws", {
  for (method in c("extended", "paper")) {
    saved <- unserialize(serialize(run_fit(method = method, iter = 7), NULL))
    longer <- ignoring_convergence(update(saved, iter = 20, cores = 2))
    expect_identical(longer, run_fit(method = method, iter = 20))
  }
})

test_that("update() adds chains", {
  expect_identical(ignoring_convergence(update(run_fit(chains = 1), chains = 2)), run_fit())
})

test_that("update() explains that iter is a total, and refuses other changes", {
  fit <- run_fit()
  expect_error(update(fit, iter = 12), "iter = 24", class = "mixedsurvey_error_argument")
  expect_error(update(fit, iter = 5), "iter = 17", class = "mixedsurvey_error_argument")
  expect_error(update(fit, chains = 1), "at least", class = "mixedsurvey_error_argument")
  expect_error(update(fit, thin = 1), "thin", class = "mixedsurvey_error_argument")
  expect_error(update(fit, itre = 1), "spelling", class = "mixedsurvey_error_argument")
  for (change in list(list(data = run_survey()), list(run_survey()), list(. ~ . + sex))) {
    expect_error(do.call(update, c(list(fit), change)), "fit_mixed_survey")
  }
})

test_that("update() resumes from its own checkpoint", {
  path <- withr::local_tempfile()
  fit <- run_fit()
  longer <- ignoring_convergence(update(fit, iter = 18, checkpoint = path))
  expect_message(
    again <- ignoring_convergence(update(fit, iter = 18, checkpoint = path)), "48 of 48 sweeps"
  )
  expect_identical(again, longer)
})
