# The interviews that count towards each of some times.
window_counts <- function(panel, times) {
  data <- data.frame(id = panel$person %||% seq_along(panel$time), age = panel$time)
  data[c("a", "b")] <- list(seq_len(nrow(data)) %% 2, seq_len(nrow(data)) %% 3 == 0)
  suppressMessages(direct_associations(data, c("a", "b"), "id", "age", times = times))$n
}

test_that("discrete times match exactly, and fine ones within half a step", {
  expect_equal(window_counts(literal_panel(), 20:22), c(6, 0, 6))
  panel <- list(time = seq(10.1, 34.9, by = 0.2))
  expect_equal(default_times(panel), 11:34)
  expect_equal(window_counts(panel, c(30, 15)), c(5, 5))
})

test_that("whole years must match a lag, and fine times need only be near to it", {
  gaps <- function(time, lag) {
    panel <- list(time = time, person = rep(seq_len(length(time) / 4), each = 4))
    pairs <- lagged_interviews(panel, lag)
    expect_identical(panel$person[pairs$then], panel$person[pairs$now])
    time[pairs$now] - time[pairs$then]
  }
  years <- rep(16:75, each = 4) + 0:3
  expect_equal(gaps(years, 2), rep(2, 120))
  expect_equal(gaps(years + 0.1 * sin(1:240), 2), rep(2, 120), tolerance = 0.1)
})

test_that("full waves stay apart however many there are, and thin times are pooled", {
  waves <- function(people, count) {
    list(time = rep(seq_len(count), people), person = rep(seq_len(people), each = count))
  }
  monthly <- waves(500, 60)
  expect_equal(default_times(monthly), 1:60)
  expect_equal(window_counts(monthly, c(12, 24)), c(500, 500))
  expect_true(has_discrete_times(waves(60, 120)))
  expect_true(has_discrete_times(list(time = monthly$time, person = seq_along(monthly$time))))
  expect_false(has_discrete_times(waves(10, 60)))
  # Ties among the days of fieldwork, and a common baseline, make no waves.
  expect_false(has_discrete_times(list(time = rep(1:400, 60), person = rep(1:6000, each = 4))))
  followed <- list(time = c(rbind(0, 1:500 / 100)), person = rep(1:500, each = 2))
  expect_false(has_discrete_times(followed))
})

direct_at <- function(time, ...) {
  data <- tidy_survey()
  data$wave <- if (length(time) == 3) time[data$wave] else time
  outcomes <- tidy_types[c("drinks", "bmi", "mood")]
  direct_associations(data, outcomes, "id", "wave", ...)
}

direct_notes <- function(...) squish(paste(capture.output(print(direct_at(...))), collapse = " "))

test_that("a row does not depend on which other times are asked for", {
  for (time in list(1:180 / 7, rep(16:75, each = 3) + 0:2)) {
    times <- c(20, 20.2, 20.5, 21, 22, 24)
    alone <- do.call(rbind, lapply(times, function(t) tidy(direct_at(time, by = "sex", times = t))))
    alone <- alone[order(alone$sex), ]
    expect_equal(tidy(direct_at(time, by = "sex", times = times)), alone, ignore_attr = TRUE)
    expect_gt(sum(alone$n), 60)
  }
})

test_that("times that agree but for rounding are one time", {
  thirds <- 20 + 0:2 / 3
  expect_equal(direct_at(thirds, times = 20.33333)$estimate, direct_at(1:3, times = 2)$estimate)
  expect_equal(direct_at(thirds, lag = 0.3333)$estimate, direct_at(1:3, lag = 1)$estimate)
  mixed <- c(rep(thirds, 30), rep(signif(thirds, 7), 30))
  expect_equal(direct_at(mixed)$estimate, direct_at(1:3)$estimate)
  expect_match(direct_notes(thirds, times = 20.3), "the nearest is at 20.33333")
})

test_that("a lag between dates follows the calendar", {
  expected <- direct_at(1:3, lag = 1)$estimate
  lagged <- function(days, lag) direct_at(as.Date(days), lag = lag)$estimate
  years <- paste0(2018:2020, "-06-15")
  expect_equal(lagged(years, 1), expected)
  expect_equal(lagged(years, as.difftime(52, units = "weeks")), expected)
  expect_equal(lagged(c("2018-06-15", "2019-06-01", "2020-06-20"), 1), expected)
  expect_equal(lagged(paste0("2019-0", 1:3, "-01"), 1 / 12), expected)
  expect_all(is.na(lagged(years, 1.5)))
})

test_that("among dates a year is its wave, or is said to be 1 January", {
  dates <- as.Date(c("2018-06-15", "2019-12-31", "2021-01-01"))
  expect_equal(direct_at(dates, times = c(2019, 2021)), direct_at(dates, times = dates[2:3]))
  expect_message(result <- direct_at(dates, times = 2020), "January")
  expect_identical(unique(result$time), as.Date("2020-01-01"))
  expect_message(direct_at(dates[1] + c(0, 90, 400), times = 2018), "January")
})

test_that("a lag that no two interviews span is named as the reason for NA", {
  notes <- direct_notes(c(20, 22, 24), lag = 1)
  expect_match(notes, "no two interviews of a person are 1 apart; the usual gap is 2")
  expect_no_match(notes, "sampling unit")
  expect_match(direct_notes(c(20, 21, 24), lag = 1), "1 apart and end at that wave")
  modelled <- ignoring_convergence(marginals(typed_fit(), lag = 0.5, cores = 1))
  expect_output(print(modelled), "two\\s+interviews\\s+0.5\\s+apart")
})

test_that("differences() finds times and groups as they are printed, with any decimal mark", {
  withr::local_options(OutDec = ",")
  gammas <- function(times, ...) {
    data <- changed_survey(wave = times[wave], dose = 0.5 + (sex == "male"))
    types <- tidy_types[c("drinks", "bmi")]
    fit <- suppressMessages(fit_mixed_survey(data, types, "id", "wave", "dose", method = "smooth"))
    associations(fit, seed = 1, ...)
  }
  x <- gammas(20 + 0:2 / 3, by = "dose")
  expect_identical(levels(differences(x, reference = 1.5)$contrast), "0.5 - 1.5")
  expect_identical(differences(x, times = c(20, 20.33333)), differences(x, times = 20 + 0:1 / 3))
  expect_refusal(differences(x, times = c(20, 20.3)), "Its times are")
  dates <- as.Date(c("2018-06-15", "2019-06-15", "2020-06-15"))
  x <- gammas(dates)
  expect_identical(differences(x, reference = 2019), differences(x, reference = dates[2]))
})

test_that("whole ages that are too many to report one by one have default times", {
  data <- with_seed(1, data.frame(id = 1:150, age = sample(18:89, 150, TRUE), y = rnorm(150)))
  fit <- fit_mixed_survey(data, c(y = "continuous"), "id", "age", method = "smooth")
  means <- marginals(fit)
  expect_lt(nrow(means), length(unique(data$age)))
  expect_false(anyNA(means$upper))
})
