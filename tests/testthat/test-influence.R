test_that("a person's scores add up within a cell", {
  panel <- list(ids = 1:3, weights = c(1, 2, 1))
  influence <- person_influence(panel, c(1L, 1L, 1L, 3L), c(2L, 2L, 1L, 2L), c(1, 2, 4, 8))
  expect_identical(influence_matrix(panel, influence, 2:1), cbind(c(3, 0, 8), c(4, 0, 0)))
})

test_that("support is about the number of people who give a rare answer", {
  panel <- list(ids = 1:2000, weights = rep(3, 2000))
  cell <- rep(1:2, each = 1000)
  answers <- cbind(c(rep(1, 7), rep(0, 993), rep(0.1, 1000)))
  scores <- cell_scores(answers, panel$weights, cell, 2L)$score
  support <- influence_support(panel, person_influence(panel, 1:2000, cell, scores), 2L)
  expect_equal(support[1], 7, tolerance = 0.02)
  expect_identical(support[2], 0)
})

test_that("the minority is counted in each cell, on the more lopsided variable", {
  values <- cbind(c(1, 2, 3, 4, 5, 5, 5), c(0, 0, 1, 1, 0, 1, 2))
  expect_identical(minority_counts(values, c(1L, 1L, 1L, 1L, 3L, 3L, 3L), 3L), c(2, 0, 0))
})
