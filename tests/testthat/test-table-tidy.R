test_that("tidy() gives broom's names", {
  x <- literal_result()
  expect_s3_class(generics::tidy(x), "data.frame", exact = TRUE)
  expect_identical(generics::tidy(x)$conf.high, x$upper)
  direct <- direct_associations(typed_fit())
  expect_identical(generics::tidy(direct)$std.error, direct$se)
})

test_that("a fit is tidied to its associations, and a result is glanced at in one row", {
  ask <- function(f, ...) ignoring_convergence(f(typed_fit(), times = 21, cores = 1, ...))
  x <- ask(associations, level = 0.8, subset = sex == "f")
  expect_identical(ask(tidy, conf.int = TRUE, conf.level = 0.8, subset = sex == "f"), tidy(x))
  expect_equal(
    glance(x)[c("quantity", "conf.level", "rows", "min.ess")],
    data.frame(quantity = "gamma", conf.level = 0.8, rows = 12, min.ess = min(x$ess))
  )
  expect_identical(glance(direct_associations(typed_fit()))$max.rhat, NA_real_)
})

test_that("a level other than a table's own is refused", {
  x <- literal_result(level = 0.9)
  expect_identical(tidy(x, conf.int = TRUE, conf.level = 0.9), tidy(x))
  expect_refusal(tidy(x, conf.level = 0.95), "0.9, not 0.95", "`level`")
  expect_refusal(tidy(direct_associations(typed_fit()), level = 0.8), "0.95, not 0.8")
})

test_that("mice pools direct estimates row by row, by Rubin's rules", {
  skip_if_not_installed("mice")
  design <- survey::svydesign(~school, weights = ~weight, data = tidy_people())
  for (measure in c("gamma", "odds_ratio")) {
    each <- lapply(1:3, function(k) {
      data <- changed_survey(smokes = replace(smokes, is.na(smokes), k %% 2), heavy = bmi > 25)
      direct_associations(
        data, c(smokes = "binary", heavy = "binary"), "id", "wave",
        design = design, by = "sex", measure = measure
      )
    })
    estimates <- sapply(each, `[[`, "estimate")
    errors <- sapply(each, `[[`, "se")
    if (measure == "gamma") errors <- errors / (1 - estimates^2)
    link <- if (measure == "gamma") atanh else log
    estimates <- link(estimates)
    variance <- rowMeans(errors^2) + 4 / 3 * apply(estimates, 1, stats::var)
    pooled <- mice::pool(each)$pooled
    linked <- tidy(each[[1]], link = TRUE)
    expect_identical(as.character(pooled$term), linked$term)
    expect_equal(
      linked$estimate + stats::qt(0.975, attr(each[[1]], "stored")$df) * linked$std.error,
      link(each[[1]]$upper)
    )
    expect_equal(pooled$estimate, rowMeans(estimates))
    expect_equal(pooled$t, variance)
    expect_equal(pooled$dfcom, rep(min(attr(each[[1]], "stored")$df), 6))
  }
  expect_identical(pooled$term[1] == "sex = female, time = 1, smokes, heavy (log link)", TRUE)
  expect_error(suppressWarnings(mice::pool(rep(list(literal_result()), 2))), "cannot be pooled")
})

test_that("tidy() exponentiates coefficients, and takes the logarithms of ratios", {
  slopes <- function(...) regressions(plain_fit(), works ~ wage, ...)
  for (made in c(FALSE, TRUE)) {
    x <- slopes(exponentiate = made)
    expect_equal(tidy(x, exponentiate = !made), tidy(slopes(exponentiate = !made)))
    expect_equal(tidy(x, exponentiate = made), tidy(x))
  }
  expect_equal(tidy(trends(slopes()), exponentiate = TRUE), tidy(trends(x)))
  expect_refusal(tidy(plain_fit(), exponentiate = TRUE), "exponentiate", "odds_ratio")
})

test_that("a standard error is on the scale of the estimate beside it", {
  x <- direct_associations(plain_fit(), measure = "odds_ratio")
  expect_equal(tidy(x)$std.error, x$estimate * x$se)
  logs <- tidy(x, exponentiate = FALSE)
  expect_equal(c(logs$estimate, logs$std.error), c(log(x$estimate), x$se))
})
