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
