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

test_that("no code or bracket turns yes into the lower level", {
  pairs <- list(
    c("[2] No", "[1] Yes"), c("2=No", "1=Yes"), c("2 - no", "1 - yes"), c("2.No", "1.Yes"),
    c("b) No", "a) Yes"), c("(2) (2) No", "(1) (1) Yes"), c("5_NO", "1_YES"),
    c("No (2)", "Yes (1)"), c("**2** No", "**1** Yes"),
    c("{2} No, never", "{1} Yes, once"), c("2 Not married", "1 Married"), c("2: N", "1: Y"),
    c("[2] Not at all", "[1] Yes"), c("[A2] False", "[A1] True"), c("2. Non-smoker", "1. Smoker"),
    c("ii) No", "i) Yes"), c("Q1_2 No", "Q1_1 Yes"), c("[code 2] No", "[code 1] Yes"),
    c("2 Disagree", "1 Agree"), c("(2) N\u00e3o", "(1) Sim"), c("2No", "1Yes")
  )
  for (pair in pairs) {
    coded <- structure(1:2, labels = stats::setNames(2:1, pair))
    for (x in list(pair, factor(pair, rev(pair)), coded)) {
      expect_identical(levels_as(x, "binary"), pair)
      expect_identical(levels_as(x, "ordinal"), pair)
    }
  }
  expect_identical(levels_as(ordered(pairs[[1]]), "binary"), pairs[[1]])
})

test_that("top-coded and banded answers are refused as numbers, and ordered as ordinal", {
  bands <- c("<1", "1", "2-4", "5 to 9", "10", "more than 10")
  expect_identical(suppressMessages(levels_as(rev(bands), "ordinal")), bands)
  amounts <- list(
    c("Less than $5,000", "$5,000 - $19,999", "$20,000 to $99,999", "$100,000+"),
    c("None", "1 drink", "2-9 drinks", "10 or more drinks")
  )
  for (x in amounts) expect_identical(suppressMessages(levels_as(rev(x), "ordinal")), x)
  expect_refusal(levels_as(c("500 to 999", "1 million or more"), "ordinal"), "no order")
  for (top in c("5 or more drinks", "$35,000+", "<LOD", "over 90", "100k+")) {
    expect_refusal(loud_panel(changed_survey(bmi = replace(bmi, 1, top))), "top-coded")
  }
  expect_refusal(loud_panel(changed_survey(drinks = replace(drinks, 1, "None"))), "replace it by 0")
  data <- changed_survey(drinks = ifelse(drinks >= 3, "3+", drinks))
  expect_refusal(loud_panel(data), "top-coded", "ordinal")
  panel <- quiet_panel(data, c(drinks = "ordinal"))
  expect_identical(panel$outcomes$drinks$levels, c("0", "1", "2", "3+"))
  expect_refusal(loud_panel(changed_survey(bmi = paste(bmi, "kg"))), "units")
  expect_refusal(loud_panel(changed_survey(bmi = job)), "categories", "nominal")
  expect_refusal(loud_panel(changed_survey(bmi = replace(bmi, 1, "-9 Refused"))), "missing_codes")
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

test_that("an order that may be only the alphabet's is pointed out", {
  moods <- function(x) loud_panel(changed_survey(mood = take_elements(x, tidy_survey()$mood)))
  words <- c("low", "medium", "high")
  expect_warning(moods(ordered(words)), "\"high\", \"low\", \"medium\"")
  expect_warning(moods(ordered(c("1", "2", "10"))), "alphabetical")
  expect_warning(moods(ordered(c("0-4", "5-9", "10-14"))), "alphabetical")
  expect_warning(moods(ordered(paste("Grade", 8:10))), "alphabetical")
  encoded <- structure(1:3, labels = c(high = 1, low = 2, medium = 3))
  expect_warning(moods(encoded), "alphabetical")
  expect_warning(gk_gamma(ordered(words), 1:3), "alphabetical")
  meant <- list(
    ordered(words, words), ordered(1:3), ordered(letters[1:3]), ordered(paste("Grade", 1:3)),
    ordered(paste(1:3, words)), ordered(paste0(letters[1:3], ") ", words)),
    ordered(c("bad", "fair", "good"), c("very bad", "bad", "fair", "good"))
  )
  for (x in meant) expect_silent(moods(x))
})

test_that("labels in an unknown encoding are refused, and misread ones are pointed out", {
  labelled <- function(no) {
    labels <- stats::setNames(1:2, c("Sim", no))
    changed_survey(smokes = structure(2 - smokes, labels = labels, label = no))
  }
  expect_refusal(loud_panel(labelled("N\xe3o")), "smokes", "N<e3>o", "windows-1252")
  expect_refusal(quiet_panel(missing_codes = "N\xe3o"), "missing codes in an unknown encoding")
  panel <- quiet_panel(labelled(iconv("N\u00e3o", "UTF-8", "latin1")))
  expect_identical(panel$answers, loud_panel()$answers)
  expect_identical(panel$outcomes$smokes$levels, c("N\u00e3o", "Sim"))
  expect_identical(panel_labels(panel)$variables[["smokes"]], "N\u00e3o")
  condition <- subset_condition(panel, rlang::quo(smokes == "N\u00e3o"))
  expect_identical(
    meets_condition(condition, interview_values(panel, "smokes")), panel$answers[, 1] %in% 0
  )
  expect_warning(quiet_panel(labelled("N\u00c3\u00a3o")), "wrong encoding")
})
