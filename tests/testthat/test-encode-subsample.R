# 2,000 people with up to 10 interviews. One in a hundred is in a thin group, and about as many ever
# give a rare answer.
large_panel <- function(interviews = 10, rows = identity) {
  data <- with_seed(1, {
    id <- rep(1:2000, each = interviews)
    data.frame(
      id, age = rep(seq_len(interviews), 2000), group = ifelse(id %% 100 == 0, "thin", "usual"),
      weight = 1 + id %% 3, rare = stats::runif(length(id)) < 0.01 / interviews,
      amount = stats::rnorm(length(id), id %% 3)
    )
  })
  outcomes <- c(rare = "binary", amount = "continuous")
  build_panel(rows(data), outcomes, "id", "age", "group", weights = "weight")
}

whole_people <- function(panel) {
  coding <- encode_model(panel, "extended", model_options())$coding
  encode_people(coding, panel, likelihood_weights(panel$weights))$record
}

test_that("a survey within the limit is kept whole, and long histories are thinned first", {
  people <- whole_people(large_panel())
  expect_identical(subsample(people, identity, 20000), people)
  thinned <- subsample(people, identity, 13000)
  expect_identical(tabulate(thinned$person + 1), rep(6L, 2000))
  # Each time keeps a binomial number of its 2,000 interviews, with an SD of 22.
  expect_lt(max(abs(tabulate(thinned$time + 1) - 1200)), 4 * 22)
})

test_that("thin groups and rare answers are kept whole, and the weights undo that", {
  people <- whole_people(large_panel(3))
  some <- subsample(people, identity, 1500)
  expect_equal(length(some$time), 1500, tolerance = 0.005)
  rare <- function(x) matrix(x$answers, 2)[1, ]
  expect_identical(sum(some$covariates), sum(people$covariates))
  expect_identical(sum(rare(some)), sum(rare(people)))
  share <- function(x) {
    c(weighted.mean(x$covariates, x$weights), weighted.mean(rare(x), x$weights[x$person + 1]))
  }
  expect_equal(share(some) / share(people), c(1, 1), tolerance = 0.02)
  expect_equal(sum(some$weights), sum(some$weights)^2 / sum(some$weights^2))
})

test_that("a large fit says that it has a subsample, and serves everyone", {
  panel <- large_panel(16)
  model <- encode_model(panel, "extended", model_options())
  expect_lte(sweep_work(model$record), subsample_limits$work)
  shuffled <- large_panel(16, function(data) transform(data[rev(seq_len(32000)), ], id = -id))
  expect_identical(encode_model(shuffled, "extended", model_options()), model)
  whole <- encode_model(panel, "extended", model_options(subsample = FALSE))
  expect_length(whole$record$time, 32000)

  fit <- new_fit("extended", panel, model, model_options(), run_settings(1, 1, 1, 1, 1L))
  fit <- ignoring_convergence(update(fit, cores = 1, progress = FALSE))
  expect_output(print(fit), "28,000\\s+interviews\\s+of\\s+2,000\\s+people")
  ids <- data.frame(id = 1:2)
  predicted <- ignoring_convergence(predict(fit, ids, times = 1:16, cores = 1))
  expect_all(is.finite(predicted$estimate))
})
