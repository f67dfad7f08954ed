# The rows of the data that a condition on `x` selects, with `x` as a covariate and as an outcome,
# must be those that `expected` selects on the column itself.
expect_selects <- function(x, type, condition, expected) {
  expected <- if (missing(expected)) substitute(condition) else substitute(expected)
  data <- tidy_survey()
  data$x <- take_elements(x, rep(rep_len(seq_along(x), 60), each = 3))
  wanted <- which(eval(expected, data, parent.frame()))
  expect_true(length(wanted) %in% 1:179)
  rule <- rlang::new_quosure(substitute(condition), parent.frame())
  for (panel in suppressWarnings(list(
    quiet_panel(data, c(bmi = "continuous"), covariates = c(x = type)),
    quiet_panel(data, c(x = type), covariates = NULL)
  ))) {
    met <- meets_condition(subset_condition(panel, rule), interview_values(panel, "x"))
    expect_identical(sort(panel$row[met]), wanted, label = rlang::as_label(rule))
  }
}

test_that("labelled columns are compared by code, or by label", {
  skip_if_not_installed("haven")
  sex <- haven::labelled(c(1, 2), c(male = 1, female = 2))
  expect_selects(sex, "binary", x != 1)
  expect_selects(sex, "binary", x == "Female", x == 2)
  expect_selects(sex, "binary", haven::as_factor(x) == "male")
  expect_selects(haven::labelled(1:2, c(Yes = 1L, No = 2L)), "binary", x == 1)
  grade <- haven::labelled(c(30, 10, 20, 45), c(low = 10, high = 45))
  for (type in c("nominal", "ordinal", "continuous")) {
    expect_selects(grade, type, x >= 20)
    expect_selects(grade, type, x %in% c(10, 30))
    expect_selects(grade, type, x < "high", x < 45)
  }
  letter <- haven::labelled(c("f", "m", "x"), c(Female = "f", Male = "m"))
  expect_selects(letter, "nominal", x != "m")
  expect_selects(letter, "nominal", x == "Male", x == "m")
  expect_refusal(expect_selects(sex, "binary", x != "man", x == 1), "no label", "female")
})

test_that("dates and date-times are compared as such", {
  born <- as.Date("1989-12-29") + 0:9
  expect_selects(born, "continuous", x < as.Date("1990-01-01"))
  expect_selects(born, "continuous", x <= "1990-01-01")
  expect_selects(born, "continuous", x == as.Date("1990-01-03"))
  expect_selects(born, "continuous", format(x, "%Y") == "1990")
  expect_selects(born, "continuous", as.Date("1990-01-10") - x > 7)
  expect_selects(born, "continuous", x > stats::median(x))
  expect_selects(born[1:2], "binary", x > "1989-12-29")
  # These span the hour that repeats when the clocks go back.
  seen <- as.POSIXct("2021-11-07 00:10:00", "America/New_York") + 1800.5 * 0:9
  expect_selects(seen, "continuous", x >= seen[5])
  withr::local_timezone("UTC")
  expect_selects(seen, "continuous", x < "2021-11-07 07:00", x < seen[7])
  expect_selects(seen, "continuous", x < as.POSIXct("2021-11-07 08:00", "UTC"), x < seen[8] + 1000)
  waited <- as.difftime(1:10, units = "weeks")
  expect_selects(waited, "continuous", x > as.difftime(20, units = "days"))
})

test_that("categories keep the user's values and order", {
  expect_selects(c(1, 2), "binary", x == 2)
  expect_selects(c(TRUE, FALSE), "binary", !x)
  expect_selects(c(2, 10, 0.5), "nominal", x > 1)
  expect_selects(factor(c("Yes", "No"), c("Yes", "No")), "binary", as.integer(x) == 1)
  expect_selects(ordered(c("low", "high", "fair"), c("low", "fair", "good", "high")), "ordinal",
                 x < "good")
  expect_selects(factor(0:1), "binary", as.numeric(x) == 1)
  expect_selects(factor(1:3, 3:1), "nominal", as.integer(x) == 1 | x == 2)
  expect_selects(factor(c(5, 10, 20)), "ordinal", x > 5, x != 5)
  expect_selects(c("10", "11", "20"), "nominal", startsWith(x, "1"))
  expect_selects(c("01", "02", "10"), "nominal", x != "01")
  expect_selects(c("north", "south", "east"), "nominal", grepl("th$", x))
  expect_selects(c("North", "North", "north ", "south"), "binary", x == "north ", x != "south")
})

test_that("conditions work on a fit of format 1", {
  panel <- readRDS(test_path("fixtures", "format-1.rds"))[[1]]$fit$panel
  name <- names(panel$covariates)[1]
  value <- as.character(panel$data[[name]][panel$row[1]])
  condition <- subset_condition(panel, rlang::quo(.data[[name]] == value))
  expect_identical(
    meets_condition(condition, interview_values(panel, name)),
    panel$data[[name]][panel$row] %in% value
  )
  expect_all(applicability(panel))
  expect_identical(interview_weights(panel), panel$weights[panel$person])
})
