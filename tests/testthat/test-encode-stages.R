# Births at random ages, so that the count only rises. Work depends on having a second child.
family_panel <- function(n = 500) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 6)
    births <- stats::rbinom(6 * n, 1, stats::rbeta(n, 2, 6)[id])
    children <- stats::ave(births, id, FUN = cumsum)
    data.frame(
      id, age = rep(20:25, n), sex = c("f", "m")[id %% 2 + 1], weight = 1, children,
      works = as.integer(stats::rnorm(6 * n) > 0.8 * (children >= 2))
    )
  })
}

family_fit <- function(...) {
  data <- family_panel()
  data$children[seq(3, 3000, by = 12)] <- NA
  run_fit(
    data = data, outcomes = c(children = "count", works = "binary"), chains = 1,
    options = model_options(clusters = 1), ...
  )
}

test_that("only an answer that moves one way has stages, whichever way that is", {
  data <- family_panel()
  starts <- function(codes, rows = TRUE) stage_starts(codes[rows], data$id[rows], data$age[rows])
  expect_equal(starts(data$children), 0:3)
  expect_equal(starts(data$children, with_seed(1, sample(nrow(data)))), 0:3)
  expect_gt(length(starts(max(data$children) - data$children)), 1)
  expect_equal(starts(pmin(data$children, 1)), 0)
  expect_equal(starts(with_seed(1, sample(data$children))), 0)
  expect_equal(starts(data$children, data$id <= 5), 0)
  expect_equal(starts(data$children, data$age == 25), 0)
})

test_that("splitting and joining give the answer back, whatever the stages not reached hold", {
  codes <- c(0:7, 2)
  for (starts in list(0, 0:3, c(0, 2, 3), c(0, 5))) {
    stages <- do.call(rbind, split_stages(starts, codes))
    expect_equal(is.na(stages), outer(starts, codes, ">"))
    for (unreached in 0:1) {
      expect_equal(join_stages(starts, replace(stages, is.na(stages), unreached)), codes)
    }
  }
})

test_that("a count that only rises seldom falls in simulations or in imputations", {
  fit <- family_fit(warmup = 150, iter = 100, thin = 2)
  falls <- function(data) {
    data <- data[order(data$id, data$age), ]
    mean(diff(data$children)[diff(data$id) == 0] < 0)
  }
  people <- ignoring_convergence(simulate(fit, n = 4000, times = 20:25, seed = 1, cores = 1))
  # It rises in a quarter of the years.
  expect_lt(falls(people), 0.02)
  # The sample's mean has a standard error of 0.06.
  last_mean <- function(data) mean(data$children[data$age == 25])
  expect_lt(abs(last_mean(people) - last_mean(family_panel())), 0.15)
  completed <- ignoring_convergence(imputations(fit, m = 1, seed = 1, cores = 1))[[1]]
  expect_false(anyNA(completed$children))
  expect_lt(falls(completed), 0.005)
})

test_that("questions about a count with stages have the values of simulated people", {
  fit <- family_fit(warmup = 60, iter = 1, thin = 1)
  people <- simulated_times(fit, 23:25)
  expect_as_simulated(fit, people, "marginal", by = "sex")
  expect_as_simulated(fit, people, "gamma", subset = children > 0)
  expect_as_simulated(fit, people, "kendall", lag = 2)
  expected <- ignoring_convergence(predict(fit, times = 26, draws = 1, seed = 1, cores = 1))
  then <- with(family_panel(), children[age == 25])
  expect_gt(stats::cor(expected$estimate[expected$variable == "children"], then), 0.9)
})

# Jobs are ranked by a lasting skill, and the commonest lies between the others. Few people move.
job_panel <- function(n = 400) {
  with_seed(2, {
    id <- rep(seq_len(n), each = 4)
    skill <- stats::rnorm(n)[id]
    home <- sample(c("north", "south", "east", "west"), n, replace = TRUE)[id]
    moves <- rep(1:4, n) > 2 & (stats::runif(n) < 0.06)[id]
    data.frame(
      id, age = rep(20:23, n), sex = c("f", "m")[id %% 2 + 1], weight = 1,
      pay = skill + stats::rnorm(4 * n, sd = 0.5),
      job = cut(skill + stats::rnorm(4 * n, sd = 0.5), c(-9, -0.6, 0.9, 9), c("low", "mid", "top")),
      home = replace(home, moves, "north")
    )
  })
}

job_fit <- function(data = job_panel(), ...) {
  run_fit(
    data = data, outcomes = c(pay = "continuous", job = "nominal", home = "nominal"), chains = 1,
    options = model_options(clusters = 1), ...
  )
}

test_that("a nominal answer's stages begin at an end, whatever its labels", {
  split_off <- function(data) {
    fit <- job_fit(data, warmup = 0, iter = 1, thin = 1)
    fit$panel$outcomes$job$levels[fit$model$coding$outcomes[[2]]$values]
  }
  data <- job_panel()
  expect_equal(names(which.max(table(data$job))), "mid")
  stages <- split_off(data)
  expect_true(stages[1] %in% c("low", "top"))
  data$job <- factor(data$job, c("top", "mid", "low"))
  expect_equal(split_off(data[rev(seq_len(nrow(data))), ]), stages)
})

test_that("levels that nothing predicts keep their order, and those that nobody gives come last", {
  answers <- c(2, 2, 2, 4, 4, 1, NA)
  expect_equal(stage_order(c(2, 4, 1, 3, 5), answers, matrix(0, 7, 2)), c(2, 4, 1, 3, 5))
  tells_four <- scale(answers %in% 4)
  expect_equal(stage_order(c(2, 4, 1, 3, 5), answers, cbind(tells_four, tells_four))[1:2], c(4, 2))
})

test_that("in simulations one nominal answer lasts, and another changes as it does in the data", {
  fit <- job_fit(warmup = 100, iter = 100, thin = 2)
  people <- ignoring_convergence(simulate(fit, n = 5000, times = 20:23, seed = 1, cores = 1))
  changes <- function(data, name) {
    data <- data[order(data$id, data$age), ]
    mean((data[[name]][-1] != data[[name]][-nrow(data)])[diff(data$id) == 0])
  }
  # Answers drawn afresh would change in three years of four.
  expect_lt(changes(people, "home"), 0.05)
  # Three standard errors of the sample's share.
  expect_lt(abs(changes(people, "job") - changes(job_panel(), "job")), 0.05)
})
