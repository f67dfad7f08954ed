test_that("srvyr's designs are read as survey's", {
  skip_if_not_installed("tibble")
  for (design in survey_designs()[c("calibrated", "jackknife", "two_phase")]) {
    # As srvyr builds them: further classes, a tibble at the top, and the names of the variables.
    wrapped <- structure(
      design, class = c("grouped_svy", "tbl_svy", class(design)),
      survey_vars = list(ids = list(quote(school)))
    )
    wrapped$variables <- tibble::as_tibble(stats::model.frame(design))
    wrapped$call <- "called via srvyr"
    read <- function(design) quiet_panel(design = design)
    expect_identical(read(wrapped), read(design))
  }
})

test_that("a database-backed design is loaded, or refused with the remedy", {
  skip_if_not_installed("RSQLite")
  file <- withr::local_tempfile()
  data <- tidy_survey()
  replicates <- data$weight * (1 + outer(data$school, 1:5, function(x, y) sin(x * y)) / 2)
  data <- cbind(data, stats::setNames(as.data.frame(replicates), paste0("rep", 1:5)))
  connection <- DBI::dbConnect(RSQLite::SQLite(), file)
  DBI::dbWriteTable(connection, "interviews", data)
  DBI::dbDisconnect(connection)
  builders <- list(
    function(...) survey::svydesign(~school, weights = ~weight, ...),
    function(...) {
      survey::svrepdesign(weights = ~weight, repweights = "rep[1-5]", type = "bootstrap", ...)
    }
  )
  for (build in builders) {
    design <- build(data = "interviews", dbtype = "SQLite", dbname = file)
    panel <- quiet_panel(subset(subset(design, income > 27), school > 1))
    expect_false(holds_live_parts(panel))
    expect_survey_covariance(panel, subset(build(data = data), income > 27 & school > 1))
    expect_refusal(loud_panel(stats::update(design, bmi = log(bmi))), "bmi", "data frame")
    close(design)
    expect_refusal(loud_panel(design), "open(design)")
  }
})

test_that("what is not a usable design is refused", {
  expect_refusal(loud_panel(design = tidy_people()), "svydesign")
  people <- changed_survey(weight = replace(weight, 2, -3), data = tidy_people())
  design <- survey::svydesign(~1, weights = ~weight, data = people)
  expect_refusal(loud_panel(design = design), "99992")
  design <- survey::svydesign(~1, weights = ~weight, data = tidy_people()[-1])
  expect_refusal(loud_panel(design = design), "\"id\"", "the design lacks")
})
