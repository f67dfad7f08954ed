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

test_that("a theme that the user has set is used in every kind of figure", {
  x <- observed_result()
  figures <- function() {
    list(plot(x), plot(x, "matrix"), plot(x, "trace"), plot(typed_fit(), "weights"))
  }
  look <- function(figure) paste(figure$theme$text$family, figure$theme$legend.position)
  expect_equal(look(plot(x)), " bottom")
  previous <- ggplot2::theme_set(ggplot2::theme_minimal(base_family = "serif"))
  withr::defer(ggplot2::theme_set(previous))
  expect_equal(vapply(figures(), look, ""), paste("serif", c("right", "right", "right", "none")))
  expect_drawn(plot(x, "matrix"), "Gamma, on average")
})

test_that("default colours that the user has set go to lines and bands alike", {
  colours <- function() {
    figure <- plot(observed_result())
    c(unique(layer_rows(figure, "GeomLine")[[1]]$colour),
      unique(layer_rows(figure, "GeomRibbon")[[1]]$fill))
  }
  expect_equal(colours(), rep(plot_colours[1:2], 2))
  chosen <- c("#FF0000", "#A020F0")
  withr::with_options(
    list(ggplot2.discrete.colour = chosen), expect_equal(colours(), rep(chosen, 2))
  )
  skip_if_not_installed("ggplot2", "4.0.0")
  previous <- ggplot2::theme_update(palette.colour.discrete = chosen)
  withr::defer(ggplot2::theme_set(previous))
  expect_equal(colours(), rep(chosen, 2))
})

test_that("figures use nothing that the installed ggplot2 deprecates", {
  withr::local_options(lifecycle_verbosity = "error")
  x <- observed_result()
  expect_drawn(plot(x), "sex")
  expect_drawn(plot(x, "matrix"), "Gamma, on average")
})

test_that("a user's colours go to lines and bands, and a user's title to the one legend", {
  withr::local_pdf(NULL)
  legends <- function(figure) {
    table <- ggplot2::ggplotGrob(figure)
    boxes <- table$grobs[grep("guide", table$layout$name)]
    sum(unlist(lapply(boxes, function(box) box$layout$name)) == "guides")
  }
  x <- observed_result()
  x <- x[x$var1 == "works" & x$var2 == "health", ]
  chosen <- c("#FF0000", "#A020F0")
  recoloured <- function(x) {
    suppressMessages(plot(x) + ggplot2::scale_colour_manual(values = chosen))
  }
  expect_equal(unique(layer_rows(recoloured(x), "GeomLine")[[1]]$colour), chosen)
  expect_equal(unique(layer_rows(recoloured(x), "GeomRibbon")[[1]]$fill), chosen)
  titled <- ggplot2::labs(colour = "Gender", linetype = "Gender", shape = "Gender")
  for (own in list(x, x[x$sex == "f" | x$time == 20, ], labelled_direct(by = "sex"))) {
    expect_equal(legends(recoloured(own) + titled), 1)
    expect_drawn(plot(own) + titled, "Gender")
  }
  expect_equal(legends(recoloured(x)), 1)
  expect_drawn(plot(x, "matrix") + ggplot2::labs(fill = "Strength"), "Strength")
})
