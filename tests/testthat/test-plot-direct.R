test_that("direct estimates are drawn where they exist", {
  x <- direct_associations(typed_fit(), by = "sex")
  expect_setequal(layer_rows(plot(x), "GeomPoint")[[1]]$y, stats::na.omit(x$estimate))
})

test_that("a check rings its misfit, among gammas or marginals", {
  x <- ignoring_convergence(check_fit(typed_fit(), times = 21:22, cores = 1))
  x$misfit <- seq_len(nrow(x)) %in% c(1, nrow(x))
  rings <- function(...) rev(layer_rows(plot(x, ...), "GeomPoint"))[[1]]$y
  expect_equal(rings(), x$direct[1])
  expect_equal(rings(quantity = "marginal"), x$direct[nrow(x)])
})
