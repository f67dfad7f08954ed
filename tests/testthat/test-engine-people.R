cohort_fit <- function() {
  cohort <- simulate_cohort(n = 500, seed = 2, truth = FALSE)
  outcomes <- cohort$outcomes[c("attracted_same", "partners_opposite", "identity")]
  ignoring_convergence(fit_mixed_survey(
    cohort$data, outcomes, "id", "age", cohort$covariates, cohort$design,
    chains = 1, warmup = 100, iter = 1, thin = 1, seed = 1, progress = FALSE
  ))
}

test_that("drawn answers keep the observed ones, in the caller's order of rows", {
  fit <- cohort_fit()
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
