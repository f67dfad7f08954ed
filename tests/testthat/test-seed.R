test_that("without a seed, set.seed() governs", {
  first <- withr::with_seed(3, c(resolve_seed(NULL), with_seed(NULL, stats::runif(1))))
  expect_identical(withr::with_seed(3, c(resolve_seed(NULL), stats::runif(1))), first)
  expect_false(withr::with_seed(4, resolve_seed(NULL)) == first[1])
})

test_that("a seed means the same under any generator, and leaves R's stream alone", {
  expected <- with_seed(7, stats::rnorm(3))
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG", .rng_normal_kind = "Box-Muller")
  stream <- globalenv()$.Random.seed
  expect_identical(with_seed(7, stats::rnorm(3)), expected)
  expect_error(with_seed(7, stop("failed")), "failed")
  expect_identical(globalenv()$.Random.seed, stream)
})

test_that("a session without a stream is left without one", {
  withr::local_seed(1)
  rm(".Random.seed", envir = globalenv())
  with_seed(7, stats::runif(1))
  expect_null(globalenv()$.Random.seed)
})

test_that("a seed is one whole number", {
  expect_identical(resolve_seed(-5), -5L)
  for (seed in list(1.5, NA, "1", 1:2, 2^31, Inf)) {
    expect_error(resolve_seed(seed), "seed", class = "mixedsurvey_error_argument")
  }
})
