test_that("undefined rows leave gaps, and undefined pairs are counted in the caption", {
  x <- observed_result(times = 20:24)
  x$estimate[x$var1 == "works" & x$var2 == "health" | x$time == 22] <- NA
  figure <- plot(x)
  lines <- layer_rows(figure, "GeomLine")[[1]]
  expect_equal(nlevels(lines$PANEL), 6)
  expect_equal(unique(c(table(lines$group))), 2)
  expect_match(squish(figure$labels$caption), "undefined: 1 pair.", fixed = TRUE)
  x$estimate[x$sex == "m"] <- NA
  expect_match(squish(plot(x)$labels$caption), "1 pair and 1 group")
  expect_refusal(plot(x[is.na(x$estimate), ]), "nothing to plot")
})

test_that("an infinite odds ratio does not flatten the others", {
  x <- labelled_direct(measure = "odds_ratio")
  x$estimate[1] <- Inf
  x$upper[2] <- 1e30
  figure <- plot(x)
  expect_equal(layer_rows(figure, "GeomPoint")[[1]]$y, log10(x$estimate[-1]))
  expect_lt(max(layer_rows(figure, "GeomLinerange")[[1]]$ymax), 4)
  expect_match(squish(figure$labels$caption), "infinity.*cut at")
})

test_that("plot() says what a stripped table lacks", {
  x <- literal_result()
  expect_refusal(plot(x[0, ]), "no rows")
  expect_refusal(plot(x[names(x) != "lower"]), "lacks", "lower")
  expect_refusal(plot(structure(x, about = NULL)), "lacks the attributes")
  expect_refusal(plot(structure(x, draws = NULL), "trace"), "lacks its posterior draws")
  x$estimate <- format(x$estimate)
  expect_refusal(plot(x), "lacks numbers", "estimate")
})

test_that("constant terms fill no panels", {
  held <- function(constant) regressions(plain_fit(), wage ~ works + sex, constant = constant)
  figure <- plot(held(~sex))
  expect_equal(nlevels(layer_rows(figure, "GeomLine")[[1]]$PANEL), 2)
  expect_match(squish(figure$labels$caption), "held constant: sex: m")
  x <- held(~.)
  expect_length(layer_rows(plot(x), "GeomRibbon"), 0)
  expect_equal(sort(layer_rows(plot(x), "GeomLinerange")[[1]]$ymax), sort(x$upper[2:3]))
  expect_drawn(plot(x), "age: 20 to 22")
})
