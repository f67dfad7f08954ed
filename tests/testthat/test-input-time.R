test_that("dates, midnights and year-first text are the same times, in years", {
  dates <- as.Date(c("2001-03-01", "2002-07-15", "2004-02-29"))
  panel <- loud_panel(changed_survey(wave = dates[wave]))
  expect_identical(floor(panel$time[1:3]), c(2001, 2002, 2004))
  expect_identical(restore_time(panel, panel$time[1:3]), dates)
  midnights <- as.POSIXct(format(dates), "Pacific/Auckland")
  for (x in list(midnights, format(dates), factor(format(dates, "%Y/%m/%d 00:00")))) {
    expect_identical(loud_panel(changed_survey(wave = x[wave]))$time, panel$time)
  }
  timed <- loud_panel(changed_survey(wave = midnights[wave] + 3601))
  expect_identical(restore_time(timed, timed$time[1:3]), midnights + 3601)
  expect_identical(code_time(panel, dates), panel$time[1:3])
  expect_identical(code_time(panel, 2003), 2003)
  expect_refusal(code_time(panel, 15), "dates")
  expect_refusal(code_time(loud_panel(), dates), "numbers")
})

test_that("durations are converted to the panel's units", {
  panel <- loud_panel(changed_survey(wave = as.difftime(wave, units = "weeks")))
  expect_identical(code_time(panel, as.difftime(14, units = "days")), 2)
})

test_that("ambiguous, impossible and infinite times are refused", {
  unclear <- c("2020-123", "2020-25", "2020 1112", "2020Q5", "Jan 20", "2020-01-05 10:00 PM")
  expect_all(is.na(parse_dates(unclear)$start))
  expect_refusal(loud_panel(changed_survey(wave = paste0("01/0", wave, "/2020"))), "as.Date")
  expect_refusal(loud_panel(changed_survey(wave = paste0("2021-02-", 26 + wave))), "2021-02-29")
  expect_refusal(loud_panel(changed_survey(wave = replace(wave, 2, Inf))), "wave", "row 2")
})

test_that("a month or a quarter with its year is its first day", {
  days <- as.Date(c("2019-07-01", "2019-10-01", "2020-01-01"))
  panel <- loud_panel(changed_survey(wave = days[wave]))
  forms <- list(
    c("2019-07", "2019-10", "2020-01"), c("2019/7", "2019/10", "2020/1"),
    c("2019m7", "2019M10", "2020M01"), c("Jul 2019", "October 2019", "jan-2020"),
    c("07/2019", "10/2019", "1/2020"), c("2019 Jul", "Oct2019", "Jan. 2020"),
    c("2019Q3", "2019-Q4", "Q1 2020"), c("01jul2019", "October 1st, 2019", "Jan1 2020"),
    c("2019.07.01", "2019-Oct-01", "2020-01-01T00:00:00+09:00")
  )
  for (x in forms) expect_identical(loud_panel(changed_survey(wave = x[wave]))$time, panel$time)
  expect_identical(code_time(panel, "2019-10"), panel$time[2])
  spans <- c("2011-12", "2013-14", "2015-16")
  expect_refusal(loud_panel(changed_survey(wave = spans[wave])), "2013-14", "spans of years")
  expect_warning(loud_panel(changed_survey(wave = paste0(2008 + wave, "-", 9 + wave))), "spans")
})

test_that("each kind of unreadable time is told its own remedy", {
  times <- list(
    "Keep only their numbers" = paste("Wave", 1:3), "no such month" = paste0("2019-", 11:13),
    "year in full" = c("Jan-19", "Feb-19", "Mar-19"), "midpoint" = c("18-24", "25-34", "35+"),
    "number them" = c("baseline", "midline", "endline"),
    "same form" = c("2019-01", "2019-02", 2020),
    "These are names" = c("Spring 2019", "Fall 2019", "Spring 2020"), weeks = paste0("2019-W", 1:3)
  )
  for (remedy in names(times)) {
    expect_refusal(loud_panel(changed_survey(wave = times[[remedy]][wave])), remedy)
  }
})

test_that("dates written as numbers get a message with the code that converts them", {
  months <- c(202307, 202310, 202401)
  days <- 100 * months + 1
  packed <- list(
    months, months / 100, days, 1e6 * days + 93000, c(20233, 20234, 20241), c(72023, 102023, 12024)
  )
  for (x in packed) {
    said <- expect_message(loud_panel(changed_survey(wave = x[wave])), "looks like dates")
    code <- sub(".*`(.*)`.*", "\\1", conditionMessage(said))
    expect_identical(eval(str2lang(code)), as.Date(c("2023-07-01", "2023-10-01", "2024-01-01")))
  }
  for (x in list(2001:2003, c(2001, 2001.5, 2002), c(200000, 200050, 200100))) {
    expect_silent(loud_panel(changed_survey(wave = x[wave])))
  }
})

test_that("a time far from all the others is pointed out, and a late wave is not", {
  days <- as.Date("2019-01-15") + 1:180
  expect_warning(
    loud_panel(changed_survey(wave = replace(days, 7, as.Date("1919-01-15")))),
    "1919-01-15.*row\\s+7", class = "mixedsurvey_warning_far_time"
  )
  expect_warning(loud_panel(changed_survey(wave = replace(wave + 20, c(4, 8), 212))), "212")
  expect_silent(loud_panel(changed_survey(wave = c(0, 1, 104)[wave])))
  expect_silent(loud_panel(changed_survey(wave = days)))
})

test_that("a span takes in the whole of its last day, month, quarter or year, and no more", {
  moments <- as.POSIXct(tz = "Pacific/Auckland", c(
    "2018-12-31 23:59:59", "2019-01-01 00:00:00", "2019-06-15 10:00:00", "2019-06-15 23:59:59",
    "2019-06-16 00:00:00", "2019-06-30 23:59:59", "2019-07-01 00:00:00", "2019-12-31 23:59:59",
    "2020-01-01 00:00:00"
  ))
  for (x in list(moments, as.Date(format(moments)))) {
    times <- read_times(x, "when")
    within <- function(over) {
      limits <- span_limits(list(time_name = "when", time_scale = times$scale), over)
      which(limits[1] <= times$values & times$values <= limits[2])
    }
    expect_identical(within(as.Date(c("2019-01-01", "2019-06-15"))), 2:4)
    expect_identical(within(c("2019", "15 June 2019")), 2:4)
    expect_identical(within(c("2019-06", "Jun 2019")), 3:6)
    expect_identical(within(c("2019Q1", "2019Q2")), 2:6)
    expect_identical(within(c(2019, 2019)), 2:8)
    expect_identical(within(c(-Inf, 2019)), 1:8)
    expect_identical(within(c(2019.4, 2019.9)), 3:7)
    expect_identical(within(as.POSIXlt(moments[c(2, 3)])), if (inherits(x, "Date")) 2:4 else 2:3)
  }
  expect_identical(span_limits(loud_panel(), c(2019, Inf)), c(2019, Inf))
})
