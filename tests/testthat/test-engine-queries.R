cohort_fit <- function(method) {
  cohort <- simulate_cohort(n = 500, seed = 2, truth = FALSE)
  outcomes <- cohort$outcomes[c("attracted_same", "partners_opposite", "identity")]
  ignoring_convergence(fit_mixed_survey(
    cohort$data, outcomes, "id", "age", cohort$covariates, cohort$design,
    method = method, chains = 1, warmup = 100, iter = 1, thin = 1, seed = 1, progress = FALSE
  ))
}

test_that("integrated gammas and means equal those of a population simulated from the draw", {
  for (method in c("extended", "paper")) {
    fit <- cohort_fit(method)
    people <- ignoring_convergence(simulate(fit, n = 60000, times = 25, seed = 1))
    people <- people[people$parent_educ == "college", ]
    groups <- subpopulations(fit$panel, subset = rlang::quo(parent_educ == "college"))
    integrated <- function(what) c(population_draws(fit, groups, 25, 1L, 2L, what, points = 65536))

    count <- people$partners_opposite
    for (pair in list(
      list(1, people$attracted_same, count),
      list(7, count, people$identity == "heterosexual")
    )) {
      scores <- gamma_scores(pair[[2]], pair[[3]], rep(1, length(count)), rep(1L, length(count)), 1)
      error <- integrated("gamma")[pair[[1]]] - scores$estimate
      expect_lt(abs(error), 4 * sqrt(sum(scores$score^2)))
    }
    shares <- c(mean(people$attracted_same), proportions(table(people$identity)))
    expect_true(all(
      abs(integrated("marginal")[-2] - shares) < 4 * sqrt(shares * (1 - shares) / nrow(people))
    ))
  }
})

test_that("drawn answers keep the observed ones, in the caller's order of rows", {
  fit <- cohort_fit("extended")
  people <- fit$panel[c("covariates", "person", "time", "answers")]
  rows <- rev(seq_along(people$time))
  people[c("person", "time")] <- list(people$person[rows], people$time[rows])
  people$answers <- people$answers[rows, ]
  people$answers[seq(1, length(rows), by = 7), ] <- NA
  drawn <- person_draws(fit, people, 1, 1L, 1L)[[1]]
  known <- !is.na(people$answers)
  expect_identical(drawn$answers[known], people$answers[known])
  expect_false(anyNA(drawn$answers) || anyNA(drawn$covariates))
})
