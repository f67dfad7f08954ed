test_that("ids match across numbers and text, but distinct ids never merge", {
  expect_identical(match_ids(c("7", "100000", NA), c("1e+05", NA, "007")), c(3L, 1L, NA))
  expect_identical(match_ids("7", c("07", "7")), 2L)
  expect_identical(match_ids("12345678901234567891", "12345678901234567890"), NA_integer_)
})

test_that("ids that may be misspelt or rounded are reported", {
  data <- changed_survey(id = replace(paste0("p", id), 1, "P99991"))
  expect_warning(panel <- loud_panel(data), "P99991")
  expect_length(panel$ids, 61)
  expect_refusal(loud_panel(changed_survey(id = id * 1e14)), "as text")
})

test_that("64-bit ids are exact", {
  skip_if_not_installed("bit64")
  data <- changed_survey(id = bit64::as.integer64(paste0("1234567890123", number_text(id + 1e5))))
  expect_identical(loud_panel(data)$ids, unique(data$id))
})
