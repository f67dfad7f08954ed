test_that("without by or subset, everyone is one group", {
  groups <- subpopulations(literal_panel(), NULL, rlang::quo(NULL))
  expect_equal(groups$person_group, rep(1L, 6))
  expect_equal(groups$cells, list())
  expect_equal(dim(groups$labels), c(1, 0))
})

test_that("names and formulas give the groups that somebody belongs to", {
  panel <- literal_panel()
  groups <- subpopulations(panel, c("sex", "years"))
  expect_identical(subpopulations(panel, ~ sex + years), groups)
  expect_equal(groups$labels$years, c(10, 12, 16, 12, 16))
  expect_equal(groups$person_group, c(1, 4, 2, 5, NA, 3))
  last <- groups$cell_group == 5
  expect_equal(groups$cells$sex[last], 2)
  expect_equal(groups$cells$years[last, ], c(lower = 14, upper = Inf))
})

test_that("whole numbers are cut midway, and continuous values at the threshold", {
  panel <- literal_panel()
  cells <- subpopulations(panel, NULL, rlang::quo(years == 12))$cells
  expect_equal(cells$years, cbind(lower = 11, upper = 14))
  panel$ids <- 1:100
  panel$covariates <- data.frame(a = sqrt(1:100), b = 10 * sin(1:100))
  expect_equal(
    subpopulations(panel, NULL, rlang::quo(a > 1.1))$cells,
    list(a = cbind(lower = 1.1, upper = Inf))
  )
  diagonal <- subpopulations(panel, NULL, rlang::quo(a > b))
  expect_lte(length(diagonal$cell_group), max_numeric_cells)
  expect_equal(!is.na(diagonal$person_group), with(panel$covariates, a > b))
  expect_error(subpopulations(panel, "a"), "continuous", class = "mixedsurvey_error_by")
})

test_that("unusable groups are refused with the reason", {
  panel <- literal_panel()
  expect_error(subpopulations(panel, "{race}"), "race", class = "mixedsurvey_error_unknown_column")
  expect_error(subpopulations(panel, "age"), "already by time")
  expect_error(subpopulations(panel, ~ log(years)), class = "mixedsurvey_error_by")
  expect_error(
    subpopulations(panel, NULL, rlang::quo(sex == "F")), "f, m",
    class = "mixedsurvey_error_empty_subpopulation"
  )
  names(panel$covariates)[1] <- "n"
  expect_error(subpopulations(panel, "n"), "column of that name")
})
