ask <- function(by = NULL, subset = NULL, ..., panel = literal_panel()) {
  new_question(panel, "gamma", by, rlang::enquo(subset), ...)
}

test_that("without by or subset, everyone is one group", {
  question <- ask()
  expect_equal(question$sample$group, rep(1L, 12))
  expect_equal(dim(question$groups), c(1, 0))
})

test_that("names and formulas give the groups that somebody belongs to", {
  question <- ask(c("sex", "years"))
  expect_identical(ask(~ sex + years), question)
  expect_equal(question$groups$years, c(10, 12, 16, 12, 16))
  expect_equal(question$sample$group, rep(c(1, 4, 2, 5, NA, 3), each = 2))
})

test_that("an answer defines a group at the row's time, or with a lag at the earlier", {
  expect_equal(ask("works")$sample$group, rep(1:2, 6))
  lagged <- ask("works", lag = 2)
  expect_equal(lagged$sample$group, rep(1, 6))
  expect_equal(levels(question_keys(literal_panel(), lagged)$works), c("no", "yes"))
})

test_that("interviews count only when all of a row's outcomes were answered", {
  question <- ask("sex", pairs = list(c("works", "party:a"), c("works", "health")))
  expect_equal(question_counts(literal_panel(), question), c(0, 2, 3, 3, 0, 2, 2, 2))
})

test_that("unusable groups and strata are refused with the reason", {
  expect_error(ask("{race}"), "race", class = "mixedsurvey_error_unknown_column")
  expect_error(ask("age"), "already by time")
  expect_error(ask(~ log(years)), class = "mixedsurvey_error_by")
  expect_error(
    ask(subset = years > 20), "10 to 16", class = "mixedsurvey_error_empty_subpopulation"
  )
  expect_error(ask("sex", adjust = "sex"), "both", class = "mixedsurvey_error_adjust")
  expect_error(ask(adjust = ~ sex + years), "6 strata", class = "mixedsurvey_error_adjust")
  expect_error(
    ask("wage", panel = typed_fit()$panel), "continuous.*subset", class = "mixedsurvey_error_by"
  )
  panel <- literal_panel()
  names(panel$covariates)[1] <- "n"
  expect_error(ask("n", panel = panel), "column of that name")
})
