# The average effects of a logistic regression with some coefficients.
average_effects <- function(frame, beta) {
  found <- formula_contrasts(frame)
  vapply(stats::setNames(seq_along(found$terms$term), found$terms$term), function(k) {
    sides <- found$contrast(k)
    still <- setdiff(seq_along(beta), found$terms$columns[[k]])
    expect_equal(sides$high[, still], sides$low[, still])
    high <- plogis(sides$high %*% beta + sides$high_offset)
    mean(high - plogis(sides$low %*% beta + sides$low_offset)) / sides$step
  }, 0)
}

effects_and_peer <- function(formula, data = formula_survey()) {
  model <- glm(formula, binomial, data)
  list(
    found = average_effects(frame_of(formula_panel(data), formula), coef(model)),
    at = function(name, value) mean(plogis(predict(model, replace(data, name, list(value))))),
    data = data, beta = coef(model), slope = mean(dlogis(predict(model)))
  )
}

slope_of <- function(case, name) {
  (case$at(name, case$data[[name]] + 1e-5) - case$at(name, case$data[[name]] - 1e-5)) / 2e-5
}

test_that("effects are by variable, through interactions, bases and offsets", {
  case <- effects_and_peer(
    married ~ region * poly(drinks, 2) + poor * log(income) + I(income^2) + sex + scale(trait) +
      I(trait * (sex == "m")) + offset(drinks / 9)
  )
  expect_equal(case$found, c(
    regionnorth = case$at("region", "north") - case$at("region", "east"),
    regionsouth = case$at("region", "south") - case$at("region", "east"),
    drinks = slope_of(case, "drinks"), poor = case$at("poor", 1) - case$at("poor", 0),
    income = slope_of(case, "income"), sexm = case$at("sex", "m") - case$at("sex", "f"),
    trait = slope_of(case, "trait")
  ), tolerance = 1e-6)
})

test_that("what has no derivative is a variable of its own, and a mean stays fixed", {
  case <- effects_and_peer(poor ~ I(income - mean(income)) + sqrt(drinks) + floor(born / 2) +
    as.integer(region) + I(trait > 0) + factor(health) + I(time > 21))
  expect_equal(names(case$found), c("income", names(case$beta)[3:9]))
  expect_equal(case$found[1:4], case$beta[2:5] * case$slope, ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(case$found[[8]], case$at("health", 4) - case$at("health", 1))
})

test_that("a level is compared with the reference of the factor's contrasts", {
  data <- formula_survey()
  contrasts(data$region) <- contr.treatment(levels(data$region), base = 3)
  frame <- frame_of(formula_panel(data), income ~ region + lag(drinks) + poor * sex, constant = ~.)
  found <- formula_contrasts(frame)
  expect_equal(found$terms$term, c("regioneast", "regionnorth", "lag(drinks)", "poor", "sexm"))
  expect_equal(found$terms$constant, c(TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_equal(found$terms$parts[[3]][c("column", "lag")], data.frame(column = "drinks", lag = 1))
  sides <- found$contrast(1)
  expect_equal(unname(colMeans(sides$high - sides$low)), c(0, 1, 0, 0, 0, 0, 0))
})

test_that("within and between parts are numbers of their own", {
  panel <- formula_panel()
  frame <- split_frame(panel, married ~ poor * sex + drinks, ~poor)
  beta <- glm.fit(frame$x, frame$y, family = binomial())$coefficients
  found <- average_effects(frame, beta)
  slope <- dlogis(c(frame$x %*% beta))
  men <- frame$x[, "sexm"]
  as_sex <- function(male) {
    x <- frame$x
    x[, c("sexm", "poor:sexm (within)", "poor:sexm (between)")] <- male * cbind(1, x[, 2:3])
    mean(plogis(x %*% beta))
  }
  expect_equal(found, c(
    "poor (within)" = mean(slope * (beta[[2]] + men * beta[[6]])),
    "poor (between)" = mean(slope * (beta[[3]] + men * beta[[7]])),
    sexm = as_sex(1) - as_sex(0), drinks = mean(slope) * beta[["drinks"]]
  ), tolerance = 1e-6)
})
