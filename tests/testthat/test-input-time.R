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
  expect_refusal(loud_panel(changed_survey(wave = paste0("01/0", wave, "/2020"))), "as.Date")
  expect_refusal(loud_panel(changed_survey(wave = paste0("2021-02-", 26 + wave))), "2021-02-29")
  expect_refusal(loud_panel(changed_survey(wave = replace(wave, 2, Inf))), "wave", "row 2")
})
