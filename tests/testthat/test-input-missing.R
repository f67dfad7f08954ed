flagged <- function(x, type = "continuous") {
  values <- sort(unique(x))
  values[likely_number_codes(values, tabulate(match(x, values)), type)]
}

test_that("codes far from the other values, or far commoner than them, are flagged", {
  expect_equal(flagged(c(0:12, 98, 999)), c(98, 999))
  expect_equal(flagged(c(0:150, rep(99, 30))), 99)
  expect_equal(flagged(c(1:5, 8, 9), "ordinal"), c(8, 9))
  expect_equal(flagged(c(-3.5, 2.5, -999)), -999)
  expect_equal(flagged(c(1, 1, -9), "binary"), -9)
  expect_equal(flagged(rep(c(0:3, 9), 9), "count"), 9)
  withr::local_seed(1)
  income <- round(stats::rnorm(900, 30, 6), 2)
  codes <- list(999999999, 12345, c(555, 666), c(-500, 500), 9999.98, 1e9, -10, -1, -9.9, -2:-1)
  for (code in codes) expect_equal(flagged(c(income, rep(code, 4))), code)
  expect_equal(flagged(c(income - 30, rep(-200, 4))), -200)
  expect_equal(flagged(c(round(stats::rlnorm(900, 10)), rep(123456789, 3))), 123456789)
  expect_equal(flagged(c(stats::rpois(900, 2), rep(55, 4)), "count"), 55)
})

test_that("negative codes in a positive column are flagged", {
  withr::local_seed(1)
  expect_equal(flagged(c(0:40, -9, -1)), c(-9, -1))
  for (x in list(stats::rpois(900, 2), round(stats::rlnorm(900, 10)), rep(1:5, 180))) {
    for (code in list(-1, -3, -10, -100, -2:-1, -5:-1, c(-9, -8, -2, -1))) {
      if (max(x) > 5 || length(code) < 5) expect_equal(flagged(c(x, rep(code, 30))), code)
    }
  }
  expect_equal(flagged(rep(c(-9, -2:2), 20), "ordinal"), -9)
})

test_that("real negative values, long tails and heaps are not flagged", {
  withr::local_seed(1)
  normal <- stats::rnorm(900)
  quiet <- list(
    rep(0:120, 10), c(18:97, 99), c(-2, -1.5, 0, 4), normal, round(normal + 2.5, 1),
    round(2 * normal), round(2 * normal + 2), round(10 * normal + 27), round(30 * normal),
    1000 * round(10 * normal + 20), c(round(exp(normal + 10)), -1200, -350, -350),
    log(stats::rpois(900, 2) + 0.5), round(exp(1.5 * normal)), c(rep(0, 400), 10 + normal),
    c(rep(40, 900), 1:60), c(stats::rpois(900, 4), rep(c(20, 30, 50, 100), 4)),
    pmin(round(exp(normal + 10)), 1e5), rep(c(0, 1, 4, 12, 52, 365), 9), rep(-10:10, 9),
    rep(c(1:8, 24, 24, 24), 9), rep(c(0, 10^(-11:-5)), 9)
  )
  for (x in quiet) expect_equal(flagged(x), numeric())
  scales <- list(1:9, -3:3, -1:1, c(-1, 1), c(-2, -1, 1, 2), c(1, 3, 5, 7, 9), -9:9, 0:100, 0:1)
  for (x in scales) expect_length(flagged(rep(x, 20), "ordinal"), 0)
  expect_length(flagged(rep(c(101:103, 201:202), 20), "nominal"), 0)
  times <- list(c(14:16, 40), -2:9, c(90, 92, 98), c(1:3, 9), c(-12, 0, 6, 24), seq(-6, 12, 3))
  for (x in times) expect_length(flagged(rep(x, 20), "time"), 0)
})

