test_that("an interrupt ends a loop of fits, and the draws so far can be continued", {
  skip_on_cran()
  skip_on_os("windows")
  path <- withr::local_tempfile()
  child <- local_child(
    {
      options(mixedsurvey.checkpoint_seconds = 0, mixedsurvey.memory_limit = Inf)
      started <- 0
      tryCatch(
        for (k in 1:2) {
          started <- k
          try(do.call(fit_mixed_survey, arguments))
        },
        interrupt = function(condition) list(started = started, fit = recover_fit())
      )
    },
    list(arguments = run_arguments(checkpoint = path, iter = 1e7, thin = 200))
  )
  wait_until(function() min(saved_sweeps(path)) > 0 || !child$is_alive())
  child$interrupt()
  wait_until(function() !child$is_alive())
  result <- child$get_result()
  expect_identical(result$started, 1L)
  expect_identical(recover_fit(path), result$fit)
  iter <- max(done_sweeps(result$fit)) + 200
  continued <- ignoring_convergence(update(result$fit, iter = iter, cores = 1))
  expect_identical(continued, run_fit(iter = iter, thin = 200))
})
