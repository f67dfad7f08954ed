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

test_that("a known person's history is never dropped in silence", {
  history <- "mixedsurvey_message_history"
  expect_message(predicted(data.frame(id = "p9", sex = "m"), times = 21), "p9", class = history)
  expect_message(predicted(data.frame(id = "p9", age = 21, wage = NA)), "p9", class = history)
  expect_no_message(predicted(data.frame(id = "new", sex = "m"), times = 21))
  expect_no_message(predicted(subset(typed_survey(), id == "p9")))
  expect_no_message(ignoring_convergence(predict(run_fit(), data.frame(sex = "m"), 21, cores = 1)))
})

test_that("a person and a time give one prediction, however they are named", {
  own <- subset(typed_survey(), id == "p9")
  own <- own[order(own$age), ]
  expect_equal(predicted(own["id"], times = 20:22), predicted(own))
  expect_equal(predicted(own[c("id", "age")]), predicted(own))
})

test_that("a large survey gets fewer draws, but enough for its level", {
  expect_equal(prediction_draws(30000, 0.95), 200)
  expect_equal(prediction_draws(60000, 0.95), 100)
  expect_equal(prediction_draws(1e6, 0.95), 39)
  expect_equal(prediction_draws(1e6, 0.99), 199)
})
