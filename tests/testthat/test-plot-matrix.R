test_that("a matrix has a cell for each pair and group, coloured by its average", {
  x <- observed_result()
  figure <- plot(x, "matrix")
  averages <- stats::aggregate(estimate ~ sex + var1 + var2, as.data.frame(x), mean)
  expect_equal(sort(figure$data$mean), sort(averages$estimate))
  expect_equal(nlevels(layer_rows(figure, "GeomTile")[[1]]$PANEL), 2)
  expect_drawn(figure, "works", "party: b {x}", "health")
})

test_that("a cell's line lies on the side of its sign, within the cell", {
  for (measure in c("gamma", "odds_ratio")) {
    x <- observed_result(function(rows) ifelse(rows$sex == "f", -0.4, 0.4), measure = measure)
    line <- layer_rows(plot(x, "matrix"), "GeomLine")[[1]]
    expect_equal(sign(line$y - round(line$y)), c(-1, 1)[line$PANEL])
  }
})

test_that("with a lag the matrix is square, and means have none", {
  figure <- plot(labelled_direct(lag = 1), type = "matrix")
  expect_equal(nrow(figure$data), 4)
  expect_drawn(figure, "Earlier answer", "Later answer")
  shares <- ignoring_convergence(marginals(typed_fit(), cores = 1, calibrate = FALSE))
  expect_refusal(plot(shares, "matrix"), "lacks pairs")
})

test_that("the caption names only the marks that are drawn", {
  x <- literal_result()
  expect_match(plot(x, "matrix")$labels$caption, "Pale lines are extrapolation")
  expect_no_match(plot(x, "matrix")$labels$caption, "Crosses")
  expect_match(plot(x[x$time == 20, ], "matrix")$labels$caption, "Crosses")
  expect_no_match(plot(observed_result(), "matrix")$labels$caption, "Crosses|Pale")
})

test_that("shortened labels keep their level, and can be saved to PDF", {
  x <- labelled_direct(outcomes = c(works = "binary", party = "nominal"), by = "region")
  figure <- plot(x, type = "matrix", ncol = 1, labels = c(party = strrep("long label ", 6)))
  expect_match(drawn_text(figure), "^long label.*[.]{3}.*: c%$", all = FALSE)
  withr::local_pdf(NULL)
  expect_no_warning(print(figure))
})
