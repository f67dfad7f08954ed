data <- waves_of_answers(300)
data <- until_leaving(transform(data, weight = 1 + chance, died = NA), data$chance < 0.2)
data$died[data$id %% 9 == 0] <- 4.5

# The print, the caption and the table's notes must each have the words.
expect_population <- function(x, words) {
  texts <- list(
    print = capture.output(print(x)), plot = plot(x)$labels$caption,
    table = attr(results_table(x), "notes")
  )
  for (name in names(texts)) {
    expect_match(squish(paste(texts[[name]], collapse = " ")), words, label = name)
  }
}

test_that("each result names its population, in print, in a figure and in a table", {
  fit <- answers_fit(data)
  shares <- marginals(fit, by = "urban")
  for (x in list(shares, differences(shares), trends(shares), regressions(fit, smokes ~ drinks))) {
    expect_population(x, "everyone, adjusted for dropout")
  }
  expect_population(associations(fit, nonresponse = "ignore"), "those who took part and answered")
  expect_population(direct_associations(fit), "those who took part and answered")
  expect_population(marginals(answers_fit(data, exit = "died")), "the living, adjusted")
  waves <- answers_fit(data, weights = "weight", varying = c(weights = "keep"))
  expect_population(marginals(waves), "each wave's weights")
  asked <- within(data, smokes[drinks == 0] <- NA)
  ruled <- answers_fit(asked, applies = list(smokes = ~ drinks == 1))
  expect_population(regressions(ruled, smokes ~ urban), "describe those who are asked")
})

test_that("a subset is not called everyone, and a difference names both its populations", {
  fit <- answers_fit(data)
  urban <- marginals(fit, subset = urban == 1)
  expect_population(urban, "everyone where urban == 1, adjusted")
  rural <- marginals(fit, subset = urban == 0)
  expect_population(differences(urban, from = rural), "urban == 1.*urban == 0")
  slopes <- lapply(c(smokes ~ urban, drinks ~ urban), function(own) regressions(fit, own))
  expect_population(differences(slopes[[1]], from = slopes[[2]]), "against: drinks ~ urban")
  plain <- marginals(fit, nonresponse = "ignore")
  expect_population(differences(marginals(fit), from = plain), "everyone.*those who took part")
})
