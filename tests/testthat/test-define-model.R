fit <- one_draw_fit()

test_that("a definition that repeats a variable has the core's own moments of it", {
  define <- list(wed = ~ married == 1, part = ~ work == "part")
  for (measure in c("gamma", "kendall", "spearman")) {
    moments <- function(pairs) {
      question <- new_question(
        fit$panel, measure, "sex", times = 3:4, adjust = "region", lag = 1, pairs = pairs,
        define = define
      )
      question_moments(fit, question, 1L, 1L)
    }
    others <- c("health", "visits", "wage", "work:none")
    with_others <- function(name) c(lapply(others, c, name), lapply(others, append, name, 0))
    expect_equal(moments(with_others("wed")), moments(with_others("married")), tolerance = 1e-5)
    # A nominal outcome's chances add to one only nearly, which moves the strata's shares.
    expect_equal(
      moments(list(c("wed", "part"))), moments(list(c("married", "work:part"))), tolerance = 1e-3
    )
  }
})

test_that("defined variables and their groups are those of simulated people", {
  people <- lapply(simulated_times(fit, 3:4), function(own) within(own, wage[work == "none"] <- NA))
  define <- list(
    works = ~ work != "none", extreme = ~ health == 1 | health == 4, often = ~ visits > 2,
    middling = ~ abs(wage) < 0.7
  )
  for (measure in c("kendall", "marginal")) {
    expect_as_simulated(fit, people, measure, by = "sex", define = define)
    expect_as_simulated(fit, people, measure, by = "middling", adjust = "often", define = define)
    expect_as_simulated(fit, people, measure, by = "extreme", lag = 1, define = define)
  }
})

test_that("a definition too fine for the model's bins has no value from the model", {
  define <- list(odd = ~ round(1000 * wage) %% 2 == 1, high = ~ wage > 1)
  values <- function(measure, ...) {
    question <- new_question(fit$panel, measure, times = 4, define = define, ...)
    c(first_draw_values(fit, question, 256))
  }
  expect_equal(is.na(values("marginal", variables = names(define))), c(TRUE, FALSE))
  expect_equal(is.na(values("gamma", pairs = c("married", names(define)))), c(TRUE, FALSE))
})
