test_that("every format gives the same panel", {
  panel <- read_invented(write_add_health("tsv"))
  expect_identical(read_invented(write_add_health("rda")), panel)
  skip_if_not_installed("haven")
  expect_identical(read_invented(write_add_health("dta")), panel)
  expect_identical(read_invented(write_add_health("sav")), panel)
})

test_that("the panel has the weighted people, in the simulated cohort's layout", {
  expect_message(panel <- read_add_health(write_add_health("tsv")), "7 of 8")
  expect_identical(panel$wave, c(rep(c(1L, 3L, 4L), 6), 1L, 3L))
  expect_identical(unique(panel$id), as.character(90000001:90000007))
  expect_identical(unique(panel$weight), c(1250.5, 980.25, 3010.125, 77, 4100.75, 2000, 1500))
  cohort <- simulate_cohort(300, seed = 1, truth = FALSE)$data
  expect_identical(lapply(panel, levels), lapply(cohort, levels))
})

test_that("another weight can be chosen", {
  tables <- invented_add_health()
  tables$DS0031$GSWGT4_2 <- 1:8
  panel <- read_invented(write_add_health("tsv", tables), weight = "gswgt4_2")
  expect_equal(unique(panel$weight), 1:8)
})

test_that("each interview can have its own wave's weight", {
  tables <- invented_add_health()
  schools <- tables$DS0031[c("AID", "CLUSTER2")]
  tables$DS0004 <- cbind(schools, GSWGT1 = c(NA, 12:18))
  tables$DS0021 <- cbind(schools, GSWGT3 = 1, GSWGT3_2 = c(31, 0, 33:38))[8:1, ]
  tables$DS0031$GSWGT4_2 <- 41:48
  folder <- write_add_health("tsv", tables)
  expect_message(panel <- read_add_health(folder, "cross-sectional"), "2 interviews")
  expect_equal(panel$weight, 10 * panel$wave + as.numeric(panel$id) - 9e7)
  expect_identical(panel$wave[1:5], c(3L, 4L, 1L, 4L, 1L))
  expect_equal(panel$school, schools$CLUSTER2[match(panel$id, schools$AID)])
  expect_identical(read_invented(folder, c("gswgt1", "gswgt3_2", "gswgt4_2")), panel)
  expect_error(read_add_health(write_add_health("tsv"), "cross-sectional"), "DS0004")
  expect_error(read_add_health(folder, c("GSWGT1", "GSWGT3")), class = "mixedsurvey_error")
})

test_that("a bad path, or files of different downloads, are reported", {
  expect_error(read_add_health(tempfile()), "21600", class = "mixedsurvey_error_file")
  expect_error(read_add_health(1), class = "mixedsurvey_error_file")
  tables <- invented_add_health()
  tables$DS0001 <- tables$DS0001[-2, ]
  expect_warning(read_invented(write_add_health("tsv", tables)), "90000002")
  tables$DS0031$AID <- 1:8
  expect_error(read_invented(write_add_health("tsv", tables)), "positive weight")
})
