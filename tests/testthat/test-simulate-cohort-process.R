test_that("partner counts are zero-inflated negative binomial, with a top code", {
  law <- list(active = 0.7, mean = 60, size = 1.2)
  expected <- 0.7 * c(dnbinom(0:149, 1.2, mu = 60), 1 - pnbinom(149, 1.2, mu = 60))
  expect_equal(c(partner_probabilities(law)), expected + c(0.3, numeric(150)))
})

test_that("the grid of traits is fine enough for the rarest answers", {
  shares <- function(step) {
    orientation <- seq(-7, 14, by = step)
    mass <- rowSums(cohort_trait_mass(orientation, seq(-7, 10, by = step), 2L))
    colSums(mass * cohort_identity_probabilities(orientation, 28, 1))
  }
  used <- cohort_quadrature("female", 28)
  ratio <- colSums(used$mass * used$answers$identity) / shares(0.05)
  expect_equal(ratio, rep(1, 5), tolerance = 1e-4)
})
