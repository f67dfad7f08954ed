model_marginals <- function(...) {
  ignoring_convergence(marginals(typed_fit(), ..., cores = 1, calibrate = FALSE))
}

test_that("an axis says mean or share, and among shares a mean is named", {
  x <- model_marginals(by = "sex", define = list(rich = ~ wage > 11))
  title <- function(x) plot(x)$labels$y
  expect_equal(title(x[x$variable == "wage", ]), "Mean")
  expect_equal(title(x[x$variable != "wage", ]), "Share")
  change <- ignoring_convergence(differences(x[x$variable == "rich", ]))
  expect_equal(title(change), "Difference in share")
  expect_drawn(plot(x, labels = c(rich = "Well paid")), "Mean or share", "wage (mean)", "Well paid")
})

test_that("an odds ratio is called generalised unless both answers are binary", {
  types <- c(works = "binary", health = "ordinal", party = "nominal")
  x <- labelled_direct(outcomes = types, measure = "odds_ratio")
  binary <- x$var1 == "works" & x$var2 != "health"
  words <- function(x) squish(paste(plot(x)$labels[c("y", "caption")], collapse = " "))
  expect_no_match(words(x[binary, ]), "eneralised")
  expect_match(words(x[!binary, ]), "^Generalised odds ratio")
  expect_match(words(x), "^Odds ratio.*With health the odds ratio is generalised")
})

test_that("terms take the labels of their columns and levels, and the intercept has no null", {
  x <- regressions(plain_fit(), wage ~ works * sex + I(health == "good"))
  words <- list(works = "In work", sex = c("Sex", m = "Men"), `I(health == "good")TRUE` = "Well")
  terms <- c("Intercept", "In work", "Sex: Men", "Well", "In work \u00d7 Sex: Men")
  expect_equal(results_table(averages(x), labels = words)$Term, terms)
  figure <- plot(x, labels = words)
  expect_drawn(figure, terms, "Coefficient")
  expect_equal(as.integer(layer_rows(figure, "GeomHline")[[1]]$PANEL), 2:5)
  x <- averages(regressions(plain_fit(), wage ~ relevel(sex, "m")))
  expect_equal(results_table(x, labels = words)$Term[2], "Sex: f")
})

test_that("a logistic regression's ratios are the usual odds ratios", {
  x <- regressions(plain_fit(), works ~ wage, by = "sex", exponentiate = TRUE)
  expect_equal(plot(x)$labels$y, "Odds ratio (log scale)")
  expect_equal(plot(differences(x))$labels$y, "Ratio of odds ratios (log scale)")
  expect_equal(layer_rows(plot(x), "GeomHline")[[1]]$yintercept, 0)
})

test_that("terms are labelled from their parts, whatever their levels hold", {
  data <- transform(typed_survey(), sex = factor(sex, labels = c("22:30", "Other:works")))
  fit <- suppressMessages(
    fit_mixed_survey(data, c("works", "wage"), "id", "age", "sex", method = "smooth")
  )
  table <- results_table(averages(regressions(fit, wage ~ sex * works)), labels = c(works = "Job"))
  expect_equal(table$Term[-1], c("sex: Other:works", "Job", "sex: Other:works \u00d7 Job"))
})

test_that("prints, tables and figures say which end of an ordinal answer is high", {
  note <- "health runs from poor (low) to good (high)."
  x <- associations(plain_fit())
  expect_output(print(x), note, fixed = TRUE)
  expect_output(print(direct_associations(plain_fit())), note, fixed = TRUE)
  expect_match(squish(plot(x, labels = c(poor = "Bad"))$labels$caption), "from Bad [(]low")
  slopes <- regressions(plain_fit(), as.numeric(health) ~ sex)
  expect_true(note %in% attr(results_table(slopes), "notes"))
  expect_no_match(plot(x[x$var2 != "health", ])$labels$caption, "high")
})

test_that("the odds of a sensitivity analysis are the axis at one time, and otherwise groups", {
  tilted <- function(...) {
    sensitivity(plain_fit(), marginals, "works", c(1, 2, 4), variables = "works", ...)
  }
  shares <- tilted(by = "sex")
  for (x in list(shares[shares$time == 21, ], averages(shares))) {
    lines <- layer_rows(plot(x), "GeomLine")[[1]]
    expect_equal(exp(lines$x), rep(c(1, 2, 4), 2))
    expect_equal(lines$y, x$estimate[order(x$sex)])
    expect_drawn(plot(x), "Odds among nonrespondents (log scale)", "4")
    expect_equal(results_table(x)[["Odds among nonrespondents"]], c("1", "2", "4"))
  }
  expect_drawn(plot(x), "age: 20 to 22")
  by_time <- function(x) layer_rows(plot(x), "GeomLine")[[1]]
  expect_equal(nlevels(by_time(shares)$PANEL), 3)
  everyone <- tilted()
  expect_length(unique(by_time(everyone)$colour), 3)
  table <- results_table(everyone, labels = c(odds = "Odds"))
  expect_named(table, c("Variable", "age", "Odds: 1", "Odds: 2", "Odds: 4"))
  expect_match(attr(table, "notes"), "odds of works among nonrespondents", all = FALSE)
})

test_that("quantiles are lines of a panel, and rows of a table", {
  x <- marginals(plain_fit(), variables = "wage", by = "sex", probs = 1:3 / 4)
  names <- c("25% quantile", "Median", "75% quantile")
  lines <- layer_rows(plot(x), "GeomLine")[[1]]
  expect_equal(c(nlevels(lines$PANEL), length(unique(lines$colour))), c(2, 3))
  expect_drawn(plot(x), names)
  expect_equal(plot(x)$labels$y, "Quantile")
  x <- x[x$time == 20, ]
  table <- results_table(x, digits = 3)
  expect_equal(table$Quantile, names)
  expect_equal(as.double(sub(" .*", "", table$m)), round(x$estimate[x$sex == "m"], 3))
})
