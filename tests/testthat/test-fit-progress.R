shown_progress <- function(run, steps, progress = TRUE) {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE, cli.width = 100)
  fit <- replace(run_fit(), c("run", "chains"), list(run, list(list(sweeps = 10), empty_chain())))
  bar <- run_progress(progress, fit)
  # cli draws a bar only after its timer has ticked.
  wait_until(function() cli::`__cli_update_due`)
  steps(bar, fit)
}

test_that("the progress bar gives the stage and the time remaining", {
  run <- run_settings(2, 90, 20, 1, 1L)
  # The chains share 15 sweeps, so 5 + 2 * 95 are left.
  halfway <- function(bar, fit) bar$sweeps(c(61, 62))
  expect_message(shown_progress(run, function(bar, fit) bar$sweeps(c(14, 0))), "Warm-up +2%")
  expect_message(shown_progress(run, halfway), "Sampling.*50%.*time remaining")
  expect_silent(shown_progress(run, halfway, progress = FALSE))
  expect_identical(suppressMessages(run_fit(progress = TRUE)), run_fit())
})

test_that("under a rule it shows how far the slow rows are from stopping", {
  rows <- data.frame(quantity = "gamma", rhat = c(1.5, 1.08, rep(1, 18)), ess = c(5, 83, 201:218))
  run <- plan_run("extended", 2, NULL, NULL, NULL, 1L)
  expect_message(
    shown_progress(run, function(bar, fit) bar$next_check(fit, rows)),
    "ESS 83 of 130, R-hat 1.080 of 1.04.*next check"
  )
  rows[2, c("rhat", "ess")] <- c(1, 200)
  expect_match(describe_distance(rows, run$rule), "worst R-hat 1.50 of 1.15")
})
