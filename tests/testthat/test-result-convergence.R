test_that("the diagnostics are posterior's", {
  x <- literal_result()[1:3, ]
  summary <- posterior::summarise_draws(posterior::as_draws(x), "rhat", "ess_bulk")
  expect_equal(x$rhat, as.double(summary$rhat))
  expect_equal(x$ess, as.double(summary$ess_bulk))
})

test_that("chains that disagree warn, and say so in print and in plots", {
  expect_no_warning(literal_result())
  expect_warning(
    x <- literal_result(chain_shift = 0.1), "Run longer",
    class = "mixedsurvey_warning_convergence"
  )
  expect_output(print(x), "Not converged")
  expect_match(plot(x)$labels$caption, "not converged")
})
