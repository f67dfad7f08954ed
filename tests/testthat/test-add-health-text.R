# The panel after each file's lines pass through `change`, and are saved with these settings.
read_resaved <- function(change = identity, ending = "\n", encoding = "UTF-8", mark = "") {
  folder <- write_add_health("tsv")
  for (file in list.files(folder, recursive = TRUE, full.names = TRUE)) {
    text <- paste0(mark, paste(change(readLines(file)), collapse = ending))
    writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  }
  read_invented(folder)
}

test_that("text files give one panel however they were saved", {
  panel <- read_resaved()
  expect_identical(read_resaved(ending = "\r\n", mark = "\ufeff"), panel)
  expect_identical(read_resaved(ending = "\r"), panel)
  expect_identical(read_resaved(encoding = "UTF-16LE", mark = "\ufeff"), panel)
  expect_identical(read_resaved(encoding = "UTF-16BE"), panel)
  expect_identical(read_resaved(function(x) c("Donn\u00e9es", "", x), encoding = "latin1"), panel)
  expect_identical(read_resaved(function(x) chartr("\t", ",", x)), panel)
  expect_identical(read_resaved(function(x) c("sep=;", chartr("\t.", ";,", x))), panel)
  expect_identical(read_resaved(function(x) paste0("\"", gsub("\t", "\"\t\"", x), "\"")), panel)
  expect_identical(read_resaved(function(x) gsub("\t", " \t\u00a0", x)), panel)
  expect_identical(read_resaved(function(x) c(x[1], "", paste0(x[-1], "\t"), "\t\t\t")), panel)
})

test_that("records that are cut short or shifted are refused with their line", {
  expect_error(read_resaved(function(x) c(x, "90000009\t1")), "line\\s+10")
  expect_error(read_resaved(function(x) replace(x, 3, paste0("1\t", x[3]))), "line\\s+3")
})

test_that("a comma is a decimal mark only where it cannot be a grouping mark", {
  expect_identical(point_decimals(c("1,25", "1,250")), c("1.25", "1.250"))
  expect_identical(point_decimals(c("980", "1,250")), c("980", "1,250"))
})
