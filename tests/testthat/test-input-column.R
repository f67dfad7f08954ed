test_that("spellings merge under the commonest, and that is reported", {
  data <- changed_survey(job = replace(job, job == "full" & wave == 1, "FULL"))
  expect_message(panel <- loud_panel(data), "FULL", class = "mixedsurvey_message_spelling")
  expect_identical(panel$outcomes$job$levels, c("full", "none", "part"))
  genotypes <- c("aa", "Aa", "AA")
  expect_identical(read_column(ordered(genotypes, genotypes), "x")$label, genotypes)
})

test_that("words for missing are reported, and blanks are missing", {
  expect_message(column <- read_column(c("1", " ", "N/A", ".", "2.0"), "x"), "rows 3, 4")
  expect_identical(column_numbers(column), c(1, NA, NA, NA, 2))
})

test_that("a code matches a number, its text or its label", {
  skip_if_not_installed("haven")
  x <- haven::labelled(c(1, 8, 9), c(Unsure = 8))
  expect_identical(read_column(x, "x", codes = list("unsure", "9"))$index, c(1L, NA, NA))
  expect_identical(read_column(c("a", " -9.0"), "x", codes = list(-9))$index, c(1L, NA))
})

test_that("text among numbers is refused with its rows and the remedy", {
  expect_refusal(loud_panel(changed_survey(bmi = replace(bmi, 7, "ten"))), "ten", "row 7", "codes")
  expect_refusal(loud_panel(changed_survey(bmi = chartr(".", ",", bmi))), "bmi", "read.csv2")
  expect_refusal(loud_panel(changed_survey(bmi = replace(bmi, 9, -Inf))), "bmi", "row 9", "-Inf")
  garbled <- rawToChar(as.raw(c(0x63, 0xe9)))
  expect_refusal(loud_panel(changed_survey(job = replace(job, 4, garbled))), "row 4", "Encoding")
})
