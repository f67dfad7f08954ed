levels_as <- function(x, type) {
  value_labels(order_levels(read_column(x, "x"), type))
}

test_that("the level that counts as 1 follows meaning, then the stated order", {
  expect_identical(levels_as(factor(c("Yes", "No"), c("Yes", "No")), "binary"), c("No", "Yes"))
  expect_identical(levels_as(c("not married", "married"), "binary"), c("not married", "married"))
  expect_identical(levels_as(factor(c("b", "a"), c("b", "a")), "binary"), c("b", "a"))
  expect_identical(levels_as(ordered(c("yes", "no"), c("yes", "no")), "binary"), c("yes", "no"))
  expect_identical(levels_as(factor(c("10", "9")), "binary"), c("9", "10"))
  expect_message(loud_panel(changed_survey(smokes = smokes + 1)), "\"2\" counts as 1")
})

test_that("a third value of a binary outcome is named", {
  expect_refusal(loud_panel(changed_survey(smokes = replace(smokes, 8, 9))), "smokes", "9 in row 8")
})

test_that("an ordinal order is never guessed in silence", {
  moods <- c("low", "fair", "high")
  expect_refusal(levels_as(moods, "ordinal"), "ordered(")
  expect_warning(levels_as(factor(moods), "ordinal"), "alphabetical")
  expect_message(levels <- levels_as(factor(moods, moods), "ordinal"), "low to high")
  expect_identical(levels, moods)
  expect_message(levels <- levels_as(c("(10) Daily", "(2) Rarely"), "ordinal"), "low to high")
  expect_identical(levels, c("(2) Rarely", "(10) Daily"))
  expect_refusal(levels_as(c("1.5 hours", "30 minutes"), "ordinal"), "no order")
  expect_identical(levels_as(factor(c("10", "2", "1")), "ordinal"), c("1", "2", "10"))
})

test_that("labels that look like one label misspelt get a warning", {
  pairs <- list(c("part-time", "Part time"), c("none", "none."), c("\u00e9cole", "e\u0301cole"))
  for (pair in pairs) expect_warning(levels_as(pair, "nominal"), "different levels")
  expect_silent(levels_as(c("A+", "A-", "1.5", "15", "<5", ">5", "\u4e00", "\u4e8c"), "nominal"))
})

test_that("an id-like column is not taken as nominal", {
  expect_refusal(loud_panel(changed_survey(job = paste0("p", id))), "job", "60 levels")
  expect_refusal(loud_panel(changed_survey(race = paste0("p", id))), "race", "id")
})
