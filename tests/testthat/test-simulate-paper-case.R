test_that("the cases have the paper's sizes, times and weights", {
  first <- simulate_paper_case(1, seed = 1, truth = FALSE)
  expect_identical(nrow(first$data), 12000L)
  expect_identical((first$data$time - 1L) %/% 3L, rep(0:2, 4000))
  expect_null(first$truth)
  third <- simulate_paper_case(3, seed = 1, truth = FALSE)$design$variables
  expect_identical(tabulate(third$stratum), rep(1500L, 3))
  expect_equal(sum_by(third$weight, third$stratum, 3), c(650000, 300000, 50000))
})

test_that("large samples agree with the truth, by group and overall", {
  for (case in 1:3) {
    survey <- simulate_paper_case(case, seed = case, n = 6000)
    expect_named(survey$truth, c("x", "time", "var1", "var2", "gamma"))
    expect_standard_errors(unlist(errors_against_truth(survey, if (case != 2) "x")))
  }
})

test_that("case 1 changes only at times 4 and 7, and the seed draws its matrices", {
  survey <- simulate_paper_case(1, seed = 1, n = 10)
  gammas <- array(survey$truth$gamma, c(12, 9, 2))
  expect_equal(gammas[, c(1, 4, 7), ], gammas[, c(3, 6, 9), ])
  expect_false(isTRUE(all.equal(gammas[, 3, ], gammas[, 4, ])))
  expect_false(isTRUE(all.equal(survey$truth, simulate_paper_case(1, seed = 2, n = 10)$truth)))
  expect_identical(survey$data, simulate_paper_case(1, seed = 1, n = 10, truth = FALSE)$data)
})

test_that("the chances of the nominal levels match their closed form", {
  expect_equal(c(winner_probabilities(0, 0)), c(3, 3, 2) / 8, tolerance = 1e-3)
  expect_equal(c(winner_probabilities(9, 8)), c(pnorm(c(1, -1) / sqrt(2)), 0), tolerance = 1e-6)
})

test_that("bad arguments are refused", {
  expect_error(simulate_paper_case(4), class = "mixedsurvey_error_argument")
  expect_error(simulate_paper_case(1, n = 2), class = "mixedsurvey_error_argument")
})
