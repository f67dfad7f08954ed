# A run of the default rule at `iter` sweeps. Of its 100 rows, `count` have these R-hats.
judged_run <- function(iter, rhat, early_rhat, count = 20, ess = 8 / (rhat^2 - 1)) {
  rows <- data.frame(quantity = "gamma", rhat = rep(1, 100), ess = 500, early_rhat = 1.01)
  rows[seq_len(count), -1] <- list(rhat, ess, early_rhat)
  rows$group <- rep(c("sex = f", "race = b"), each = 50)
  run <- run_to_check(plan_run("extended", NULL, NULL, NULL, NULL, 1L), iter)
  chains <- rep(list(list(sweeps = run$warmup + run$iter)), run$chains)
  list(run = run, chains = chains, convergence = judge_convergence(rows))
}

stops <- function(...) is.null(next_run(judged_run(...)))

test_that("a run stops when R-hat no longer falls and is too high to reach its limit", {
  expect_true(stops(1600, 1.5, 1.5))
  expect_false(stops(1000, 1.5, 1.5))
  expect_false(stops(1600, 1.5, 2.2))
  expect_false(stops(1600, 1.1, 1.1))
  expect_true(stops(6400, 1.1, 1.1, ess = 80))
  expect_true(stops(4000, 1.11, 1.16, ess = 28))
  expect_false(stops(4000, 1.11, 1.16, ess = 40))
  expect_false(stops(4000, 1.03, 1.03, ess = 28))
  expect_true(stops(6400, 1.35, 1.35, count = 1))
  expect_false(stops(6400, 1.35, 2, count = 1))
})

test_that("a converged run goes on for one covariate's slow groups, unless they are stuck", {
  expect_false(stops(3200, 1.06, 1.2, count = 4))
  expect_true(stops(3200, 1.06, 1.2, count = 2))
  expect_true(stops(6400, 1.1, 1.1, count = 4))
  expect_false(has_stalled(judged_run(6400, 1.1, 1.1, count = 4)))
})

test_that("a verdict that was saved without early R-hats has not stalled", {
  fit <- judged_run(1600, 1.5, 1.5)
  fit$convergence$rows$early_rhat <- NULL
  expect_false(has_stalled(fit))
})

test_that("slow chains that mix are seldom stopped, and chains that stay apart always are", {
  withr::local_seed(1)
  # Each column is a run of 1,600 sweeps thinned by 4, all of whose slow rows move together.
  stopped <- function(correlation, apart) {
    steps <- matrix(stats::rnorm(400 * 4 * 100, sd = sqrt(1 - correlation^2)), 400)
    values <- stats::filter(steps, correlation, "recursive", init = t(stats::rnorm(400)))
    values <- array(values, c(400, 4, 100)) + rep(c(0, 0, apart, apart), each = 400)
    now <- draws_convergence(values)
    mapply(stops, 1600, now$rhat, draws_convergence(values[1:100, , ])$rhat, ess = now$ess)
  }
  # These need about 5,600 sweeps for an effective sample of 100.
  expect_lte(mean(stopped(0.965, 0)), 0.03)
  expect_all(stopped(0.5, 3))
})

test_that("the outcomes at fault are those without which the rest would pass", {
  data <- transform(run_survey(), party = c("a", "b", "c")[seq_along(id) %% 7 %% 3 + 1])
  types <- c(works = "binary", wage = "continuous", party = "nominal")
  fit <- run_fit(data = data, outcomes = types, thin = 1)
  rows <- fit$convergence$rows
  fault_of <- function(failed, rhat = 1.1) {
    fit$convergence$rows[c("rhat", "ess")] <- list(ifelse(failed, rhat, 1), 500)
    outcomes_at_fault(fit)
  }
  about <- function(name) grepl(name, paste(rows$var1, rows$var2, rows$variable))
  expect_identical(fault_of(about("wage")), "wage")
  expect_identical(fault_of(about("party:b")), "party")
  expect_setequal(fault_of(about("works|party")), c("works", "party"))
  expect_identical(fault_of(seq_len(nrow(rows)) == match("wage", rows$variable), 2), "wage")
})

test_that("chains that disagree on an outcome end the run, name it, and say what to try", {
  name <- "works {stop()}"
  fit_to <- function(least) {
    data <- run_survey()
    data[[name]] <- as.integer(with_seed(2, stats::rnorm(240)) > least)
    run_fit(
      data = data, outcomes = stats::setNames(c("continuous", "binary"), c("wage", name)),
      warmup = 100, iter = 1600, thin = 8, options = model_options(clusters = 1)
    )
  }
  fit <- fit_to(-1)
  fit$chains[[2]] <- fit_to(1)$chains[[2]]
  fit$run$rule <- replace(stopping_rule(default_run("extended")), "checks", list(c(1600L, 3200L)))
  warning <- expect_warning(ended <- update(fit, cores = 1, progress = FALSE))
  said <- gsub("\\s+", " ", conditionMessage(warning))
  expect_identical(ended$run$iter, 1600L)
  expect_match(said, "stopped falling. The chains disagree on works {stop()}", fixed = TRUE)
  expect_match(said, "merge rare levels.*smooth.*iter = 3200")
  expect_no_match(said, "clusters")
  expect_output(print(ended), "stopped\\s+early")
  ended$options <- model_options()
  expect_output(print(ended), "clusters\\s+=\\s+1")
})
