# What the default model can say: how long answers last, and whether there are hidden groups.

# Answers that never change, that last, and that are fresh, at uneven times.
lasting_panel <- function(n = 400) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 5)
    age <- c(replicate(n, sort(sample(1:9, 5))))
    lasting <- stats::rnorm(5 * n)
    for (at in which(duplicated(id))) {
      kept <- 0.8^(age[at] - age[at - 1])
      lasting[at] <- kept * lasting[at - 1] + sqrt(1 - kept^2) * lasting[at]
    }
    data.frame(
      id, age, sex = c("f", "m")[id %% 2 + 1], weight = 1, lasting, fresh = stats::rnorm(5 * n),
      born = sample(c("north", "south", "east"), n, replace = TRUE)[id]
    )
  })
}

test_that("each outcome's persistence is learned, and serves imputations and simulations", {
  data <- lasting_panel()
  hidden <- seq(3, nrow(data), by = 10)
  fit <- run_fit(
    data = transform(data, born = replace(born, hidden, NA)), chains = 1, warmup = 200, iter = 60,
    outcomes = c(born = "nominal", lasting = "continuous", fresh = "continuous")
  )
  imputed <- ignoring_convergence(imputations(fit, m = 5, seed = 1, cores = 1))
  right <- vapply(imputed, function(x) mean(x$born[hidden] == data$born[hidden]), 0)
  expect_gt(mean(right), 0.99)
  people <- ignoring_convergence(simulate(fit, n = 4000, times = c(3, 4, 8), seed = 1, cores = 1))
  at <- split(people, people$age)
  over <- function(outcome, later) stats::cor(at$`3`[[outcome]], at[[later]][[outcome]])
  # The estimates' standard errors are about 0.02, 0.04 and 0.05.
  expect_lt(abs(over("lasting", "4") - 0.8), 0.08)
  expect_lt(abs(over("lasting", "8") - 0.8^5), 0.16)
  expect_lt(abs(over("fresh", "4")), 0.2)
})

test_that("every chain of every seed has the same clusters", {
  model <- grouped_fit(chains = 1, iter = 3, warmup = 0)$model
  clusters <- function(seed, chains) {
    sampler <- sampler_open(model, seed, chains, 200L, 1L)
    sampler_run(sampler, 151, 1e6, 1)
    lapply(sampler_take(sampler), function(chain) chain$state$cluster)
  }
  found <- c(clusters(1L, 1L), clusters(2L, 3L))
  expect_length(unique(found), 1)
  expect_gt(max(found[[1]]), 0)
})

test_that("chains that share their search have the draws of chains that each make it", {
  fit <- run_fit(warmup = 20)
  sampler <- sampler_open(fit$model, 1L, 2L, 20L, 3L)
  sampler_run(sampler, 32, 1e6, 1)
  expect_identical(sampler_take(sampler)[[1]]$draws, fit$chains[[2]]$draws)
})

test_that("a run without warm-up has one cluster", {
  expect_equal(unique(run_fit(warmup = 0)$chains[[1]]$monitor[, "clusters"]), 1)
})

test_that("heaps and heavy tails earn no cluster", {
  data <- with_seed(1, transform(
    run_survey(600),
    hours = ifelse(stats::runif(600)[id] < 0.4, 40, round(stats::rnorm(1800, 38, 10))),
    wage = wage * exp(stats::rnorm(600, sd = 0.7))[id]
  ))
  outcomes <- c(works = "binary", wage = "continuous", hours = "continuous")
  fit <- run_fit(data = data, outcomes = outcomes, chains = 1, warmup = 200)
  expect_all(fit$chains[[1]]$monitor[, "clusters"] == 1)
})

test_that("a precise measurement keeps its strong association", {
  data <- with_seed(2, transform(run_survey(200), twin = wage + stats::rnorm(600, sd = 0.1)))
  outcomes <- c(wage = "continuous", twin = "continuous")
  fit <- run_fit(data = data, outcomes = outcomes, chains = 1, warmup = 300, iter = 60)
  people <- ignoring_convergence(simulate(fit, n = 3000, times = 21, seed = 1, cores = 1))
  expect_gt(stats::cor(people$wage, people$twin), 0.99)
})
