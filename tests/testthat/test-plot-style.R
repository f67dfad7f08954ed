test_that("a group keeps its place in the legend when a layer lacks it", {
  x <- literal_result(by = c("sex", "urban"))
  x$n <- ifelse(x$sex == "m", 0, 5)
  figure <- plot(x[x$sex == "m" | x$time == 20, ], overlay = c("sex", "urban"))
  colours <- ggplot2::ggplot_build(figure)$plot$scales$get_scales("colour")
  expect_equal(as.vector(colours$get_breaks()), c("f, FALSE", "f, TRUE", "m, FALSE", "m, TRUE"))
})

test_that("a legend of long labels fits a narrow figure", {
  withr::local_pdf(NULL)
  regions <- c("East", "North", "South", "West", "Islands")
  for (words in c(1, 3, 12)) {
    long <- stats::setNames(paste(regions, strrep("country ", words)), regions)
    figure <- plot(labelled_direct(by = "region"), overlay = "region", labels = long)
    table <- ggplot2::ggplotGrob(figure)
    guides <- table$grobs[grep("guide", table$layout$name)]
    boxes <- Filter(function(box) inherits(box, "gtable"), guides)
    expect_lt(grid::convertWidth(sum(boxes[[1]]$widths), "in", TRUE), 5.5)
  }
})

test_that("the groups that share a panel differ in grey", {
  rgb <- t(grDevices::col2rgb(plot_colours[seq_len(most_overlaid)])) / 255
  expect_gt(min(stats::dist(grDevices::convertColor(rgb, "sRGB", "Lab")[, "L"])), 15)
})

test_that("whole times get whole breaks, and ratios round ones", {
  expect_equal(time_scale(c(20, 21))$breaks, c(20, 21))
  expect_equal(log_breaks(c(0.4, 5), 5), c(0.5, 1, 2, 4))
  expect_equal(log_breaks(c(0.05, 2000), 5), 10^(-1:3))
})
