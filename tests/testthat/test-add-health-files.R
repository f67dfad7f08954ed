test_that("files are found by their columns, in any case, among other files", {
  tables <- lapply(invented_add_health(), function(x) stats::setNames(x, tolower(names(x))))
  names(tables) <- paste0("{x} %s", 5:1)
  tables$other <- data.frame(AID = 1:2, CLUSTER2 = 1, GSWGT1 = 3)
  folder <- write_add_health("tsv", tables)
  writeLines("Terms of use", file.path(folder, "terms.txt"))
  writeLines("not a data file", file.path(folder, "broken.dta"))
  file.create(file.path(folder, "empty.tsv"))
  expect_identical(read_invented(folder), read_invented(write_add_health("tsv")))
})

test_that("a missing file or column is named, with where to get it", {
  tables <- invented_add_health()
  tables$DS0009 <- NULL
  tables$DS0022$H4SE31 <- NULL
  error <- expect_error(
    read_add_health(write_add_health("rda", tables)), class = "mixedsurvey_error_file"
  )
  for (word in c("DS0009", "21600-0022-Data.rda", "H4SE31", "icpsr.umich.edu")) {
    expect_match(conditionMessage(error), word, fixed = TRUE)
  }
  expect_error(read_add_health(withr::local_tempdir()), "DS0001")
})

test_that("an unreadable file is named when it is needed", {
  folder <- write_add_health("rda")
  writeLines("cut", file.path(folder, "DS0008", "21600-0008-Data.rda"))
  expect_error(read_add_health(folder), "21600-0008-Data.rda", class = "mixedsurvey_error_file")
})

test_that("labels without codes, and repeated or missing ids, are refused", {
  refused <- function(column, value, pattern) {
    tables <- invented_add_health()
    tables$DS0001[2, column] <- value
    expect_error(read_add_health(write_add_health("tsv", tables)), pattern)
  }
  refused("BIO_SEX", "Female", "BIO_SEX")
  refused("AID", "90000001", "90000001")
  refused("AID", NA, "AID")
})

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
  expect_identical(read_resaved(function(x) c("Donn\u00e9es", "", x), encoding = "latin1"), panel)
  expect_identical(read_resaved(function(x) chartr("\t", ",", x)), panel)
  expect_identical(read_resaved(function(x) c("sep=;", chartr("\t", ";", x))), panel)
  expect_identical(read_resaved(function(x) paste0("\"", gsub("\t", "\"\t\"", x), "\"")), panel)
  expect_identical(read_resaved(function(x) gsub("\t", " \t\u00a0", x)), panel)
})

test_that("text that would be misread is refused with its cause", {
  expect_refusal(read_resaved(function(x) c(x, "90000009\t1")), "as many fields", "90000009")
  expect_refusal(read_resaved(function(x) replace(x, 3, paste0("1\t", x[3]))), "as many fields")
  expect_refusal(read_resaved(function(x) c(x[1], paste0(x[-1], "\t"))), "as many fields")
  expect_refusal(read_resaved(encoding = "UTF-16LE", mark = "\ufeff"), "UTF-16")
  expect_refusal(read_resaved(function(x) chartr("\t.", ";,", x)), "GSWGT134", "decimal point")
  spaced <- function(x) c(x[1], gsub("\t", "\t\u00a0", x[-1]))
  expect_refusal(read_resaved(spaced, encoding = "latin1"), "unknown encoding")
})
