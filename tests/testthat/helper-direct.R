# A clustered panel in which both the means and the association of two outcomes vary by cluster.
clustered_survey <- function(n = 1200, clusters = 60, spread = 1, seed = 1) {
  with_seed(seed, {
    people <- data.frame(
      id = seq_len(n), cluster = rep_len(seq_len(clusters), n), one = 1,
      sex = sample(c("f", "m"), n, replace = TRUE), weight = stats::runif(n, 1, 4)
    )
    people$level <- spread * stats::rnorm(clusters)[people$cluster]
    slope <- 0.3 + spread * stats::rnorm(clusters)[people$cluster]
    data <- people[rep(people$id, each = 2), ]
    data$age <- c(0, 3) + sample.int(3, 2 * n, replace = TRUE)
    noise <- stats::rnorm(2 * n)
    data$score <- data$level + noise
    data$agrees <- as.integer(slope[data$id] * noise + stats::rnorm(2 * n) > 0)
  })
  list(data = data, people = people, outcomes = c(score = "continuous", agrees = "binary"))
}

clustered_design <- function(survey, ids = ~cluster, weights = ~weight, ...) {
  survey::svydesign(ids = ids, weights = weights, data = survey$people, ...)
}

clustered_panel <- function(survey, design = clustered_design(survey)) {
  build_panel(survey$data, survey$outcomes, "id", "age", "sex", design)
}

# Each simulated gamma and marginal, over its standard error, against the survey's truth.
errors_against_truth <- function(survey, by = survey$by) {
  panel <- do.call(build_panel, survey[c("data", "outcomes", "id", "time", "covariates", "design")])
  compare <- function(measure, truth) {
    question <- new_question(panel, measure, by)
    rows <- cbind(question_keys(panel, question), direct_estimates(panel, question))
    keys <- setdiff(names(truth), c("gamma", "value"))
    truth <- truth[match_rows(rows, truth[keys]), ncol(truth)]
    on_link <- function(x, name) on_scales(x, rep_len(question$scale, nrow(rows)), name)
    error <- on_link(rows$estimate, "to") - on_link(truth, "to")
    (error * on_link(rows$estimate, "slope") / rows$se)[rows$support >= 30]
  }
  suffix <- if (is.null(by)) "_overall"
  list(
    gamma = compare("gamma", survey[[paste0("truth", suffix)]]),
    marginal = compare("marginal", survey[[paste0("marginals", suffix)]])
  )
}

# The errors are correlated, but the largest obeys Bonferroni's bound. The margin over a normal
# bound allows for standard errors that rest on as few as 30 people.
expect_standard_errors <- function(z) {
  testthat::expect_gt(length(z), 20)
  testthat::expect_lt(max(abs(z)), stats::qt(1 - 0.001 / length(z), 30))
}
