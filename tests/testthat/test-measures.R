test_that("every measure's scores are the derivatives of its ratio in the weights", {
  observations <- with_seed(1, list(
    x = sample(4, 40, TRUE), y = round(rnorm(40), 1), weight = runif(40),
    cell = rep(c(3L, 1L), 20), stratum = sample(2L, 40, TRUE)
  ))
  standard <- matrix(c(0.3, 0.7), 3, 2, byrow = TRUE)
  for (name in c(names(association_measures), "marginal")) {
    measure <- measure_of(name)
    if (name == "marginal") observations$y <- NULL
    moments <- function(nudge = 0) {
      observations$weight <- observations$weight + nudge
      sample_moments(observations, 3L, measure$moments, standard)
    }
    parts <- function(...) measure_parts(measure, moments(...)$values)
    ratio <- measure_ratio(parts())
    cell <- observations$cell
    slopes <- vapply(1:40, function(i) {
      (measure_ratio(parts(1e-7 * (1:40 == i))) - ratio)[cell[i]] / 1e-7
    }, 0)
    scores <- measure_scores(measure, moments(), cell, ratio) / parts()$denominator[cell]
    expect_equal(scores, slopes, tolerance = 1e-4, label = name)
    expect_identical(ratio[2], NA_real_)
  }
})

test_that("each link's slope is that of its inverse", {
  for (scale in c("correlation", "log_odds_ratio", "logit", "log", "identity")) {
    link <- scale_link(scale)
    expect_equal((link$from(link$to(0.3) + 1e-7) - 0.3) / 1e-7, link$slope(0.3), tolerance = 1e-5)
  }
})
