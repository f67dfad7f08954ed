test_that("a run must keep a draw and count its sweeps in an integer", {
  expect_error(run_settings(1, 4, 0, 5, 1L), "No draw", class = "mixedsurvey_error_argument")
  expect_error(run_settings(1, 2e9, 2e9, 1, 1L), "warmup \\+ iter")
})

test_that("chains that are absent or short are unfinished", {
  fit <- list(run = run_settings(3, 8, 2, 1, 1L), chains = list(list(sweeps = 10), empty_chain()))
  expect_identical(done_sweeps(fit), c(10, 0, 0))
  expect_identical(unfinished_chains(fit), 2:3)
})

test_that("of two copies of a chain the longer is kept", {
  chains <- function(...) lapply(c(...), function(sweeps) list(sweeps = sweeps))
  expect_identical(furthest_chains(chains(5, 1), chains(2, 7, 3)), chains(5, 7, 3))
})
