test_that("a line breaks where it is extrapolated or undefined", {
  frame <- data.frame(
    panel = "a", group = rep(1:2, c(5, 3)), time = c(1:5, 1:3),
    observed = c(TRUE, TRUE, FALSE, rep(TRUE, 5)), estimate = c(rep(0, 6), NA, 0)
  )
  expect_equal(with_stretches(frame)$stretch, c(1, 1, 2, 3, 3, 4, 6))
})

test_that("groups in panels of their own have the others behind them", {
  x <- observed_result(by = "years")
  figure <- plot(x, overlay = character())
  behind <- layer_rows(figure, "GeomPath")[[1]]
  expect_equal(nrow(behind), 3 * nrow(x))
  expect_equal(nlevels(behind$PANEL), 3 * 7)
})

test_that("more than three overlaid groups have bars in place of bands", {
  x <- observed_result(by = c("sex", "urban"))
  figure <- plot(x, overlay = c("sex", "urban"))
  expect_length(layer_rows(figure, "GeomRibbon"), 0)
  expect_setequal(layer_rows(figure, "GeomLinerange")[[1]]$ymax, x$upper)
})

test_that("overlapping bands have edges in their group's line type", {
  x <- observed_result()
  figure <- plot(x)
  upper <- layer_rows(figure, "GeomPath")[[3]]
  line <- layer_rows(figure, "GeomLine")[[1]]
  expect_identical(
    upper$linetype[match(x$upper, upper$y)], line$linetype[match(x$estimate, line$y)]
  )
})
