test_that("every measure's standard error is from the derivatives of its ratio in the weights", {
  sample <- with_seed(1, data.frame(
    x = 1 * sample(4, 40, TRUE), y = round(rnorm(40), 1), weight = runif(40),
    cell = rep(c(1L, 3L), each = 20), stratum = sample(2L, 40, TRUE)
  ))
  for (name in names(association_measures)) {
    found <- sample_associations(sample, name, 3L)
    influence <- vapply(1:40, function(i) {
      sample$weight[i] <- sample$weight[i] * (1 + 1e-6)
      (sample_associations(sample, name, 3L)$ratio - found$ratio)[-2] / 1e-6
    }, c(0, 0))
    expect_equal(found$se[-2], sqrt(rowSums(influence^2)), tolerance = 1e-4, label = name)
    expect_true(is.na(found$ratio[2]))
  }
})

test_that("each link's slope is that of its inverse", {
  for (scale in c("correlation", "log_odds_ratio", "logit", "log", "identity")) {
    link <- scale_link(scale)
    expect_equal((link$from(link$to(0.3) + 1e-7) - 0.3) / 1e-7, link$slope(0.3), tolerance = 1e-5)
  }
})
