test_that("one seed gives one fit on any number of threads, and leaves R's stream alone", {
  withr::local_seed(1)
  stream <- globalenv()$.Random.seed
  for (method in c("extended", "paper")) {
    fit <- run_fit(method = method)
    expect_identical(run_fit(method = method, cores = 2), fit)
    expect_false(identical(run_fit(method = method, seed = 2)$chains, fit$chains))
    expect_false(identical(fit$chains[[1]]$draws, fit$chains[[2]]$draws))
  }
  expect_identical(globalenv()$.Random.seed, stream)
})

test_that("without a seed set.seed() governs, and the fit records the seed", {
  fit <- withr::with_seed(5, run_fit(seed = NULL))
  expect_identical(withr::with_seed(5, run_fit(seed = NULL)), fit)
  expect_identical(run_fit(seed = fit$run$seed), fit)
})

test_that("a fit is plain data", {
  kinds <- function(x) {
    c(typeof(x), unlist(lapply(c(if (is.list(x)) unclass(x), attributes(x)), kinds)))
  }
  design <- survey::svydesign(ids = ~id, weights = ~weight, data = run_survey())
  fit <- run_fit(design = design, weights = NULL, covariates = ~sex)
  expect_length(intersect(kinds(fit), c("environment", "externalptr", "closure")), 0)
})

test_that("it works in forked children, after threads have run in the parent", {
  skip_on_os("windows")
  skip_on_cran()
  fit <- run_fit(cores = 2)
  forked <- parallel::mclapply(1:2, function(k) run_fit(cores = 2), mc.cores = 2)
  expect_identical(forked, list(fit, fit))
})

test_that("bad arguments are refused by name", {
  bad <- list(
    method = "Paper", chains = 0, iter = -1, warmup = 0.5, thin = NA, cores = 0, seed = "a",
    progress = "yes", checkpoint = 1, burnin = 10
  )
  for (name in names(bad)) {
    expect_error(do.call(run_fit, bad[name]), name, class = "mixedsurvey_error_argument")
  }
  expect_error(
    fit_mixed_survey(run_survey(), "works", id = "id"), "time.*must be given",
    class = "mixedsurvey_error_argument"
  )
})
