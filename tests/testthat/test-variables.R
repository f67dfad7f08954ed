test_that("nominal levels are variables, and ordinal levels are shares", {
  panel <- literal_panel()
  levels <- c("party:a", "party:b {x}", "party:c%")
  expect_equal(variable_table(panel)$variable, c("works", levels, "health"))
  expect_equal(marginal_table(panel)$variable, c("works", levels, "health:poor", "health:good"))
})

pair_names <- function(...) {
  do.call(paste, lapply(pair_variables(literal_panel(), ...), `[[`, "variable"))
}

test_that("pairs join different outcomes, in the order of the outcomes", {
  levels <- c("party:a", "party:b {x}", "party:c%")
  expect_equal(pair_names(), c(paste("works", c(levels, "health")), paste(levels, "health")))
})

test_that("pairs are chosen by outcome or level, in either order unless lagged", {
  expect_equal(pair_names(c("health", "works")), "works health")
  expect_equal(pair_names(list(c("health", "party:a"))), "party:a health")
  expect_equal(pair_names(list(c("health", "works")), lagged = TRUE), "health works")
  expect_equal(pair_names("works", lagged = TRUE), "works works")
  expect_error(pair_names("works"), "no pair", class = "mixedsurvey_error_argument")
  expect_error(pair_names(c("works", "{pay}")), "pay", class = "mixedsurvey_error_unknown_column")
  expect_error(pair_names(list("works")), class = "mixedsurvey_error_argument")
})
