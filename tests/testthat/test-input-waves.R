# A cohort by age, with gaps and dropout. Those with `late` missed the first wave.
cohort <- waves_of_answers(300)
cohort <- until_leaving(cohort, cohort$chance < 0.1 + 0.2 * cohort$smokes)
cohort <- transform(cohort, wave = age, age = age + id %% 5, joined = 1)
cohort <- cohort[cohort$chance < 0.85, ]

test_that("waves and entries may be numbers, dates, numbered labels or a factor's levels", {
  expected <- weights(answers_fit(cohort, wave = "wave", entry = "joined"))
  expect_gt(sd(expected), 0.1)
  dates <- as.Date(c("2001-03-01", "2002-11-15", "2005-01-01", "2005-06-01"))
  seasons <- c("spring", "summer", "autumn", "winter")
  forms <- list(
    c(1997, 1998, 2000, 2010), dates, format(dates), as.POSIXct(dates), paste("wave", 8:11),
    factor(paste0("w", 8:11)), factor(seasons, seasons), ordered(seasons, seasons)
  )
  for (form in forms) {
    data <- transform(cohort, wave = form[wave], joined = form[joined])
    fit <- answers_fit(data, wave = ~wave, entry = "joined")
    expect_equal(weights(fit), expected, label = format(form[1]))
  }
})

test_that("an entry is read from any of a person's rows, and is otherwise their first", {
  own <- function(data) weights(answers_fit(data, wave = "wave", entry = "joined"))
  expect_equal(own(within(cohort, joined[duplicated(id)] <- NA)), own(cohort))
  expect_equal(own(within(cohort, joined <- NA)), weights(answers_fit(cohort, wave = "wave")))
})

test_that("waves that cannot be rounds are refused with the cause", {
  refused <- function(data, ...) expect_refusal(answers_fit(data, wave = "wave"), ...)
  refused(cohort[names(cohort) != "wave"], "wave")
  refused(within(cohort, wave[3] <- NA), "missing in row 3")
  refused(within(cohort, wave <- c("first", "second", "third", "fourth")[wave]), "no order")
  refused(within(cohort, wave <- 5 - wave), "does not rise")
  refused(within(cohort, wave <- id %% 5), "does not rise")
  refused(within(cohort, wave <- wave + chance / 2), "few people have any one")
  expect_refusal(answers_fit(cohort, wave = c("wave", "age")), "wave")
})

test_that("entries that contradict the data are refused with the cause", {
  refused <- function(data, ..., wave = "wave") {
    expect_refusal(answers_fit(data, wave = wave, entry = "joined"), ...)
  }
  refused(within(cohort, joined <- wave), "changes within")
  refused(within(cohort, joined <- 2), "later than an interview")
  refused(within(cohort, joined <- "at the start"), "joined")
  refused(within(cohort, age <- age + chance / 2), "needs `wave`", wave = NULL)
  # An entry in other units than the waves would put everyone in from the start, or nobody.
  dated <- within(cohort, wave <- as.Date("2000-06-01") + 365 * wave)
  refused(within(dated, joined <- factor("start")), "joined")
  refused(within(cohort, joined <- as.Date("2000-06-01")), "joined")
})
