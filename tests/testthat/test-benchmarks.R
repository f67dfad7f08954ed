benchmark_helpers <- function() {
  helpers <- new.env()
  for (file in c("surveys.R", "baselines.R", "score.R", "command-line.R")) {
    sys.source(system.file("benchmarks", file, package = "mixedsurvey", mustWork = TRUE), helpers)
  }
  helpers
}

test_that("scores find their rows by key, and the two direct estimates agree", {
  helpers <- benchmark_helpers()
  survey <- helpers$benchmark_data("case3", seed = 1, n = 900)
  rows <- survey$baseline
  expect_equal(helpers$window_gammas(survey$data, survey, rows), rows$direct)
  result <- transform(
    rows[rev(seq_len(nrow(rows))), ],
    estimate = gamma + 0.01, lower = gamma - 0.1, upper = gamma + 0.1 - 0.15 * x,
    rhat = 1, ess = 50 + 100 * x, n = 100
  )
  scores <- helpers$score(result, survey)
  expect_equal(unlist(scores[c("mae", "coverage", "converged")]), c(0.01, 0.5, 0.5),
    ignore_attr = TRUE
  )
  expect_equal(scores$vs_pooled, 0.01 / mean(abs(rows$pooled - rows$gamma)))
})

test_that("settings are read from the command line, and finished runs are not repeated", {
  helpers <- benchmark_helpers()
  defaults <- c(helpers$trial_settings, list(seeds = 1, out = withr::local_tempdir()))
  settings <- helpers$read_settings(defaults, "--seeds=1:3,7")
  expect_equal(settings$seeds, c(1:3, 7))
  expect_error(helpers$read_settings(defaults, "--seed=1"), "Unknown argument")
  expect_message(helpers$remember(settings, "run", 42), "Running")
  expect_identical(helpers$remember(settings, "run", stop("ran again")), 42)
})
