test_that("nominal levels are variables, and ordinal levels are shares", {
  panel <- literal_panel()
  levels <- c("party:a", "party:b {x}", "party:c%")
  expect_equal(variable_table(panel)$variable, c("works", levels, "health"))
  expect_equal(marginal_table(panel)$variable, c("works", levels, "health:poor", "health:good"))
})

test_that("pairs join different outcomes, in the order of the outcomes", {
  panel <- literal_panel()
  expect_equal(pair_table(panel)$first, c(1, 1, 1, 1, 2, 3, 4))
  expect_equal(pair_table(panel)$second, c(2, 3, 4, 5, 5, 5, 5))
  panel$outcomes <- panel$outcomes[2]
  expect_equal(nrow(pair_table(panel)), 0)
})

test_that("discrete times match exactly, and fine ones within half a step", {
  expect_equal(time_bins(literal_panel(), c(22, 21))[1:2], c(NA, 1L))
  panel <- list(time = seq(10.1, 34.9, by = 0.2))
  expect_equal(default_times(panel), 11:34)
  expect_equal(tabulate(time_bins(panel, c(30, 15))), c(6, 6))
})

test_that("interviews count only when all of a row's outcomes were answered", {
  panel <- literal_panel()
  counts <- interview_counts(panel, subpopulations(panel, "sex"), c(20, 22), cbind(1, 2:3))
  expect_equal(counts[, , 1], rbind(c(0, 3), c(2, 3)))
  expect_equal(counts[, , 2], rbind(c(0, 2), c(2, 2)))
})
