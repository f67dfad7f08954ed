data <- waves_survey(1200, 4)
data$income <- with_seed(2, exp(
  3 + 0.1 * data$time + 0.3 * (data$sex == "m") + 0.1 * rnorm(40)[data$psu] +
    0.5 * rnorm(1200)[data$id] + 0.5 * rnorm(4800)
))
data$visits <- with_seed(3, rpois(4800, 2.2))
data$a <- with_seed(4, yes_no(data, 0))
fit <- smooth_survey(data, c(income = "continuous", visits = "count", a = "binary"))

test_that("quantiles are those of svyquantile(), and no less precise", {
  probs <- c(0.1, 0.5, 0.9)
  found <- marginals(fit, by = "sex", variables = "income", probs = probs)
  expect_identical(found$prob, rep(probs, 8))
  peer <- do.call(rbind, lapply(split(data, ~ time + sex), function(own) {
    survey::svyquantile(~income, waves_design(own), probs)$income
  }))
  errors <- (found$estimate - peer[, "quantile"]) / peer[, "se"]
  expect_lt(sqrt(mean(errors^2)), 0.8)
  expect_lt(abs(mean(errors)), 0.3)
  ratio <- exp(mean(log(standard_errors(found) / peer[, "se"])))
  expect_true(0.6 < ratio && ratio < 1.1)
  centre <- with(found, 3 + 0.1 * time + 0.3 * (sex == "m"))
  expect_near_truth(found, qlnorm(found$prob, centre, sqrt(0.51)))
})

test_that("a count's median is one of its values, and only numbers have quantiles", {
  found <- marginals(fit, probs = 0.5)
  expect_setequal(found$variable, c("income", "visits"))
  counts <- found[found$variable == "visits", ]
  expect_equal(c(counts$estimate, counts$lower, counts$upper), rep(2, 12), tolerance = 0.01)
  expect_refusal(marginals(fit, variables = "a", probs = 0.5), "quantile")
  for (probs in list(0, 1, 50, NA, "half", numeric())) {
    expect_refusal(marginals(fit, probs = probs), "probs")
  }
})

test_that("quantiles are compared, tested, drawn and set out like means", {
  found <- marginals(fit, by = "sex", variables = "income", probs = c(0.25, 0.5))
  expect_output(print(found), "quantile")
  expect_all(test_change(found)$p_value < 0.001)
  expect_near_truth(differences(averages(found), scale = "ratio"), exp(0.3))
  spread <- differences(subset(found, prob == 0.5), from = subset(found, prob == 0.25))
  expect_equal(spread$estimate, diff(found$estimate)[c(TRUE, FALSE)])
  expect_identical(levels(spread$contrast), "income (0.5) - income (0.25)")
  expect_named(results_table(found)[1:2], c("Variable", "Quantile"))
  expect_true("against income, 25% quantile" %in% names(results_table(spread)))
  expect_drawn(plot(found), "25% quantile", "Median")
  expect_setequal(results_table(found)$Quantile, c("25% quantile", "Median"))
  expect_equal(layer_rows(plot(spread), "GeomLine")[[1]]$y, spread$estimate)
})
