# The rules that reading the survey suggests, checked to silence the message when given.
suggested_rules <- function(data, ...) {
  rules <- NULL
  read <- function(...) {
    rules <<- NULL
    withCallingHandlers(loud_panel(data, ...), mixedsurvey_message = function(message) {
      rules <<- message$rules %||% rules
      invokeRestart("muffleMessage")
    })
    rules
  }
  found <- read(...)
  if (!is.null(found)) expect_null(read(applies = eval(str2lang(found))))
  found
}

bmi_only_if <- function(asked, data = tidy_survey()) {
  data$bmi[!eval(substitute(asked), data) %in% TRUE] <- NA
  data
}

test_that("a question that only some answer gets the rule to add", {
  rule <- function(text) paste0("applies = list(bmi = ~ ", text, ")")
  data <- bmi_only_if(job != "none" & id %% 10 != 0)
  expect_message(loud_panel(data), "only some were\\s+asked", class = "mixedsurvey_message_applies")
  expect_identical(suggested_rules(data), rule("job != \"none\""))
  expect_identical(suggested_rules(bmi_only_if(smokes == 1)), rule("smokes == 1"))
  expect_identical(suggested_rules(bmi_only_if(drinks > 0)), rule("drinks != 0"))
  expect_identical(suggested_rules(bmi_only_if(sex == "male")), rule("sex == \"male\""))
  data <- bmi_only_if(!smokes, changed_survey(smokes = smokes == 1))
  expect_identical(suggested_rules(data), rule("!smokes"))
  data <- bmi_only_if(mood %in% c(2, 4), changed_survey(mood = seq_len(180) %% 4 + 1))
  expect_identical(suggested_rules(data), rule("mood %in% c(2, 4)"))
  expect_identical(suggested_rules(bmi_only_if(job == "full" & wave > 1)), rule("job == \"full\""))
})

test_that("the suggestion follows chains and keeps the rules already given", {
  data <- changed_survey(smokes = ifelse(job == "none", NA, seq_len(180) %% 2))
  data <- bmi_only_if(smokes == 1, data)
  both <- "applies = list(smokes = ~ job != \"none\", bmi = ~ smokes == 1)"
  expect_identical(suggested_rules(data), both)
  expect_identical(suggested_rules(data, applies = list(smokes = ~ job != "none")), both)
})

test_that("ordinary nonresponse, and a rule of TRUE, are quiet", {
  expect_null(suggested_rules(tidy_survey()))
  expect_null(suggested_rules(bmi_only_if(job != "none" | id %% 4 == 0)))
  expect_null(suggested_rules(bmi_only_if(wave > 1)))
  expect_null(suggested_rules(bmi_only_if(job != "none"), applies = list(bmi = ~TRUE)))
})

test_that("in a panel of all ages, a question put to some ages gets its limits", {
  data <- changed_survey(wave = wave + (id - 99990) / 1.1, data = tidy_survey())
  rule <- function(text) paste0("applies = list(bmi = ~ ", text, ")")
  expect_identical(suggested_rules(bmi_only_if(wave >= 16, data)), rule("wave >= 16"))
  expect_identical(
    suggested_rules(bmi_only_if(wave >= 16 & wave < 45, data)), rule("wave >= 16 & wave < 45")
  )
  expect_identical(
    suggested_rules(bmi_only_if(wave < 40 & job != "none", data)),
    rule("job != \"none\" & wave < 40")
  )
  expect_null(suggested_rules(bmi_only_if(id %% 4 != 0, data)))
})

test_that("a question that some waves or ballots leave out needs no rule", {
  cohort <- simulate_cohort(1000, seed = 1, truth = FALSE)
  late <- with(cohort$data, wave == 1 & id %% 5 == 0)
  for (data in list(cohort$data, cohort$data[!late, ])) {
    expect_silent(build_panel(data, cohort$outcomes, "id", "age", "sex"))
  }
  apart <- changed_survey(wave = 10 * wave + id %% 5)
  expect_null(suggested_rules(bmi_only_if(wave >= 20, apart)))
  expect_null(suggested_rules(bmi_only_if(wave < 30, apart)))
  data <- bmi_only_if(ballot != "A", changed_survey(ballot = LETTERS[id %% 3 + 1]))
  expect_null(suggested_rules(data, covariates = "ballot"))
})
