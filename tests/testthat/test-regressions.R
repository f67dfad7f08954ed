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
  odds <- regressions(fit, rich ~ x, define = define, exponentiate = TRUE)
  expect_equal(odds$estimate, exp(logs$estimate))
  expect_equal(standard_errors(odds, log), standard_errors(logs), tolerance = 2 / sqrt(draw_count))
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

expect_as_peer <- function(found, estimate, se) {
  expect_lt(max(abs(found$estimate - estimate) / se), 0.25)
  expect_equal(standard_errors(found), se, tolerance = 0.1, ignore_attr = TRUE)
}

test_that("a constant term does not take up a jump that it shares with the response", {
  data <- waves_survey(300, 16)
  data$x <- with_seed(2, yes_no(data, -2 + 3 * (data$time == 9)))
  data$y <- with_seed(3, rnorm(4800, data$time == 9))
  fit <- smooth_survey(data, c(x = "binary", y = "continuous"))
  peer <- survey::svyglm(y ~ x + factor(time), waves_design(data))
  found <- regressions(fit, y ~ x, constant = ~x, times = 1)[2, ]
  expect_as_peer(found, coef(peer)[["x"]], survey::SE(peer)[["x"]])
})

test_that("a within term is that of two-way fixed effects, in an unbalanced panel", {
  data <- waves_survey(150, 5)
  data[c("x", "y")] <- with_seed(2, {
    usual <- rnorm(150)[data$id]
    x <- usual + 0.3 * data$time + rnorm(750)
    list(x, 0.5 * x - 1.5 * usual + sin(data$time) + rnorm(750))
  })
  data <- data[with_seed(3, runif(750)) < 0.8, ]
  fit <- smooth_survey(data, c(x = "continuous", y = "continuous"))
  ask <- function(...) regressions(fit, y ~ x, within = ~x, nonresponse = "ignore", ...)
  found <- ask(constant = ~., times = 3)
  expect_identical(found$term, c("(Intercept)", "x (within)", "x (between)"))
  peer <- survey::svyglm(y ~ x + factor(time) + factor(id), waves_design(data))
  expect_equal(found$estimate[2], coef(peer)[["x"]], tolerance = 1e-5)
  expect_as_peer(found[2, ], coef(peer)[["x"]], survey::SE(peer)[["x"]])
  expect_lt(found$upper[3], 0)
  expect_near_truth(subset(ask(), term == "x (within)"), 0.5)
})

test_that("lag() is the person's own earlier value, beside current terms", {
  data <- regression_survey(400)
  data <- data[with_seed(3, runif(3200)) < 0.85, ]
  ask <- function(...) {
    regressions(regression_fit(data), y ~ x + lag(x) + lag(y, 2), constant = ~., times = 5, ...)
  }
  lagged <- transform(data, x1 = earlier(data, x), y2 = earlier(data, y, 2))
  design <- subset(waves_design(lagged), !is.na(x1 + y2))
  peer <- survey::svyglm(y ~ x + x1 + y2 + factor(time), design, family = "quasibinomial")
  expect_as_peer(ask(nonresponse = "ignore")[-1, ], coef(peer)[2:4], survey::SE(peer)[2:4])
  expect_near_truth(ask()[-1, ], coef(peer)[2:4])
})

test_that("an ordinal response has the proportional odds of svyolr()", {
  data <- regression_survey(400)
  latent <- 0.6 * data$x - 0.4 * (data$sex == "m") + 0.1 * data$time + with_seed(3, rlogis(3200))
  data$health <- cut(latent, c(-Inf, -1, 0.5, 2, Inf), c("bad", "fair", "good", "fine"),
    ordered_result = TRUE
  )
  fit <- smooth_survey(data, c(health = "ordinal", x = "binary"))
  found <- regressions(fit, health ~ x + sex, constant = ~., times = 4)
  peer <- survey::svyolr(health ~ x + sex + factor(time), waves_design(data))
  expect_identical(found$term, c("x", "sexm"))
  expect_as_peer(found, coef(peer)[1:2], survey::SE(peer)[1:2])
  odds <- regressions(fit, health ~ x + sex, family = "ordinal", exponentiate = TRUE)
  expect_near_truth(averages(odds), exp(c(0.6, -0.4)))
  expect_output(print(odds), "from bad (low) to fine (high)", fixed = TRUE)
  expect_drawn(plot(odds), "Odds ratio (log scale)")
  expect_drawn(plot(found), "x", "sex: m")
  expect_refusal(regressions(fit, health ~ x, scale = "response"), "no mean")
})

test_that("effects on the response's scale are those of svypredmeans()", {
  data <- regression_survey()
  fit <- regression_fit(data)
  effects <- function(fit, ...) {
    subset(regressions(fit, y ~ x + place + log(income), scale = "response", ...), term == "x")
  }
  peer <- function(time) {
    design <- waves_design(data[data$time == time, ])
    model <- survey::svyglm(y ~ place + log(income), design, family = "quasibinomial")
    means <- survey::svycontrast(survey::svypredmeans(model, ~ factor(x)), c("1" = 1, "0" = -1))
    c(coef(means), survey::SE(means))
  }
  peers <- vapply(1:8, peer, c(0, 0))
  found <- effects(fit)
  errors <- (found$estimate - peers[1, ]) / peers[2, ]
  expect_lt(abs(mean(errors)), 0.25)
  expect_lt(sqrt(mean(errors^2)), 1.3)
  expect_output(print(found), "average effect")
  expect_as_peer(effects(regression_fit(data[data$time == 4, ])), peers[1, 4], peers[2, 4])
  expect_refusal(effects(fit, exponentiate = TRUE), "exponentiate")
})
