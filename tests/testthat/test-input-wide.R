wide_survey <- function(name, long = tidy_survey(), varying = names(tidy_types)) {
  wide <- tidy_people(long)
  wide <- wide[setdiff(names(wide), varying)]
  for (wave in 1:3) wide[name(varying, wave)] <- long[long$wave == wave, varying]
  wide
}

# Runs the call as it is printed in the refusal.
pivot_as_told <- function(data, ...) {
  error <- expect_error(loud_panel(data, ...), "wide", class = "mixedsurvey_error_column")
  eval(str2lang(sub("^.*(tidyr::pivot_longer)", "\\1", conditionMessage(error))))
}

test_that("the printed call makes a wide table long, however its waves are named", {
  skip_if_not_installed("tidyr")
  namings <- list(
    function(x, k) paste0(x, ".", k), function(x, k) paste0(x, k),
    function(x, k) paste0(x, "_w", k),
    function(x, k) paste0(x, " wave ", k), function(x, k) paste0("r", k, x),
    function(x, k) paste0("W", k, "_", x), function(x, k) paste0(letters[k], "_", x),
    function(x, k) paste0(x, ifelse(x == "job", "_t", "."), k),
    function(x, k) paste0(x, "_", c("pre", "mid", "post")[k]),
    function(x, k) paste0(c("before", "during", "after")[k], ".", x)
  )
  for (name in namings) {
    long <- pivot_as_told(cbind(wide_survey(name), bmi_z1 = 0))
    expect_identical(panel_content(quiet_panel(long)), panel_content(quiet_panel()))
  }
})

test_that("wide times and weights are made long too, and outcomes may be named by wave", {
  skip_if_not_installed("tidyr")
  name <- function(x, k) paste0(x, "_", k)
  long <- changed_survey(age = 20 + 2 * wave)
  wide <- wide_survey(name, long, c(names(tidy_types), "age", "weight"))
  made <- pivot_as_told(wide, time = "age", weights = ~weight)
  expect_equal(as.data.frame(made)[c("age", "weight", "wave")], long[c("age", "weight", "wave")])
  expect_identical(pivot_as_told(wide, c("bmi_1", "bmi_2", "bmi_3"))$bmi, long$bmi)
  expect_refusal(loud_panel(cbind(wide_survey(name), age = 20), time = "age"), "time is \"wave\"")
})

test_that("waves named by month stay months, and stacked answers get their own call", {
  skip_if_not_installed("tidyr")
  made <- pivot_as_told(wide_survey(function(x, k) paste0(x, "_2019_0", k^2)))
  expect_identical(unique(made$wave), c("2019_01", "2019_04", "2019_09"))
  data <- tidyr::pivot_longer(tidy_survey(), c("drinks", "bmi"))
  error <- expect_error(loud_panel(data), "row for each answer")
  made <- eval(str2lang(error$code))
  expect_identical(panel_content(quiet_panel(made)), panel_content(quiet_panel()))
})

test_that("a misspelt column is not taken for a wide table", {
  expect_refusal(loud_panel(changed_survey(bmi = NULL, bmi1 = 1)), "Did you mean")
})
