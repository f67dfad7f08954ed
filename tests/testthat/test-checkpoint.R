file_bytes <- function(path) readBin(path, "raw", file.size(path))

expect_refused <- function(path, reason, ...) {
  before <- file_bytes(path)
  testthat::expect_error(
    run_fit(checkpoint = path, ...), gsub(" ", "\\s+", reason, fixed = TRUE),
    class = "mixedsurvey_error_checkpoint"
  )
  testthat::expect_identical(file_bytes(path), before)
}

test_that("a checkpoint changes no draw, leaves one file, and can be run on", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "run {1} 5%.rds")
  expect_identical(run_fit(checkpoint = path), run_fit())
  expect_identical(list.files(folder), basename(path))
  expect_message(longer <- run_fit(checkpoint = path, iter = 21, seed = NULL), "36 of 54 sweeps")
  expect_identical(longer, run_fit(iter = 21))
})

test_that("after kill -9 the same call resumes, with the draws of an unbroken run", {
  skip_on_cran()
  path <- withr::local_tempfile()
  child <- local_child(
    {
      options(mixedsurvey.checkpoint_seconds = 0, mixedsurvey.memory_limit = Inf)
      do.call(fit_mixed_survey, arguments)
    },
    list(arguments = run_arguments(checkpoint = path, iter = 1e7, thin = 200))
  )
  wait_until(function() min(saved_sweeps(path)) > 206 || !child$is_alive())
  expect_true(child$kill(grace = 0))
  iter <- max(saved_sweeps(path)) + 20
  expect_message(
    resumed <- run_fit(checkpoint = path, iter = iter, thin = 200),
    class = "mixedsurvey_message_resume"
  )
  expect_identical(resumed, run_fit(iter = iter, thin = 200))
})

test_that("a checkpoint of another run is refused with the reason, and left untouched", {
  path <- withr::local_tempfile()
  run_fit(checkpoint = path)
  expect_refused(path, "`seed` was 1 and is now 2", seed = 2)
  expect_refused(path, "`method` was extended and is now paper", method = "paper")
  expect_refused(path, "`warmup` was 6 and is now 7, `thin` was 3", warmup = 7, thin = 2)
  expect_refused(path, "`chains` was 2", chains = 1)
  expect_refused(path, "already reached 12", iter = 6)
  expect_refused(path, "`options` differ", options = model_options(clusters = 7))
  data <- run_survey()
  data$works[1] <- 1 - data$works[1]
  expect_refused(path, "the data, outcomes, covariates or weights differ", data = data)
})

test_that("a damaged or foreign file is refused, and left untouched", {
  path <- withr::local_tempfile()
  run_fit(checkpoint = path)
  bytes <- file_bytes(path)
  middle <- length(bytes) %/% 2
  flipped <- replace(bytes, middle, !bytes[middle])
  for (damaged in list(bytes[1:middle], utils::head(bytes, -6), flipped, raw(), charToRaw("a,b"))) {
    writeBin(damaged, path)
    expect_refused(path, "truncated, damaged")
  }
  saveRDS(run_survey(), path)
  expect_refused(path, "something other than a checkpoint")
})

test_that("a path that cannot hold a checkpoint is refused", {
  folder <- withr::local_tempdir()
  expect_error(run_fit(checkpoint = folder), "is\\s+a\\s+folder")
  expect_error(run_fit(checkpoint = file.path(folder, "a", "b")), "does\\s+not\\s+exist")
  expect_error(recover_fit(file.path(folder, "a")), class = "mixedsurvey_error_checkpoint")
})

test_that("the files of workers count only if they are from the same run", {
  path <- withr::local_tempfile()
  withr::defer(unlink(chain_file(path, 1:2)))
  fit <- run_fit()
  write_checkpoint(replace(fit, "chains", list(list(empty_chain(), empty_chain()))), path)
  write_checkpoint(run_fit(seed = 2), chain_file(path, 1))
  expect_identical(saved_sweeps(path), c(0, 0))
  write_checkpoint(fit, chain_file(path, 2))
  expect_identical(recover_fit(path)$chains, fit$chains)
})
