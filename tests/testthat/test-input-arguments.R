test_that("formulas give names and are never evaluated", {
  expect_identical(column_names(~ a + (`b c` + d), "x"), c("a", "b c", "d"))
  expect_identical(column_names(~1, "x"), character())
  expect_refusal(column_names(~ stop("run"), "id"), "not a column name")
  expect_refusal(loud_panel(id = c("id", "wave")), "one column")
  expect_refusal(loud_panel(id = 1), "`id`")
})

test_that("types may be declared for some columns and inferred for others", {
  expect_identical(declared_types(list(a = "Count", "b"), "x"), c(a = "count", b = NA))
  expect_refusal(loud_panel(outcomes = c(bmi = "normal")), "bmi", "normal", "continuous")
  expect_refusal(loud_panel(outcomes = NULL), "at least one")
  expect_refusal(loud_panel(covariates = "bmi"), "bmi", "one role")
})

test_that("shared missing codes spare ids, times and weights", {
  panel <- loud_panel(missing_codes = c(refused = 3, 99991))
  expect_length(panel$time, 180)
  expect_false(3 %in% panel$answers[, "drinks"])
  expect_identical(loud_panel(missing_codes = c(drinks = 3))$outcomes$mood$levels, c("1", "2", "3"))
  expect_refusal(loud_panel(missing_codes = list(drink = 9)), "drinks")
  expect_refusal(loud_panel(missing_codes = mean), "missing_codes")
})

test_that("varying takes known rules for known columns", {
  expect_refusal(loud_panel(varying = "median"), "mean")
  expect_refusal(loud_panel(varying = c(bmi = "first")), "bmi")
  rules <- check_varying(list("last", weights = "mean"), "race")
  expect_identical(rule_for(rules, "race"), "last")
  expect_identical(rule_for(rules, c("w", "weights")), "mean")
})

test_that("unquoted names, and a design given as weights, are told their remedy", {
  expect_refusal(loud_panel(time = wave), "`time`", "quotes")
  expect_refusal(loud_panel(outcomes = c(smokes, bmi)), "`outcomes`", "quotes")
  design <- survey::svydesign(~1, weights = ~weight, data = tidy_people())
  expect_refusal(loud_panel(weights = design), "as `design`")
})
