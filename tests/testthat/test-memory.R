write_limit <- function(root, file, text) {
  dir.create(dirname(file.path(root, file)), recursive = TRUE, showWarnings = FALSE)
  writeLines(text, file.path(root, file))
}

test_that("the tightest limit of a control group or its ancestors counts", {
  root <- withr::local_tempdir()
  write_limit(root, "memory.max", "max")
  write_limit(root, "job/memory.max", "4000000000")
  write_limit(root, "job/step/memory.max", "8000000000")
  write_limit(root, "memory/batch/memory.limit_in_bytes", "3000000000")
  limit_of <- function(groups) cgroup_memory(withr::local_tempfile(lines = groups), root)
  expect_identical(limit_of("0::/job/step"), 4e9)
  expect_identical(limit_of("0::/"), Inf)
  expect_identical(limit_of(c("5:cpu:/job", "4:memory:/batch/absent")), 3e9)
  expect_identical(cgroup_memory(file.path(root, "absent"), root), Inf)
})

test_that("a limit on the address space counts", {
  limit_of <- function(soft) {
    address_space(withr::local_tempfile(lines = paste("Max address space ", soft, " unlimited")))
  }
  expect_identical(limit_of("2048000"), 2048000)
  expect_identical(limit_of("unlimited"), Inf)
})

test_that("a run too large for the machine is refused, with the estimate and the remedy", {
  expect_error(
    run_fit(iter = 2e9, thin = 1, chains = 1000), "needs about [0-9.]+ [TPE]B.*raise .thin",
    class = "mixedsurvey_error_memory"
  )
  expect_error(run_fit(chains = 2e9), class = "mixedsurvey_error_memory")
})

test_that("the limit can be set, and applies to update() too", {
  fit <- run_fit()
  withr::local_options(mixedsurvey.memory_limit = 1000)
  expect_error(update(fit, iter = 24), "1 kB", class = "mixedsurvey_error_memory")
  withr::local_options(mixedsurvey.memory_limit = "4G")
  expect_error(run_fit(), "number of bytes", class = "mixedsurvey_error_argument")
})

test_that("requests about people are refused before any work, with their size", {
  fit <- run_fit(iter = 40, thin = 1)
  refused <- function(code, words) {
    expect_error(code, gsub(" ", "\\\\s+", words), class = "mixedsurvey_error_memory")
  }
  withr::local_options(mixedsurvey.memory_limit = 1e6)
  many <- seq(20, 22, length.out = 1e4)
  refused(predict(fit, times = many, draws = 1), "1,600,000 predictions needs about.*newdata")
  refused(predict(fit, data.frame(id = 1), times = many[1:1000]), "2,000 predictions.*draws")
  refused(simulate(fit, n = 1e4), "30,000 rows needs about.*nsim")
  refused(imputations(fit, m = 80), "80 times needs about")
  ignoring_convergence({
    expect_equal(nrow(predict(fit, data.frame(id = 1), many[1:1000], draws = 1, cores = 1)), 2000)
    expect_equal(nrow(simulate(fit, n = 1000, cores = 1)), 3000)
    expect_length(imputations(fit, m = 5, cores = 1), 5)
  })
  withr::local_options(mixedsurvey.memory_limit = NULL)
  people <- data.frame(sex = rep("f", 3e4))
  refused(predict(fit, people, times = seq(20, 22, length.out = 1e6)), "60,000,000,000 predictions")
})
