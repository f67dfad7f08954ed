predicted <- function(...) ignoring_convergence(predict(typed_fit(), ..., draws = 6, cores = 1))

test_that("predictions follow the rows of the data, and each person's history", {
  data <- typed_survey()
  x <- predicted()
  expect_named(x, c("id", "time", "variable", "estimate", "lower", "upper"))
  wage <- x[x$variable == "wage", ]
  expect_equal(wage$id, data$id)
  expect_equal(wage$time, data$age)
  expect_gt(cor(wage$estimate, data$wage, use = "complete.obs"), 0.7)
  party <- x[startsWith(x$variable, "party:"), ]
  expect_equal(colSums(matrix(party$estimate, 3)), rep(1, nrow(data)), tolerance = 1e-2)
})

test_that("people can be picked by id, or be new", {
  wages <- function(newdata) subset(predicted(newdata, times = 21.5), variable == "wage")
  picked <- wages(data.frame(id = c("p1", "p150")))
  expect_lt(picked$upper[1], picked$lower[2])
  new <- wages(data.frame(id = c("a", "b"), age = 20, wage = c(6, 14)))
  expect_lt(new$estimate[1], new$estimate[2])
  expect_equal(wages(data.frame(sex = c("m", "f")))$id, 1:2)
  expect_error(predicted(data.frame(sex = "m")), class = "mixedsurvey_error_times")
  expect_error(wages(data.frame(id = "nobody")), "nobody", class = "mixedsurvey_error_rows")
})

test_that("row summaries are means and quantiles", {
  draws <- matrix(sin(1:60), 4)
  expect_equal(
    row_summaries(draws, 0.8),
    cbind(rowMeans(draws), t(apply(draws, 1, quantile, c(0.1, 0.9), names = FALSE)))
  )
})
