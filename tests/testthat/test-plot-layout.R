test_that("no more than three groups share a panel, unless asked", {
  x <- labelled_direct(by = c("region", "sex"))
  points <- layer_rows(plot(x), "GeomPoint")[[1]]
  expect_equal(c(nlevels(points$PANEL), length(unique(points$colour))), c(5, 2))
  points <- layer_rows(plot(x, overlay = "region"), "GeomPoint")[[1]]
  expect_equal(c(nlevels(points$PANEL), length(unique(points$shape))), c(2, 5))
  expect_refusal(plot(x, overlay = "wage"), "region, sex")
})

test_that("many pairs form a grid, in which only the pairs' panels are drawn", {
  types <- c(works = "binary", wage = "continuous", health = "ordinal", party = "nominal")
  x <- labelled_direct(outcomes = types, times = 21:22)
  figure <- plot(x)
  layout <- ggplot2::ggplot_build(figure)$layout$layout
  points <- layer_rows(figure, "GeomPoint")[[1]]
  at <- layout[points$PANEL, ]
  known <- x[!is.na(x$estimate), ]
  expect_equal(points$y, known$estimate)
  expect_equal(at$COL, match(known$var1, names(types)))
  expect_equal(at$ROW, match(known$var2, unique(x$var2)))
  expect_setequal(layer_rows(figure, "GeomBorder")[[1]]$PANEL, points$PANEL)
  expect_drawn(figure, "In work", "Hourly wage", "party: a")
  expect_equal(nrow(ggplot2::ggplot_build(plot(x, ncol = 3))$layout$layout), 12)
})
