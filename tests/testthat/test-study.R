study_helpers <- function() {
  benchmark_helpers(c("study/errors.R", "study/report.R"))
}

test_that("errors are averaged over pairs and then over times, for each draw", {
  truth <- expand.grid(pair = 1:2, time = 1:2, x = 0:1)
  truth$gamma <- 0.1
  values <- rbind(0.1 + (1:8) / 100, c(NaN, rep(0, 7)))
  errors <- study_helpers()$mean_errors(values, truth)
  expect_identical(levels(errors$time), c("1", "2", "Average"))
  expect_equal(errors$error[c(TRUE, FALSE)], c(1.5, 3.5, 2.5, 5.5, 7.5, 6.5) / 100)
  expect_equal(errors$error[c(FALSE, TRUE)], rep(0.1, 6))
})

test_that("the verdict follows the results either way", {
  helpers <- study_helpers()
  rows <- expand.grid(
    method = helpers$paper_methods, case = 1:2, replicate = 1, x = 0:1, time = c("1", "Average"),
    stringsAsFactors = FALSE
  )
  verdict <- function(error) {
    fits <- cbind(unique(rows[1:3]), median_rhat = 1, median_ess = 100, seconds = 1)
    rows <- cbind(rows, error, coverage = 1, undefined = 0)
    helpers$study_verdict(list(draws = rows, estimates = rows, fits = fits))
  }
  error <- ifelse(rows$method == "paper", 0.1, 0.2)
  expect_match(verdict(error)[1], "claim holds here.* 4 of 4")
  error[rows$method == "latent_trait" & rows$case == 2 & rows$x == 1] <- 0.05
  expect_match(verdict(error)[1], "does not hold here.* 3 of 4")
  expect_match(verdict(error)[2], "case 2 with x = 1, the latent trait")
})
