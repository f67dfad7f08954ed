test_that("spaces and invisible marks go, in any declared encoding", {
  latin <- iconv(" caf\u00e9  noir", "UTF-8", "latin1")
  expect_identical(squish(c(latin, "\ufeffa\u00a0\t", NA)), c("caf\u00e9 noir", "a", NA))
  expect_identical(squish(rawToChar(as.raw(c(0x61, 0xff)))), NA_character_)
})

test_that("only plain numbers are numbers", {
  expect_identical(parse_numbers(c("1e3", "-.5", "\u22122", "+3.")), c(1000, -0.5, -2, 3))
  expect_all(is.na(parse_numbers(c("0x1A", "1,5", "1 000", "5%", "", NA))))
})

test_that("whole numbers are written in full", {
  expect_identical(number_text(c(1e5, 0.25, NA, -0)), c("100000", "0.25", NA, "0"))
  expect_identical(name_some("row", 1:7), "rows 1, 2, 3, 4, 5 and 2 more")
})
