# A run this short warns that it has not converged. For real work, leave out the last line.
survey <- simulate_cohort(n = 300, seed = 1, truth = FALSE)
fit <- fit_mixed_survey(
  survey$data,
  outcomes = c(attracted_same = "binary", partners_opposite = "count"),
  id = "id", time = "age", covariates = "sex", design = survey$design, seed = 1,
  chains = 2, iter = 20, warmup = 20, thin = 2
)
