test_that("a figure uses the data's variable and value labels", {
  x <- labelled_direct(by = "sex")
  expect_drawn(plot(x), "In work \u00d7 Hourly wage", "Age in years", "Sex", "Women", "Men")
  expect_drawn(plot(x, labels = FALSE), "works \u00d7 wage", "age", "sex")
})

test_that("the user's labels come first, by column or by value", {
  x <- labelled_direct(by = "sex")
  expect_drawn(
    plot(x, labels = c(wage = "Pay", Men = "Male", absent = "Unused")),
    "In work \u00d7 Pay", "Women", "Male"
  )
  expect_drawn(
    plot(x, labels = list(sex = c("Gender", Women = "Female"), age = "Age")),
    "Gender", "Female", "Men", "Age"
  )
  expect_error(plot(x, labels = c("Pay", "Work")), class = "mixedsurvey_error_argument")
})

test_that("levels, contrasts and lags are labelled", {
  words <- list(party = c("Party", a = "Left"), f = "Women", m = "Men")
  x <- labelled_direct(outcomes = c(works = "binary", party = "nominal"))
  expect_drawn(plot(x, labels = words), "In work \u00d7 Party: Left")
  expect_drawn(plot(differences(observed_result()), labels = words), "Men - Women")
  expect_drawn(plot(labelled_direct(lag = 1)), "In work (earlier) \u00d7 In work")
})

test_that("variables and groups with one label stay apart", {
  figure <- plot(labelled_direct(by = "sex"), labels = c(works = "A", wage = "A", Men = "Women"))
  expect_drawn(figure, "A (works) \u00d7 A (wage)")
  expect_length(unique(layer_rows(figure, "GeomPoint")[[1]]$colour), 2)
})

test_that("long labels break after the outcome, and keep their level when cut", {
  expect_equal(wrap_labels(c("a: b", "party: green left"), 12), c("a: b", "party:\ngreen left"))
  expect_match(wrap_labels(paste0(strrep("word ", 20), "end: Left"), 12), "[.]{3}\nLeft$")
})
