regression_survey <- function(n = 900) {
  data <- waves_survey(n, 8)
  with_seed(2, {
    data$place <- c("east", "north", "west")[data$id %% 3 + 1]
    data$income <- exp(3 + stats::rnorm(nrow(data), 0, 0.5))
    data$x <- yes_no(data, log(data$income) - 3)
    data$y <- yes_no(data, -1 + 0.15 * data$time * data$x + 0.5 * (data$place == "west"))
    data$visits <- stats::rnbinom(nrow(data), 2, mu = exp(0.3 * data$x))
  })
  data
}

regression_fit <- function(data = regression_survey()) {
  outcomes <- c(y = "binary", x = "binary", income = "continuous", visits = "count")
  smooth_survey(data, outcomes, c("sex", "place"))
}

test_that("constant terms are those of svyglm(), in every family", {
  data <- regression_survey()
  fit <- regression_fit(data)
  cases <- list(
    list(y ~ log(income) + relevel(factor(place), "west"), NULL, "quasibinomial"),
    list(y ~ x * sex, poisson, "quasipoisson"),
    list(visits ~ x + offset(log(income)), NULL, "quasipoisson"),
    list(log(income) ~ x + place, NULL, "gaussian")
  )
  for (case in cases) {
    found <- regressions(fit, case[[1]], family = case[[2]], constant = ~., times = 4)[-1, ]
    peer <- coef(summary(survey::svyglm(
      update(case[[1]], . ~ . + splines::ns(time, 4)), waves_design(data), family = case[[3]]
    )))[found$term, , drop = FALSE]
    expect_lt(max(abs(found$estimate - peer[, 1]) / peer[, 2]), 0.25)
    expect_equal(standard_errors(found), peer[, 2], tolerance = 0.05, ignore_attr = TRUE)
  }
})

test_that("a coefficient that changes is found in each group, and can be summarised", {
  found <- regressions(regression_fit(), y ~ x + place, by = "sex", constant = ~place)
  x <- found[found$term == "x", ]
  expect_lt(max(abs(x$estimate - 0.15 * x$time) / standard_errors(x)), 3.5)
  expect_all(test_change(x)$p_value < 0.05)
  expect_all(is.na(test_change(found[found$term == "placewest", ])$p_value))
  expect_lt(max(abs(trends(x)$estimate - 0.15) / standard_errors(trends(x))), 3.3)
  expect_identical(found$p_value < 0.05, found$lower > 0 | found$upper < 0)
  expect_equal(differences(x)$estimate, x$estimate[9:16] - x$estimate[1:8])
  expect_s3_class(ggplot2::ggplotGrob(plot(found)), "gtable")
})

test_that("an intercept far from the data carries the error of the constant terms", {
  data <- regression_survey()
  found <- regressions(regression_fit(data), y ~ I(log(income) + 20), constant = ~.)
  peer <- survey::svyglm(y ~ 0 + I(log(income) + 20) + factor(time), waves_design(data),
    family = "quasibinomial"
  )
  found <- found[found$term == "(Intercept)", ]
  expect_equal(standard_errors(found), survey::SE(peer)[-1], tolerance = 0.1, ignore_attr = TRUE)
  expect_equal(found$estimate, coef(peer)[-1], tolerance = 0.15, ignore_attr = TRUE)
})

test_that("a lag takes the right side earlier, and defined variables serve on both sides", {
  data <- regression_survey()
  data$visits <- c(0, 3 * data$x[-nrow(data)]) + with_seed(1, rpois(nrow(data), 1))
  fit <- regression_fit(data)
  lagged <- averages(regressions(fit, visits ~ x + visits, lag = 1, family = "gaussian"))
  expect_lt(max(abs(lagged$estimate - c(1, 3, 0)) / standard_errors(lagged)), 3.5)
  define <- list(rich = ~ income > 20)
  logs <- regressions(fit, I(income > 20) ~ x)
  expect_equal(
    regressions(fit, rich ~ x, define = define, exponentiate = TRUE)$upper, exp(logs$upper)
  )
})

test_that("a term that cannot be estimated is named, and the others stand", {
  data <- regression_survey(300)
  data$y[data$place == "north"] <- 0
  data$place[data$sex == "f" & data$place == "west"] <- "east"
  fit <- regression_fit(data)
  expect_message(
    found <- regressions(fit, y ~ x + I(1 - x) + place, by = "sex", times = 4),
    "I\\(1 - x\\) is collinear.*placenorth predicts the response.*placewest does not vary",
    class = "mixedsurvey_message_terms"
  )
  expect_identical(which(!is.na(found$estimate)), c(1L, 2L, 6L, 7L, 10L))
})

test_that("a bad formula is refused with its cause", {
  fit <- regression_fit(regression_survey(100))
  refused <- function(words, ...) {
    expect_error(regressions(fit, ...), words, class = "mixedsurvey_error")
  }
  refused("not among the data", y ~ unit)
  refused("formula with a response", ~x)
  refused("log\\(visits\\).*infinite", y ~ log(visits))
  refused("one of two answers", place ~ x)
  refused("binomial family", visits ~ x, family = binomial)
  refused("usual link", y ~ x, family = binomial("probit"))
  refused("sex.*lacks", y ~ x, constant = ~sex)
  refused("has one value", y ~ sex, subset = sex == "f")
})
