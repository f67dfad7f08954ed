chain <- function(format, values, operator) {
  str2lang(paste(sprintf(format, values), collapse = operator))
}

test_that("a long condition selects the same interviews as its short form", {
  panel <- loud_panel()
  meets <- function(rule) {
    condition <- subset_condition(panel, rlang::new_quosure(rule, baseenv()))
    meets_condition(condition, interview_values(panel, condition$columns))
  }
  expect_identical(meets(chain("drinks == %d", 2:400, "|")), meets(quote(drinks >= 2)))
  expect_identical(meets(chain("drinks != %d", 2:200, "&")), meets(quote(drinks < 2)))
  total <- call(">", chain("%d * drinks - drinks", rep(2L, 100), "+"), 100)
  expect_identical(meets(total), meets(quote(drinks > 1)))
  expect_refusal(meets(call(">", chain("%s", c("drinks", rep(1, 200)), "/"), 1)), "at most 80 deep")
  deep <- call(">", chain("%s", c("drinks", rep(1, 78)), "/"), 1)
  expect_identical(meets(deep), meets(quote(drinks > 1)))
})

test_that("long conditions serve as rules and as definitions", {
  long <- rlang::new_formula(NULL, chain("drinks == %d", 1:150, "|"))
  exists <- function(rule) applicability(suppressWarnings(loud_panel(applies = list(bmi = rule))))
  expect_identical(exists(long), exists(~ drinks %in% 1:150))
  fit <- suppressMessages(fit_mixed_survey(
    tidy_survey(), c(drinks = "count", bmi = "continuous"), "id", "wave", method = "smooth"
  ))
  means <- function(rule) {
    marginals(fit, subset = !!rule, define = list(any = rule), variables = "bmi")
  }
  expect_equal(means(long)$estimate, means(~ drinks > 0)$estimate)
})
