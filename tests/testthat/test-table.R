expect_plain <- function(x) {
  expect_s3_class(x, "data.frame", exact = TRUE)
  expect_setequal(names(attributes(x)), c("names", "row.names", "class"))
}

test_that("a table that loses its keys is a plain data frame", {
  x <- literal_result()
  expect_plain(x[c("time", "estimate")])
  expect_plain(as.data.frame(x))
  expect_plain(stats::setNames(x, toupper(names(x))))
  expect_identical(x[, "estimate"], x$estimate)
})

test_that("bound or merged tables are right, or plain", {
  x <- literal_result()
  expect_identical(stored_rows(rbind(x[5:6, ], x[1, ])), c(5L, 6L, 1L))
  expect_plain(rbind(x, literal_result(level = 0.5)))
  expect_plain(rbind(x, literal_result(seed = 2)))
  expect_plain(merge(x, data.frame(time = 20, wave = 1)))
  direct <- direct_associations(typed_fit())
  expect_plain(rbind(direct, direct_associations(typed_fit(), subset = sex == "f")))
})

test_that("dplyr's verbs keep a result only while its values are its own", {
  skip_if_not_installed("dplyr")
  x <- literal_result()
  expect_identical(stored_rows(dplyr::mutate(dplyr::slice(x, 3:2), wide = upper - lower)), 3:2)
  expect_s3_class(dplyr::mutate(x, sex = toupper(sex)), "mixedsurvey_associations")
  expect_plain(dplyr::mutate(x, estimate = 100 * estimate))
  expect_plain(dplyr::bind_rows(x, literal_result(seed = 2)))
  expect_plain(dplyr::rename(x, age = time))
  expect_plain(dplyr::select(x, estimate))
  expect_plain(dplyr::count(x, sex))
})
