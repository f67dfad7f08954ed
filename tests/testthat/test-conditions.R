test_that("conditions carry the package's classes after their own", {
  error <- expect_error(abort_input("Stop.", "special"), class = "mixedsurvey_error")
  expect_s3_class(error, "special")
  expect_warning(warn_input("Careful."), class = "mixedsurvey_warning")
  expect_message(inform_input("Note."), class = "mixedsurvey_message")
})

test_that("interpolated names are printed and never evaluated", {
  name <- "{stop('evaluated')} 5%s"
  error <- expect_error(abort_input(c("Bad {name}.", i = "{name}")), class = "mixedsurvey_error")
  expect_match(conditionMessage(error), name, fixed = TRUE)
})
