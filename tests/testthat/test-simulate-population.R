simulated <- function(...) ignoring_convergence(simulate(...))

test_that("a population has the data's types and the weighted shares", {
  data <- typed_survey()
  population <- simulated(typed_fit(), n = 1001, times = c(20, 22), seed = 1, cores = 1)
  expect_equal(population$id, rep(1:1001, each = 2))
  columns <- c("age", "sex", "works", "wage", "health", "party")
  expect_identical(lapply(population[columns], class), lapply(data[columns], class))
  expect_identical(levels(population$health), levels(data$health))
  expect_false(anyNA(population))
  expect_equal(nrow(unique(population[c("id", "sex")])), 1001)
  # The weighted share is 3/4 and the sample's is 1/2. The error is that of 1001 people and of
  # the posterior mean: an effective sample of 120, and at least four effective draws.
  expect_lt(abs(mean(population$sex == "m") - 0.75), 4 * sqrt(0.75 * 0.25 * (1 / 1001 + 1 / 480)))
})

test_that("several populations are stacked, and set.seed() governs them", {
  draw <- function() withr::with_seed(2, simulated(typed_fit(), 3, n = 5, times = 21, cores = 1))
  expect_identical(draw(), draw())
  expect_equal(draw()$.simulation, rep(1:3, each = 5))
  expect_length(unique(split(draw()$wage, rep(1:3, each = 5))), 3)
  expect_error(simulated(typed_fit(), n = 1e9), class = "mixedsurvey_error_memory")
})
