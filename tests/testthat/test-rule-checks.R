selected <- function(subset, panel = loud_panel()) {
  condition <- subset_condition(panel, rlang::enquo(subset))
  sort(panel$row[meets_condition(condition, interview_values(panel, condition$columns))])
}

test_that("an embraced condition keeps the variables and functions of its own caller", {
  data <- tidy_survey()
  drinkers <- function(who, k = 1, is_kind = is.na) selected({{ who }} & drinks >= k)
  wanted <- which(data$race == "b" & data$drinks >= 1)
  of_race <- function(k) drinkers(race == k)
  expect_identical(of_race("b"), wanted)
  by_function <- function(is_kind) drinkers(is_kind(race))
  expect_identical(by_function(function(x) x == "b"), wanted)
  by_name <- function(k) drinkers(.data[[k]] == "b")
  expect_identical(by_name("race"), wanted)
  inside <- function(who, k = 1) selected(~ ifelse({{ who }}, drinks >= k, FALSE))
  expect_identical((function(k) inside(race == k))("b"), wanted)
  expect_identical(drinkers(cbind(race == "b", TRUE)[, 1]), wanted)
  bare <- function(who) selected(who)
  expect_refusal(suppressWarnings(bare(race == "b")), "{{ who }}")
})

test_that("a rule of applies takes injected values and conditions", {
  data <- changed_survey(bmi = replace(bmi, drinks < 2, NA))
  asked <- function(rule) applicability(quiet_panel(data, applies = list(bmi = rule)))
  k <- 2
  expected <- asked(~ drinks >= 2)
  expect_identical(asked(~ drinks >= !!k), expected)
  only <- function(who, k = 0) asked(~ {{ who }} & drinks >= k)
  expect_identical(only(drinks >= k), expected)
})

test_that("a variable with the name of a column does not stand in for it in silence", {
  school <- 3
  expect_refusal(selected(sex == "male" & school <= 6), "school", ".env$school")
  expect_refusal(selected(sex == "male" & findInterval(school, 1:6) == 3), "school")
  expect_warning(rows <- selected(drinks > school), "your variable")
  expect_identical(expect_silent(selected(drinks > .env$school)), rows)
  expect_identical(rows, which(tidy_survey()$drinks > 3))
  data <- tidy_survey()[setdiff(names(tidy_survey()), "school")]
  design <- survey::svydesign(~school, weights = ~weight, data = tidy_people())
  expect_refusal(selected(sex == "male" & school <= 6, loud_panel(data, design = design)), "school")
  sex <- "male"
  expect_message(selected(sex == sex), "holds for everyone")
})

test_that("a value that a column never has is pointed out", {
  expect_warning(selected(sex != "Female"), "never \"Female\".*\"female\"")
  expect_warning(selected(job %in% c("full", "prat")), "never \"prat\"")
  expect_warning(selected(toupper(sex) != "female"), "never")
  expect_warning(selected(sex != 1), "never 1")
  expect_warning(selected(smokes != 2), "never 2")
  expect_warning(selected(smokes != "yes"), "never")
  expect_warning(selected(bmi < "high"), "never")
  expect_warning(selected(job > "none"), "alphabetical")
  expect_message(selected(!grepl("Fem", sex)), "holds for everyone")
  data <- changed_survey(bmi = replace(bmi, job == "none", NA))
  rule <- ~ job %in% c("full", "part", "x")
  expect_warning(quiet_panel(data, applies = list(bmi = rule)), "never")
  expect_silent(selected(mood %in% 2:9 & drinks != 40 & sex != "male" & !is.na(smokes)))
  unused <- loud_panel(changed_survey(race = factor(race, c("a", "b", "c", "d"))))
  expect_silent(selected(race %in% c("a", "d"), unused))
})
