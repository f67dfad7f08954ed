# The default rule at short lengths, with the given limit on the effective sample size.
ruled_start <- function(ess) {
  fit <- run_fit(iter = 1, thin = 1, warmup = 30)
  checks <- c(25L, 32L, 40L, 50L, 64L, 80L, 100L)
  rule <- list(checks = checks, most_draws = 40, rhat = 9, ess = ess, worst_rhat = 9)
  fit$run <- run_settings(2, 25, 30, 1, 1L, rule)
  fit[c("chains", "convergence")] <- list(list(), NULL)
  fit
}

finish <- function(fit, ...) {
  suppressMessages(ignoring_convergence(update(fit, progress = FALSE, ...)))
}

test_that("at every check a chain has 250 to 400 draws, unless the thinning is given", {
  run <- plan_run("extended", NULL, NULL, NULL, NULL, 1L)
  draws <- vapply(run$rule$checks, function(iter) iter / run_to_check(run, iter)$thin, 0)
  expect_all(draws >= 250 & draws <= 400)
  expect_identical(run_to_check(run, 1e6)$iter, 12800L)
  expect_identical(run_to_check(plan_run("extended", 4, NULL, 0, 3, 1L), 1e6)$thin, 3L)
  expect_gte(plan_run("extended", 4, NULL, 0, 2000, 1L)$iter, 2000)
})

test_that("the limit of a run falls as its sweeps cost more, down to a floor", {
  limit <- function(people) {
    record <- list(person = rep(seq_len(people) - 1, each = 3), links = 3, design_centre = 0)
    run <- plan_run("extended", NULL, NULL, NULL, NULL, 1L)
    max(bounded_run(run, list(record = record))$rule$checks)
  }
  expect_identical(vapply(c(100, 4500, 9000, 90000), limit, 0L), c(12800L, 6400L, 3200L, 3200L))
})

test_that("a given length, and the other models, have no rule", {
  run <- plan_run("extended", NULL, 2400, NULL, NULL, 1L)
  expect_identical(run[c("iter", "thin", "rule")], list(iter = 2400L, thin = 8L, rule = NULL))
  expect_identical(plan_run("paper", NULL, NULL, NULL, NULL, 1L)$iter, 10000L)
})

test_that("a default run stops when it has converged, with a margin", {
  expect_no_warning(fit <- do.call(
    fit_mixed_survey, run_arguments(chains = NULL, iter = NULL, warmup = NULL, thin = NULL)
  ))
  expect_lt(fit$run$iter, 12800)
  expect_gte(slowest_rows(fit$convergence$rows, fit$run$rule)$ess, 130)
  expect_output(print(fit), "until\\s+converged")
  expect_message(same <- update(fit, iter = 10, cores = 1), "already")
  expect_identical(same, fit)
})

test_that("a run that cannot converge stops at its limit, with the draws of a fixed run", {
  expect_warning(fit <- update(ruled_start(1e6), cores = 1), "limit\\s+of\\s+100")
  fixed <- run_fit(warmup = 30, iter = 100, thin = 4)
  expect_identical(fit[c("chains", "convergence")], fixed[c("chains", "convergence")])
  expect_identical(finish(fit, iter = 104, cores = 1), run_fit(warmup = 30, iter = 104, thin = 4))
})

test_that("threads, workers, interruptions and checkpoints do not change where a run stops", {
  start <- ruled_start(60)
  unbroken <- finish(start, cores = 1)
  expect_gt(unbroken$run$thin, 1)
  expect_identical(finish(start, cores = 2), unbroken)

  # The run fails at its second check and at each later one, and is recovered each time.
  path <- withr::local_tempfile()
  stops <- list()
  local({
    decide <- next_run
    calls <- 0
    failing <- function(fit) if ((calls <<- calls + 1) %% 2 == 0) stop("cut") else decide(fit)
    breaking <- rlang::new_environment(list(next_run = failing), environment(complete_fit))
    run <- rlang::set_env(complete_fit, breaking)
    fit <- start
    while (is.null(fit$convergence)) {
      fit <- tryCatch(
        suppressMessages(ignoring_convergence(run(fit, run_control(1, path, FALSE)))),
        error = function(error) (stops[[length(stops) + 1]] <<- recover_fit(path))
      )
    }
    expect_identical(fit, unbroken)
  })
  expect_gt(length(stops), 1)
  for (saved in stops[c(1, length(stops))]) {
    write_checkpoint(saved, path)
    expect_identical(finish(start, cores = 1, checkpoint = path), unbroken)
  }

  local_workers(2)
  expect_identical(finish(start, checkpoint = withr::local_tempfile()), unbroken)
})

test_that("a call takes the settings that it leaves open from its checkpoint", {
  fit <- list(run = plan_run("extended", NULL, NULL, NULL, NULL, 1L), chains = list())
  open <- c("seed", "warmup", "thin")
  ruled <- list(run = run_to_check(fit$run, 3000), chains = list(list(sweeps = 3060)))
  expect_identical(resumed_run(fit, ruled, open), ruled$run)
  fixed <- list(run = run_settings(4, 9000, 50, 5, 7L), chains = list(list(sweeps = 1050)))
  expect_identical(
    resumed_run(fit, fixed, open)[c("iter", open)],
    list(iter = 1000L, seed = 7L, warmup = 50L, thin = 5L)
  )
})
