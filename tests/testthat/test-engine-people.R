cohort_fit <- function() {
  cohort <- simulate_cohort(n = 500, seed = 2, truth = FALSE)
  outcomes <- cohort$outcomes[c("attracted_same", "partners_opposite", "identity")]
  ignoring_convergence(fit_mixed_survey(
    cohort$data, outcomes, "id", "age", cohort$covariates, cohort$design,
    applies = list(identity = ~ TRUE),
    chains = 1, warmup = 100, iter = 1, thin = 1, seed = 1, progress = FALSE
  ))
}

test_that("drawn answers keep the observed ones, in the caller's order of rows", {
  fit <- cohort_fit()
  people <- fit$panel[c("covariates", "person", "time", "answers")]
  rows <- rev(seq_along(people$time))
  people[c("person", "time")] <- list(people$person[rows], people$time[rows])
  people$answers <- people$answers[rows, ]
  people$answers[seq(1, length(rows), by = 7), ] <- NA
  drawn <- person_draws(fit, people, 1, 1L, 1L)[[1]]
  known <- !is.na(people$answers)
  expect_identical(drawn$answers[known], people$answers[known])
  expect_false(anyNA(drawn$answers) || anyNA(drawn$covariates))
})

test_that("people who go to the core in batches keep their own values, and get their own draws", {
  fit <- typed_fit()
  drawn <- person_draws(fit, fit$panel, 2, 1L, 1L, at_once = 100)[[2]]
  wage <- fit$panel$answers[, "wage"]
  others <- stats::ave(wage, fit$panel$person, FUN = function(x) mean(x, na.rm = TRUE))
  gaps <- is.na(wage) & !is.na(others)
  expect_gt(cor(drawn$answers[gaps, "wage"], others[gaps]), 3 / sqrt(sum(gaps)))
  expect_false(anyNA(drawn$answers) || anyNA(drawn$covariates))
  new <- person_draws(fit, unknown_people(fit$panel, 30, 21), 1, 1L, 1L, at_once = 10)[[1]]
  expect_length(unique(split(new$answers[, "wage"], rep(1:3, each = 10))), 3)
})

test_that("extreme people settle where a long run puts them", {
  cohort <- simulate_cohort(n = 1500, seed = 3, truth = FALSE)
  fit <- ignoring_convergence(fit_mixed_survey(
    cohort$data, cohort$outcomes, "id", "age", "sex", applies = list(identity = ~ TRUE),
    chains = 1, warmup = 150, iter = 1, thin = 1, seed = 1, progress = FALSE
  ))
  panel <- fit$panel
  most <- function(outcome) panel$person[which.max(panel$answers[, outcome])]
  copies <- 300
  people <- some_people(
    panel, rep(c(most("partners_same"), most("partners_opposite")), each = copies)
  )
  last <- which(!duplicated(people$person, fromLast = TRUE))
  plan <- prediction_plan(fit)
  # One seed, since it also places the points over which an expectation is taken.
  expected <- function(...) {
    of <- person_expectations(fit, people, 1, 1L, 1, plan$record, ...)
    matrix(vapply(seq_len(plan$size), of, double(length(last)), last), copies)
  }
  usual <- expected()
  long <- expected(sweeps = 600L)
  for (column in seq_len(ncol(long))) {
    p <- suppressWarnings(stats::ks.test(usual[, column], long[, column])$p.value)
    expect_gt(p, 1e-3 / ncol(long))
    # Each draw falls outside the range of as many from the same distribution with chance 2 / 301.
    outside <- usual[, column] < min(long[, column]) | usual[, column] > max(long[, column])
    expect_lt(sum(outside), 14)
  }
})

test_that("an expected answer is the mean of drawn ones, with or without a cluster's loadings", {
  for (loadings in c(FALSE, TRUE)) {
    fit <- run_fit(options = model_options(cluster_loadings = loadings), warmup = 40)
    people <- some_people(fit$panel, rep(1L, 4000))
    people$answers[] <- NA
    plan <- prediction_plan(fit)
    expected <- person_expectations(fit, people, 1, 1L, 1, plan$record)
    first <- which(!duplicated(people$person))
    drawn <- person_draws(fit, people, 1, 1L, 1)[[1]]$answers[first, ]
    for (outcome in 1:2) {
      # Given the same people, the drawn answer varies about the expected one.
      line <- summary(stats::lm(drawn[, outcome] ~ expected(outcome, first)))$coefficients
      expect_lt(max(abs(line[, 1] - 0:1) / line[, 2]), 4.5)
    }
  }
})
