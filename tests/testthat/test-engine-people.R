cohort_fit <- function() {
  cohort <- simulate_cohort(n = 500, seed = 2, truth = FALSE)
  outcomes <- cohort$outcomes[c("attracted_same", "partners_opposite", "identity")]
  ignoring_convergence(fit_mixed_survey(
    cohort$data, outcomes, "id", "age", cohort$covariates, cohort$design,
    applies = list(identity = ~ TRUE),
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

test_that("people who go to the core in batches keep their own values, and get their own draws", {
  fit <- typed_fit()
  drawn <- person_draws(fit, fit$panel, 2, 1L, 1L, at_once = 100)[[2]]
  wage <- fit$panel$answers[, "wage"]
  others <- stats::ave(wage, fit$panel$person, FUN = function(x) mean(x, na.rm = TRUE))
  gaps <- is.na(wage) & !is.na(others)
  expect_gt(cor(drawn$answers[gaps, "wage"], others[gaps]), 3 / sqrt(sum(gaps)))
  expect_false(anyNA(drawn$answers) || anyNA(drawn$covariates))
  new <- person_draws(fit, unknown_people(fit$panel, 30, 21), 1, 1L, 1L, at_once = 10)[[1]]
  expect_length(unique(split(new$answers[, "wage"], rep(1:3, each = 10))), 3)
})
