test_that("workers give the threaded draws, and a worker's death keeps the finished chains", {
  threaded <- run_fit(chains = 3, cores = 2)
  longer <- run_fit(chains = 3, iter = 21)
  folder <- withr::local_tempdir()
  local({
    cluster <- local_workers(2)
    withr::local_seed(1)
    stream <- globalenv()$.Random.seed
    fit <- run_fit(chains = 3, cores = NULL, checkpoint = file.path(folder, "run.rds"))
    expect_identical(fit, threaded)
    expect_identical(list.files(folder), "run.rds")
    expect_identical(ignoring_convergence(update(fit, iter = 21)), longer)
    expect_identical(globalenv()$.Random.seed, stream)

    # The worker that is given chain 2 kills itself as it begins.
    parallel::clusterEvalQ(cluster, trace(
      "run_chains", quote(if (ids == 2) tools::pskill(Sys.getpid(), tools::SIGKILL)),
      where = asNamespace("mixedsurvey"), print = FALSE
    ))
    expect_message(
      expect_error(run_fit(chains = 3), "chain 2 died", class = "mixedsurvey_error_worker"),
      class = "mixedsurvey_message_unfinished"
    )
  })
  expect_identical(recover_fit()$chains[[1]], threaded$chains[[1]])
  # The chain that was lost has the sweeps that all chains share.
  expect_identical(done_sweeps(recover_fit())[2], 5)
  expect_identical(ignoring_convergence(update(recover_fit())), threaded)
})

test_that("a worker is sent neither the data frame nor the other chains", {
  record <- new_record(run_fit(), NULL)
  job <- chain_job(2L, record$fit, 18L, 1L, record)
  expect_null(job$fit$panel)
  expect_identical(job$fit$chains, list(empty_chain(), record$fit$chains[[2]]))
})
