test_that("a person's weighted scores add up within a cell", {
  observations <- list(person = c(1L, 1L, 1L, 3L), cell = c(2L, 2L, 1L, 2L), weight = c(1, 1, 1, 2))
  influence <- person_influence(list(ids = 1:3), observations, c(1, 2, 4, 8), 2L)
  expect_equal(as.matrix(influence), cbind(c(4, 0, 0), c(3, 0, 16)))
})

test_that("support is about the number of people who give a rare answer", {
  rare <- c(rep(1, 7), rep(0, 993))
  expect_equal(influence_support(cbind(rare - mean(rare), 0)), c(7, 0), tolerance = 0.02)
})

test_that("the minority is counted in each cell, on the more lopsided variable", {
  values <- cbind(c(1, 2, 3, 4, 5, 5, 5), c(0, 0, 1, 1, 0, 1, 2))
  expect_identical(minority_counts(values, c(1L, 1L, 1L, 1L, 3L, 3L, 3L), 3L), c(2, 0, 0))
})
