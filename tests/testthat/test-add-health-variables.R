invented_wave <- function(wave, tables = invented_add_health()) {
  panel <- read_invented(write_add_health("tsv", tables))
  panel[panel$wave == wave, ]
}

test_that("covariates follow the codebook", {
  people <- invented_wave(1)
  expect_identical(as.integer(people$sex), c(1L, 2L, 2L, 1L, 2L, 1L, 2L))
  expect_identical(
    as.character(people$race), c("white", "hispanic", "black", "asian", "other", NA, NA)
  )
  expect_identical(as.integer(people$parent_educ), c(1L, 4L, 3L, 2L, 1L, NA, NA))
})

test_that("wave I has ages, attractions by own sex, and recent partners", {
  wave <- invented_wave(1)
  expect_identical(wave$age, c(15L, 15L, 13L, 16L, 16L, 16L, 16L))
  expect_identical(wave$attracted_opposite, c(1L, 1L, 1L, NA, NA, NA, NA))
  expect_identical(wave$attracted_same, c(0L, 0L, 1L, NA, NA, NA, NA))
  expect_identical(wave$partners_opposite, c(2L, 5L, 0L, NA, NA, NA, 0L))
  expect_identical(wave$partners_same, c(1L, 0L, 0L, NA, NA, NA, 1L))
  expect_all(is.na(wave$identity))
})

test_that("a refused or unknown wave I partner makes the counts missing", {
  tables <- invented_add_health()
  items <- c("H1RI20_2", "H1RI21O2", "H1RI24A3", "H1RX20_1", "H1NR15_2", "H1NR44")
  tables$DS0001[grep("^H1(RI|RX|NR15|NR44)", names(tables$DS0001))] <- 7
  for (k in 1:6) tables$DS0001[k, items[k]] <- c(6, 8, 9)[k %% 3 + 1]
  expect_identical(invented_wave(1, tables)$partners_same, c(rep(NA, 6), 0L))
})

test_that("a refused gate or a blank card is never zero partners, in any format", {
  tables <- invented_add_health()
  first <- tables$DS0001
  first[grep("^H1(RI|RX|NR15|NR44)", names(first))] <- 7
  first$H1RR1 <- c(6, 0, 8, 9, 1, 1, 0, 0)
  first$RR_FLAG <- c(0, 0, 1, 1, 0, 0, 0, 0)
  first$H1NR5 <- c(0, 8, 0, 0, 0, 0, 0, 0)
  first$H1RI20_1[c(3, 5, 6)] <- c(1, 1, 2)
  first$H1RI21O1[c(3, 5, 6)] <- c(1, NA, NA)
  first$H1RI24A1[6] <- 1
  tables$DS0001 <- first
  for (format in c("tsv", "rda")) {
    panel <- read_invented(write_add_health(format, tables))
    expect_identical(panel$partners_opposite[panel$wave == 1], c(NA, NA, 1L, NA, NA, 1L, 0L))
  }
})

test_that("a wave I file without the gates is read with a message", {
  tables <- invented_add_health()
  tables$DS0001[c("H1RR1", "RR_FLAG", "H1NR5")] <- NULL
  tables$DS0031$GSWGT134 <- 1
  expect_message(panel <- read_add_health(write_add_health("tsv", tables)), "H1NR5")
  expect_identical(panel$partners_opposite[panel$wave == 1][1:3], c(2L, 5L, 0L))
})

test_that("wave III counts the sexual relationships, unless one is unknown", {
  wave <- invented_wave(3)
  expect_identical(wave$age[1:3], c(21L, 23L, 19L))
  expect_identical(wave$partners_opposite, c(2L, 1L, 0L, NA, NA, NA, NA))
  expect_identical(wave$partners_same, c(0L, 1L, 0L, NA, NA, NA, NA))
  expect_identical(
    as.character(wave$identity),
    c("heterosexual", "bisexual", "mostly_heterosexual", NA, NA, NA, "mostly_homosexual")
  )
})

test_that("wave IV takes the counts as asked", {
  wave <- invented_wave(4)
  expect_identical(wave$age[1:3], c(28L, 29L, 26L))
  expect_identical(wave$partners_opposite, c(7L, 12L, NA, NA, 97L, 3L))
  expect_identical(wave$partners_same, c(0L, 2L, 0L, NA, NA, 0L))
  expect_identical(wave$attracted_same, c(0L, 1L, 0L, NA, NA, 0L))
  expect_identical(as.character(wave$identity[2]), "homosexual")
})
