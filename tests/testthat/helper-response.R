# Four waves of two binary answers that persist, and are associated.
waves_of_answers <- function(n = 6000, waves = 4, seed = 1) {
  with_seed(seed, {
    data <- data.frame(id = rep(seq_len(n), each = waves), age = seq_len(waves))
    lasting <- function() 2 * rnorm(n)[data$id] + rnorm(n * waves)
    data$urban <- rbinom(n, 1, 0.5)[data$id]
    data$drinks <- as.integer(lasting() > 0)
    data$smokes <- as.integer(lasting() + data$drinks + 2 * data$urban > 1.5)
    data$chance <- runif(nrow(data))
    data
  })
}

answers_panel <- function(data, ...) {
  suppressMessages(
    build_panel(data, c(smokes = "binary", drinks = "binary"), "id", "age", "urban", ...)
  )
}

# The rows up to and including each person's first in which `leaves` is true.
until_leaving <- function(data, leaves) {
  data[ave(as.integer(leaves), data$id, FUN = cumsum) - leaves == 0, ]
}

previous_value <- function(data, name) {
  replace(c(0, data[[name]][-nrow(data)]), !duplicated(data$id), 0)
}

answers_fit <- function(data, outcomes = c(smokes = "binary", drinks = "binary"),
                        covariates = "urban", ...) {
  suppressMessages(
    fit_mixed_survey(data, outcomes, "id", "age", covariates, ..., method = "smooth", seed = 1)
  )
}

# Each row's distance from its true value, in the SDs of its draws.
z_scores <- function(x, truth) {
  unname((coef(x) - truth) / sqrt(diag(stats::vcov(x))))
}

# The rows' largest error obeys Bonferroni's bound, for one seed in a thousand.
expect_near_truth <- function(x, truth) {
  label <- paste("The largest z of", rlang::as_label(substitute(x)))
  testthat::expect_lt(max(abs(z_scores(x, truth))), stats::qnorm(1 - 0.0005 / nrow(x)), label)
}
