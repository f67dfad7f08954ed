test_that("each pair has a panel, and each group a colour and a line type", {
  x <- observed_result()
  lines <- layer_rows(plot(x), "GeomLine")[[1]]
  expect_setequal(lines$y, x$estimate)
  expect_equal(nlevels(lines$PANEL), 7)
  expect_equal(lengths(lapply(lines[c("colour", "linetype")], unique)), c(colour = 2, linetype = 2))
  expect_equal(nlevels(layer_rows(plot(x, overlay = character()), "GeomLine")[[1]]$PANEL), 14)
})

test_that("the released arguments keep their places", {
  figure <- plot(observed_result(), "trajectory", TRUE, character(), "free_y", 5)
  layout <- ggplot2::ggplot_build(figure)$layout$layout
  expect_equal(c(max(layout$COL), max(layout$SCALE_Y)), c(5, 14))
  expect_match(figure$labels$caption, "Points are direct")
})

test_that("extrapolated rows are crossed, and direct estimates come on request", {
  x <- literal_result()[-1, ]
  points <- layer_rows(plot(x, direct = TRUE), "GeomPoint")
  expect_setequal(points[[2]]$y, x$estimate[x$n == 0])
  expect_equal(unique(points[[2]]$shape), 4)
  expect_setequal(points[[3]]$y, attr(x, "draws")$direct[-1])
  expect_match(plot(x)$labels$caption, "extrapolation")
})

test_that("differences, single times and traces can be drawn", {
  x <- literal_result()
  change <- plot(differences(x, times = c(20, 22)))
  expect_equal(change$labels$y, "Difference in gamma from 20")
  expect_equal(nrow(layer_rows(change, "GeomLinerange")[[1]]), 14)
  expect_equal(nrow(layer_rows(plot(x, type = "trace"), "GeomLine")[[1]]), 12 * 1000)
  expect_error(plot(differences(x), direct = TRUE), class = "mixedsurvey_error_argument")
})

test_that("each measure names its axis, and ratios have a log axis through one", {
  expect_equal(plot(observed_result(measure = "kendall"))$labels$y, "Kendall's tau-b")
  odds <- observed_result(measure = "odds_ratio")
  for (x in list(odds, differences(odds))) {
    figure <- plot(x)
    expect_match(figure$labels$y, "ratios? [(]log scale")
    expect_equal(unique(layer_rows(figure, "GeomHline")[[1]]$yintercept), 0)
    expect_equal(sort(unlist(lapply(layer_rows(figure, "GeomRibbon"), `[[`, "ymax")))[1],
                 log10(min(x$upper)))
  }
})

test_that("rows with thin data are open circles, off the solid line", {
  x <- observed_result(times = 20:23)
  x$thin_data <- x$time == 23
  figure <- plot(x)
  circles <- layer_rows(figure, "GeomPoint")[[1]]
  expect_setequal(circles$y, x$estimate[x$thin_data])
  expect_equal(unique(circles$shape), 21)
  expect_setequal(layer_rows(figure, "GeomLine")[[2]]$y, x$estimate[!x$thin_data])
  expect_match(figure$labels$caption, "Open circles")
  expect_drawn(plot(x[x$thin_data, ]), "f", "m")
})

test_that("periods are points with bars, in their own order and under their names", {
  shares <- marginals(plain_fit(), by = "sex", variables = "works")
  x <- averages(shares, list(young = c(20, 21), older = c(22, 22)))
  figure <- plot(x, labels = c(older = "Older"))
  bars <- layer_rows(figure, "GeomLinerange")[[1]]
  expect_equal(bars$ymax, x$upper)
  expect_equal(round(bars$x), c(1, 2, 1, 2))
  expect_length(layer_rows(figure, "GeomLine"), 0)
  expect_drawn(figure, "young", "Older", "Share")
  expect_drawn(plot(differences(x, "period")), "older", "Difference in share from young")
  expect_refusal(plot(x, direct = TRUE), "direct")
})

test_that("ratios of shares have a log axis through one, and trends a line at zero", {
  shares <- marginals(plain_fit(), by = "sex", variables = "works")
  ratios <- differences(shares, scale = "ratio")
  expect_equal(plot(ratios)$labels$y, "Ratio of shares (log scale)")
  expect_equal(layer_rows(plot(ratios), "GeomLine")[[1]]$y, log10(ratios$estimate))
  for (x in list(ratios, trends(shares))) {
    expect_equal(layer_rows(plot(x), "GeomHline")[[1]]$yintercept, 0)
  }
  expect_length(layer_rows(plot(averages(shares)), "GeomHline"), 0)
})
