# Hours are asked of those with a job, and overtime of those who work long hours.
skipping_survey <- function() {
  data <- tidy_survey()
  data$hours <- ifelse(data$job == "none", NA, 20 + seq_len(180) %% 31)
  data$overtime <- ifelse(data$hours > 35, seq_len(180) %% 2, NA)
  data
}

skipping_types <- c(overtime = "binary", hours = "continuous", job = "nominal", drinks = "count")
skipping_rules <- list(overtime = ~ hours > 35, hours = ~ job != "none")

skipping_panel <- function(data = skipping_survey(), applies = skipping_rules, ...) {
  loud_panel(data, skipping_types, applies = applies, ...)
}

test_that("rules chain, in whatever order they are given", {
  data <- skipping_survey()
  expect_silent(panel <- skipping_panel())
  exists <- applicability(panel)
  expect_identical(exists[, "hours"], data$job != "none")
  expect_identical(exists[, "overtime"], data$job != "none" & data$hours > 35)
  expect_all(exists[, c("job", "drinks")])
  expect_identical(skipping_panel(applies = rev(skipping_rules)), panel)
  expect_identical(describe_applies(panel), 'hours where job != "none"; overtime where hours > 35')
  expect_null(applies_condition(panel, 3))
  # A model has hours for everyone, and the chain must pass over those without a job.
  modelled <- data.frame(hours = c(40, 40, 30), job = c(2, 1, 1))
  expect_identical(meets_condition(applies_condition(panel, 1), modelled), c(FALSE, TRUE, FALSE))
})

test_that("nothing holds of an answer that does not exist, but that it is missing", {
  data <- changed_survey(overtime = seq_len(180) %% 2, data = skipping_survey())
  exists <- function(rule) {
    rules <- list(overtime = rule, hours = ~ job != "none")
    panel <- suppressWarnings(skipping_panel(data, rules))
    applicability(panel)[, "overtime"]
  }
  idle <- data$job == "none"
  expect_identical(exists(~ !(hours <= 35)), !idle & data$hours > 35)
  expect_identical(exists(~ hours < 30 | job == "none"), idle | data$hours < 30)
  expect_identical(exists(~ is.na(hours)), idle)
  expect_identical(exists(~ !is.na(hours)), !idle)
})

test_that("where a rule cannot be told, an answer shows that it applied", {
  data <- skipping_survey()
  rows <- c(which(data$hours > 35)[1], which(data$job == "none")[1])
  data$job[rows] <- NA
  exists <- applicability(skipping_panel(data))
  expect_identical(exists[rows, "hours"], c(TRUE, NA))
  expect_identical(exists[rows, "overtime"], c(TRUE, NA))
  rules <- list(overtime = ~ hours > 35, hours = ~ job %in% c("full", "part"))
  expect_identical(applicability(skipping_panel(data, rules)), exists)
})

test_that("a rule that skips nobody gets a warning", {
  for (rule in c(~ drinks >= 0, ~ !is.na(smokes))) {
    data <- changed_survey(bmi = replace(bmi, is.na(smokes), NA))
    expect_warning(loud_panel(data, applies = list(bmi = rule)), "everybody is asked")
  }
})

test_that("an answer where its rule is false is left out, with its rows", {
  data <- skipping_survey()
  rows <- which(data$job == "none")[1:2]
  data$overtime[rows] <- 7
  expect_warning(
    panel <- skipping_panel(data), paste(rows, collapse = ",\\s+"),
    class = "mixedsurvey_warning_applies"
  )
  expect_identical(panel$answers, skipping_panel()$answers)
  expect_identical(panel$outcomes$overtime$levels, c("0", "1"))
})

test_that("rules may use covariates and time, and are kept as plain data", {
  first <- as.Date("2020-01-01")
  data <- changed_survey(wave = first + 365 * wave, bmi = ifelse(wave > 1 & sex == "male", bmi, NA))
  panel <- loud_panel(data, applies = list(bmi = ~ wave > first + 400 & grepl("^m", sex)))
  expect_false(holds_live_parts(panel))
  first <- NULL
  expect_identical(applicability(panel)[, "bmi"], !is.na(data$bmi))
})

test_that("new data follow the rules", {
  panel <- skipping_panel()
  expect_identical(code_new_data(panel, panel$data)$answers, panel$answers)
  new <- data.frame(id = 1, wave = 1:3, job = c("none", "full", NA), hours = c(40, 40, NA))
  expect_warning(
    people <- code_new_data(panel, new), "row 1", class = "mixedsurvey_warning_applies"
  )
  expect_identical(people$answers[, "hours"], c(NA, 40, NA))
  expect_identical(applicability(panel, people)[, "overtime"], c(FALSE, TRUE, NA))
})

test_that("unusable rules are refused with the cause", {
  refused <- function(applies, ...) expect_refusal(skipping_panel(applies = applies), ...)
  refused(~ job != "none", "list of one-sided formulas")
  refused(list(hours = "job != 'none'"), "list of one-sided formulas")
  refused(list(wage = ~ job != "none"), "wage", "not among the outcomes")
  refused(list(hours = ~ job != "none", hours = ~ drinks > 0), "two rules")
  refused(c(skipping_rules, job = ~ overtime == 1), "circle", "hours depends on job")
  refused(list(hours = ~ hours > 0), "hours depends on hours", "missing_codes")
  refused(list(hours = ~ school > 1), "school", "`covariates`")
  refused(list(hours = ~ drinks > 50), "nobody is asked")
  refused(list(hours = ~ drinks), "true or false")
  works <- function(job) job != "none"
  refused(list(hours = ~ works(job)), "function")
})

test_that("a summary does not count answers that do not exist as missing", {
  data <- skipping_survey()
  data$hours[which(data$hours < 30)[1:3]] <- NA
  counts <- outcome_summary(skipping_panel(data))
  expect_equal(counts$missing, c(3, 3, 0, 0))
  expect_equal(counts$not_asked[2:3], c(sum(data$job == "none"), 0))
  expect_equal(counts$answered + counts$missing + counts$not_asked, rep(180, 4))
})

test_that("a result says at which times and in which groups a question is not asked", {
  data <- changed_survey(hours = ifelse(wave > 1, hours, NA), data = skipping_survey())
  direct <- function(..., pairs = c("hours", "drinks")) {
    direct_associations(
      data, skipping_types[2:4], "id", "wave", applies = list(hours = ~ job != "none" & wave > 1),
      pairs = pairs, ...
    )
  }
  expect_identical(is.na(direct()$estimate), c(TRUE, FALSE, FALSE))
  expect_output(print(direct()), "NA in 1 row: hours is not asked at that wave")
  expect_output(print(direct(by = "job")), "NA in 2 rows: nobody in the group is asked hours")
  working <- direct(subset = hours > 25, pairs = c("job", "drinks"))
  expect_output(print(working), "hours is not asked at that wave")
  lagged <- direct(lag = 1)
  expect_identical(is.na(lagged$estimate), lagged$time == 2 & lagged$var1 == "hours")
})
