test_that("there is nothing to recover until a run is cut short", {
  unfinished$fit <- NULL
  run_fit()
  expect_error(recover_fit(), class = "mixedsurvey_error_recover")
})

test_that("the draws outlive a convergence warning that is turned into an error", {
  expect_message(
    tryCatch(do.call(fit_mixed_survey, run_arguments()), warning = identity),
    "36 of 36 sweeps", class = "mixedsurvey_message_unfinished"
  )
  expect_identical(ignoring_convergence(update(recover_fit())), run_fit())
})

test_that("a failure to save warns once, and saving resumes when it can", {
  folder <- withr::local_tempfile()
  record <- new_record(run_fit(), file.path(folder, "run.rds"))
  expect_warning(save_record(record), class = "mixedsurvey_warning_checkpoint")
  expect_silent(save_record(record))
  dir.create(folder)
  withr::defer(unlink(folder, recursive = TRUE))
  save_record(record)
  expect_identical(recover_fit(record$path), record$fit)
})