test_that("words for nonresponse are known however they are decorated", {
  words <- c(
    "(Missing)", "<missing>", "**REFUSED**", "-9 = Don\u2019t know", "Refused (-7)", "DK/NA",
    "[NA]", "Missing or wild", "[-10] Non-responding person",
    "N.A.", "(97) (97) Legitimate skip", "missing_value", "dont_know", "Prefer not to say", "??",
    "Missing - not asked", "98. Don't know or refused", "Unknown", ".a Refused", "Non-response",
    "Not specified", "I prefer not to disclose", "Undisclosed", "don_t_know", "Data missing"
  )
  expect_identical(words[!is_nonresponse_label(words)], character())
  answers <- c("Missing teeth", "Refused treatment", "Skipped school", "No", "None", "Declined", NA)
  expect_identical(answers[is_nonresponse_label(answers)], character())
})

test_that("a label hides no code, and a real category's label excuses its own", {
  judge <- function(x, type) warn_likely_codes(read_column(rep(x, 9), "x"), type)
  labelled <- function(code, label) {
    structure(rep(c(1:4, code), 9), labels = stats::setNames(c(1:4, code), c(letters[1:4], label)))
  }
  judge_labelled <- function(x, type) warn_likely_codes(read_column(x, "x"), type)
  for (code in c(-3, 9, 99, 555)) {
    expect_warning(judge_labelled(labelled(code, "Proxy"), "ordinal"), as.character(code))
  }
  expect_silent(judge_labelled(labelled(97, "Other"), "nominal"))
  expect_silent(judge_labelled(labelled(7, "Daily"), "ordinal"))
  expect_warning(judge(c("[1] low", "[2] high", "[-7] Proxy"), "ordinal"), "Proxy")
  for (code in c("-9", "-10", "999", "[-7] Proxy")) {
    expect_warning(judge(c("desk", "field", code), "nominal"), code, fixed = TRUE)
  }
  expect_silent(judge(c("-1 left", "centre", "1 right"), "nominal"))
})

test_that("likely codes get a warning, stay in the data, and go when declared", {
  data <- changed_survey(drinks = replace(drinks, 5:6, 98))
  expect_warning(panel <- loud_panel(data), "rows\\s+5,\\s+6", class = "mixedsurvey_warning")
  expect_identical(panel$answers[5:6, "drinks"], c(98, 98))
  expect_silent(loud_panel(data, missing_codes = 98))
  expect_warning(loud_panel(changed_survey(job = replace(job, 1, "Don't know"))), "missing_codes")
  expect_warning(loud_panel(changed_survey(wave = replace(wave, 1, 999))), "wave")
  weighted <- function(value) {
    loud_panel(changed_survey(weight = replace(weight, 1:6, value)), weights = "weight")
  }
  expect_warning(weighted(999), "missing_codes")
  expect_silent(weighted(400))
})

test_that("one person's extreme covariate is no code, and several people's is", {
  expect_silent(loud_panel(changed_survey(income = replace(income, 1:3, 1234))))
  expect_warning(loud_panel(changed_survey(income = replace(income, 1:9, 1234))), "1234")
})

test_that("no column of R's own data sets looks like a code", {
  tables <- Filter(is.data.frame, as.list(getNamespaceInfo("datasets", "lazydata")))
  columns <- do.call(c, lapply(tables, as.list))
  columns <- Filter(function(x) is.numeric(x) && is.null(dim(x)), columns)
  suspect <- Filter(function(x) length(flagged(as.double(x[!is.na(x)]))) > 0, columns)
  expect_gt(length(columns), 100)
  expect_identical(as.character(names(suspect)), character())
})

test_that("an answer stays one though its brackets take in nonresponse", {
  answers <- c("independent (neither, no response)", "3. Other [specify / don't know]")
  expect_all(!is_nonresponse_label(answers))
  codes <- c("Refused (volunteered)", "Under 18 (not asked)", "-1 (other, no answer)", "(Missing)")
  expect_all(is_nonresponse_label(codes))
})
