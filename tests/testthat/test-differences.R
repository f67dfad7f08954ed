stepped <- function(...) {
  literal_result(function(rows) 0.1 * (rows$sex == "m") - 0.1 * (rows$time - 20), ...)
}

test_that("groups are subtracted draw by draw", {
  x <- stepped()
  draws <- unname(as.matrix(coda::as.mcmc.list(x)))
  expected <- draws[, x$sex == "m"] - draws[, x$sex == "f"]
  gaps <- differences(x, level = 0.8)
  expect_equal(unname(as.matrix(coda::as.mcmc.list(gaps))), expected)
  expect_equal(gaps$prob_positive, colMeans(expected > 0))
  expect_equal(gaps$upper, apply(expected, 2, quantile, 0.9, names = FALSE))
  expect_equal(levels(gaps$contrast), "m - f")
  expect_equal(gaps$n, pmin(x$n[1:14], x$n[15:28]))
  expect_equal(differences(x, ~sex, reference = "m")$estimate, -gaps$estimate)
})

test_that("times are compared within groups, on any subset of rows", {
  x <- stepped(times = 20:22)
  change <- differences(x[rev(seq_len(nrow(x))), ], times = c(22, 20))
  expect_equal(names(change)[1:3], c("sex", "contrast", "time"))
  expect_equal(change$estimate, rev(x$estimate[x$time == 20] - x$estimate[x$time == 22]))
  expect_equal(levels(differences(x, "age")$contrast), c("21 - 20", "22 - 20"))
  expect_equal(nrow(differences(x[-1, ])), 20)
})

test_that("several columns are compared jointly, or one within the others", {
  x <- stepped(by = c("sex", "urban"))
  expect_equal(nlevels(differences(x)$contrast), 6)
  expect_equal(names(differences(x, "sex"))[1:2], c("urban", "contrast"))
  against <- differences(x, reference = list(urban = TRUE, sex = "f"))
  expect_equal(levels(against$contrast), paste(c("f, FALSE", "m, FALSE", "m, TRUE"), "- f, TRUE"))
})

test_that("impossible comparisons are refused", {
  x <- stepped()
  refused <- function(code, text) expect_error(code, text, class = "mixedsurvey_error_contrast")
  refused(differences(x, "race"), "sex")
  refused(differences(x, reference = "x"), "choices")
  refused(differences(x, times = c(20, 21)), "two different times")
  refused(differences(x, "sex", times = c(20, 22)), "only one")
  refused(differences(x[x$sex == "f", ]), "nothing to compare")
  refused(differences(x[c(1, 28), ]), "No two rows")
  expect_error(differences(differences(x)), class = "mixedsurvey_error_argument")
})

test_that("odds ratios are averaged on the log scale, and compared by their ratio", {
  x <- stepped(measure = "odds_ratio")
  expect_equal(x$estimate, unname(exp(colMeans(log(as.matrix(coda::as.mcmc.list(x)))))))
  ratios <- differences(x, band = "simultaneous")
  expect_equal(ratios$estimate, x$estimate[15:28] / x$estimate[1:14])
  expect_equal(levels(ratios$contrast), "m / f")
  expect_all(ratios$upper > differences(x)$upper)
  expect_output(print(ratios), "ratio of odds ratios by age, with 95% simultaneous bands")
})
