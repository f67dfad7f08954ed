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
