test_that("one period's pairs are lines of a forest plot, in the table's order", {
  x <- trends(associations(plain_fit(), by = "sex", measure = "odds_ratio"))
  x$thin_data <- FALSE
  figure <- plot(x)
  points <- layer_rows(figure, "GeomPoint")[[1]]
  expect_s3_class(figure$coordinates, "CoordFlip")
  expect_equal(points$y, log10(x$estimate))
  expect_equal(-round(points$x), rep(1:3, 2))
  expect_drawn(figure, "works \u00d7 wage", "age: 20 to 22")
  expect_match(squish(figure$labels$y), "generalised odds ratio per unit of age [(]log scale")
  expect_equal(nlevels(layer_rows(plot(x, overlay = character()), "GeomPoint")[[1]]$PANEL), 2)
})

test_that("estimates in different units keep their own panels", {
  x <- averages(marginals(plain_fit()))
  panels <- function(...) nlevels(layer_rows(plot(...), "GeomLinerange")[[1]]$PANEL)
  expect_equal(panels(x), 5)
  expect_equal(panels(x[x$variable != "wage", ]), 1)
  expect_equal(panels(x[x$variable != "wage", ], scales = "free_y"), 4)
})
