# Enough people for several batches, with missing answers and covariates.
engine_model <- function(method) {
  cohort <- simulate_cohort(n = 900, seed = 1, truth = FALSE)
  panel <- build_panel(cohort$data, cohort$outcomes, "id", "age", cohort$covariates, cohort$design)
  encode_model(panel, method, model_options())
}

run_chain <- function(model, until, cores, states = NULL) {
  handle <- sampler_open(model, 5L, 1L, 4L, 1L, states)
  sampler_run(handle, until, 1e6, cores)
  sampler_take(handle)[[1]]
}

test_that("threads within a chain, and a break in it, change no draw", {
  for (method in c("extended", "paper")) {
    model <- engine_model(method)
    whole <- run_chain(model, 12, 1)
    first <- run_chain(model, 7, 2)
    rest <- run_chain(model, 12, 2, list(first$state))
    expect_identical(c(first$draws, rest$draws), whole$draws)
    expect_identical(rest$state, whole$state)
    expect_length(whole$draws, 8 * draw_bytes(model))
  }
})

test_that("a damaged state or model is an R error", {
  model <- engine_model("extended")
  state <- run_chain(model, 1, 1)$state
  damage <- function(...) run_chain(model, 2, 1, list(utils::modifyList(state, list(...))))
  expect_error(damage(latent = 1), "latent", class = "mixedsurvey_error_core")
  expect_error(damage(cluster = state$cluster + 99), "cluster", class = "mixedsurvey_error_core")
  model$record$`100%s` <- "text"
  expect_error(run_chain(model, 1, 1), "100%s", fixed = TRUE, class = "mixedsurvey_error_core")
})

test_that("the paper's method recovers case 1 far better than the direct estimate", {
  skip_on_cran()
  case <- simulate_paper_case(1, seed = 1)
  fit <- ignoring_convergence(fit_mixed_survey(
    case$data, case$outcomes, case$id, case$time, case$covariates,
    method = "paper", chains = 1, warmup = 1500, iter = 2000, seed = 1, progress = FALSE
  ))
  error <- function(result) {
    rows <- merge(as.data.frame(result), case$truth)
    mean(abs(rows$estimate - rows$gamma))
  }
  expect_lte(
    error(ignoring_convergence(associations(fit, by = "x"))),
    0.6 * error(direct_associations(fit, by = "x"))
  )
})
