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
  expect_true(all(is.na(wave$identity)))
})

test_that("a refused or unknown wave I partner makes the counts missing", {
  tables <- invented_add_health()
  items <- c("H1RI20_2", "H1RI21O2", "H1RI24A3", "H1RX20_1", "H1NR15_2", "H1NR44")
  tables$DS0001[grep("^H1(RI|RX|NR15|NR44)", names(tables$DS0001))] <- 7
  for (k in 1:6) tables$DS0001[k, items[k]] <- c(6, 8, 9)[k %% 3 + 1]
  expect_identical(invented_wave(1, tables)$partners_same, c(rep(NA, 6), 0L))
})

test_that("wave III counts the sexual relationships", {
  wave <- invented_wave(3)
  expect_identical(wave$age[1:3], c(21L, 23L, 19L))
  expect_identical(wave$partners_opposite, c(2L, 1L, 0L, NA, NA, NA, 0L))
  expect_identical(wave$partners_same, c(0L, 1L, 0L, NA, NA, NA, 0L))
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
