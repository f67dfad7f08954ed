odds <- function(...) {
  x <- observed_result(measure = "odds_ratio", ..., times = c(20, 22))
  x[x$var2 == "health", ]
}

cell <- function(x, format = "%.2f") {
  text <- sprintf(gsub("#", format, "# (#, #)", fixed = TRUE), x$estimate, x$lower, x$upper)
  gsub("-0.00", "0.00", text, fixed = TRUE)
}

test_that("groups go across, and each cell has its own row's estimate and limits", {
  x <- odds()
  table <- results_table(x, labels = c(age = "Age", f = "Women", a = "Left"))
  expect_identical(class(table), "data.frame")
  expect_named(table, c("Pair", "Age", "Women", "m"))
  expect_equal(table$Pair[1:3], paste(c("works", "works", "party: Left"), "\u00d7 health"))
  expect_equal(table$Age, rep(c("20", "22"), 4))
  by_pair <- x[order(match(x$var1, x$var1), x$time), ]
  expect_equal(c(table$Women, table$m), cell(by_pair[order(by_pair$sex), ]))
})

test_that("any keys can go across, with further columns beside the estimates", {
  x <- odds()
  x <- x[x$var1 == "works", ]
  table <- results_table(x, across = "age", show = "n", digits = 1)
  expect_named(table, c("Pair", "sex", "age 20", "n (age 20)", "age 22", "n (age 22)"))
  expect_equal(table[["age 22"]], cell(x[x$time == 22, ], "%.1f"))
  expect_equal(table[["n (age 22)"]], c("5", "5"))
  long <- results_table(x, across = character())
  expect_equal(long[["Odds ratio (95% CI)"]], cell(x))
  expect_equal(results_table(differences(x, times = c(20, 22)))$age, "22 / 20")
})

test_that("doubtful rows are marked, and undefined or absent ones are empty", {
  x <- odds()
  x <- x[x$var1 %in% c("works", "party:a") & x$sex == "f" | x$var1 == "works" & x$time == 20, ]
  x$thin_data[1] <- TRUE
  x$n[2] <- 0
  x$estimate[3] <- NA
  x$lower[4] <- NA
  table <- results_table(x, digits = 2)
  marked <- paste0(cell(x[1:2, ]), c("\u2020", "\u2021"))
  expect_equal(table$f, c(marked[1], "", marked[2], sprintf("%.2f", x$estimate[4])))
  expect_equal(table$m, c(cell(x[5, ]), "", "", ""))
  expect_match(paste(attr(table, "notes"), collapse = " "), "95%.*Thin data.*Extrapolation")
})

test_that("decimals suit the intervals, and the decimal mark", {
  x <- odds()[1, ]
  shown <- function(...) {
    x[telling_columns] <- list(...)
    results_table(x)[[3]]
  }
  expect_equal(shown(0.0031, -0.00001, 0.0062), "0.003 (0.000, 0.006)")
  withr::local_options(OutDec = ",")
  expect_equal(shown(1.5, 1.21, 1.9), "1,50 (1,21; 1,90)")
  means <- ignoring_convergence(marginals(typed_fit(), times = 21, cores = 1, calibrate = FALSE))
  means[2, telling_columns] <- list(31250.4, 30000, 32500)
  expect_equal(sub("[^)]$", "", results_table(means)[2, 3]), "31250 (30000; 32500)")
})

test_that("periods go across unless groups do, and contrasts have their p-values", {
  over <- list(young = c(20, 21), older = c(22, 22))
  spans <- function(...) averages(marginals(plain_fit(), variables = "wage", ...), over)
  expect_named(results_table(spans()), c("Variable", "young", "older"))
  expect_equal(results_table(spans(by = "sex"))$age, names(over))
  x <- differences(spans(by = "sex"))
  x$p_value <- c(0.0004, 0.0456)
  table <- results_table(x)
  expect_equal(as.list(table[3:4]), list("m - f" = cell(x), p = c("<0.001", "0.046")))
  expect_equal(results_table(differences(spans(), "period"))[[2]], "older - young")
  expect_named(results_table(x, show = character()), c("Variable", "age", "m - f"))
})

test_that("direct estimates and checks make tables, in the data's labels", {
  x <- labelled_direct(by = "sex")
  expect_named(results_table(x), c("Pair", "Age in years", "Women", "Men"))
  expect_equal(results_table(x)$Men, cell(x[x$sex == "Men", ]))
  check <- ignoring_convergence(check_fit(typed_fit(), times = 21, cores = 1))
  table <- results_table(check, digits = 2)
  expect_equal(table[["Estimate (95% CI)"]], cell(check))
  expect_equal(as.double(sub(" .*", "", table$Direct)), round(check$direct, 2))
})

test_that("results_table() says what it cannot lay out", {
  x <- odds()
  expect_refusal(results_table(as.data.frame(x)), "must be a result")
  expect_refusal(results_table(x, across = "race"), "sex, time")
  expect_refusal(results_table(x, show = "p_value"), "show")
  expect_refusal(results_table(x, digits = -1), "digits")
  expect_refusal(results_table(x[0, ]), "no rows")
})

test_that("a huge ratio is shortened, and a tiny one is not zero", {
  x <- odds()[1:3, ]
  x[telling_columns] <- list(c(1.234e40, 2e-40, 3), c(5e30, 1e-50, 0.004), c(7e52, 3e-30, 250000))
  expect_equal(results_table(x, across = character(), digits = 2)[[4]], c(
    "1.2e+40 (5.0e+30, 7.0e+52)", "2.0e-40 (1.0e-50, 3.0e-30)", "3.00 (0.0040, 2.5e+05)"
  ))
})

test_that("tests of change make a table, in the result's labels", {
  gammas <- associations(plain_fit(), by = "sex")
  x <- test_change(gammas)
  expect_equal(as.double(results_table(x[1, ])[["Adjusted p"]]), round(x$p_adjusted[1], 3))
  x$p_adjusted <- c(0.0001, 0.5, NA, 1, 1, 1)
  table <- results_table(x, labels = c(wage = "Pay", f = "Women"))
  expect_named(table, c("Pair", "sex", "Statistic", "df", "p", "Adjusted p"))
  expect_equal(c(table$Pair[1], table$sex[1]), c("works \u00d7 Pay", "Women"))
  expect_equal(as.double(table$Statistic), round(x$statistic[c(1, 4, 2, 5, 3, 6)], 2))
  men <- results_table(subset(x, sex == "m"), labels = c(wage = "Pay"))
  expect_equal(men$Pair, table$Pair[1:3 * 2])
  wide <- results_table(x, across = "sex", show = "p_adjusted")
  expect_equal(wide[["Adjusted p (f)"]], c("<0.001", "0.500", ""))
  expect_equal(attr(wide, "notes")[1], "Tests that each gamma does not change with age.")
  contrasts <- results_table(test_change(differences(gammas))[1, ])
  expect_equal(contrasts$sex, "m - f")
  expect_match(attr(contrasts, "notes")[1], "difference in gamma is 0 at every age")
})

test_that("a group may have the name of a quantile's or a sensitivity analysis's column", {
  data <- transform(waves_of_answers(100), prob = urban, odds = urban)
  fit <- answers_fit(data, covariates = c("prob", "odds"))
  for (by in c("prob", "odds")) {
    shares <- marginals(fit, by = by)
    expect_named(results_table(shares), c("Variable", "age", paste0(by, ": ", 0:1)))
    expect_named(results_table(test_change(shares))[1:2], c("Variable", by))
  }
})
