within_slopes <- function(panel, frame, cell = panel$time) {
  weights <- panel$weights[panel$person]
  slopes <- stats::lm.wfit(cbind(frame$x, stats::model.matrix(~ factor(cell))), frame$y, weights)
  slopes$coefficients[which(frame$terms$role == "within")]
}

test_that("within terms, and their interactions, are those of weighted two-way fixed effects", {
  panel <- formula_panel(formula_survey(120))
  frame <- split_frame(panel, income ~ poor * sex + health + region, ~ poor + health)
  peer <- lm(income ~ poor + factor(health) + poor:I(1 * (sex == "m")) + factor(id) + factor(time),
    panel$data, weights = weight
  )
  peer <- coef(peer)[grep("poor|health", names(coef(peer)))]
  expect_equal(within_slopes(panel, frame), peer, ignore_attr = TRUE, tolerance = 1e-7)
  expect_equal(frame$terms$term[2:4], c("poor (within)", "poor (between)", "sexm"))
  expect_equal(colnames(frame$x), frame$terms$term)
})

test_that("a within term is that of plm", {
  skip_if_not_installed("plm")
  panel <- formula_panel(transform(formula_survey(120), weight = 1))
  peer <- plm::plm(income ~ drinks, panel$data, index = c("id", "time"), effect = "twoways")
  frame <- split_frame(panel, income ~ drinks, ~.)
  expect_equal(within_slopes(panel, frame), coef(peer), ignore_attr = TRUE, tolerance = 1e-7)
})

test_that("the between part is the person's mean net of time, on the scale of their group", {
  data <- transform(formula_survey(120), income = 100 * (sex == "m") + trait + time^2)
  data$income[1] <- data$income[1] + 1e-3
  panel <- formula_panel(data)
  data <- data[panel$row, ]
  frame <- split_frame(panel, poor ~ income, ~income, cell = paste(data$sex, data$time))
  shift <- vapply(split(data, data$sex), function(own) weighted.mean(own$time^2, own$weight), 0)
  expect_lt(max(abs(frame$x[, 3] - (data$income - data$time^2 + shift[data$sex]))), 1e-3)
})

test_that("a term that does not change within people is refused with the cause", {
  panel <- formula_panel()
  expect_error(split_frame(panel, income ~ poor + sex, ~.), "sexm.*never\\s+changes")
  expect_error(split_frame(panel, income ~ year, ~year), "year.*only\\s+with\\s+time")
})
