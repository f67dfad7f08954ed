test_that("tasks keep their names, arguments and NULL results", {
  results <- map_tasks(c(a = 1, b = 2), function(x, k) if (x > 1) x * k, k = 10, seed = 1)
  expect_identical(results, list(a = NULL, b = 20))
  expect_identical(map_tasks(list(), identity, seed = 1), list())
  expect_error(map_tasks(1, "sum"), "fun", class = "mixedsurvey_error_argument")
})

test_that("results and failures are the same with a plan as without", {
  fail_second <- function(task) if (task == 2) stop("no {luck}") else task
  expect_failure_kept <- function() {
    error <- expect_error(map_tasks(1:2, fail_second), "task 2", class = "mixedsurvey_error_task")
    expect_identical(error$results, list(1L, NULL))
    expect_identical(conditionMessage(error$parent), "no {luck}")
  }
  rlang::local_bindings(study_scale = 10, .env = globalenv())
  draw <- evalq(function(task) study_scale * stats::runif(1), globalenv())
  here <- map_tasks(1:3, draw, seed = 1)
  expect_length(unique(here), 3)
  expect_false(has_future_plan())
  expect_failure_kept()

  local_workers(2)
  expect_identical(map_tasks(1:3, draw, seed = 1), here)
  expect_false(Sys.getpid() %in% map_tasks(1:2, function(task) Sys.getpid()))
  expect_failure_kept()
})
