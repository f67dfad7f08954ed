test_that("a formula gives the matrix of lm(), on any of the data's columns", {
  panel <- formula_panel()
  limits <- list(heavy = 2)
  lag <- 3
  halve <- function(x) x / 2
  outside <- sin(seq_len(nrow(panel$data)))
  for (formula in c(
    income ~ drinks * as.numeric(married) + sex * region + poor,
    log(income) ~ poly(drinks, 2) + scale(trait) + splines::ns(born, 2),
    drinks ~ relevel(factor(health), "2") + I(health^2) + factor(year),
    income ~ I(drinks > limits$heavy) + halve(drinks) + outside + drinks:I(time > 21),
    poor ~ 0 + region + region:drinks + married, poor ~ sex / region + C(factor(born), sum),
    I(health > 2) ~ (poor + married + drinks)^2 - poor:drinks, income ~ 1,
    income ~ pmin(drinks, lag) + lm(drinks ~ born)$residuals,
    income ~ sapply(drinks, function(x) min(x, 3)) + cut(trait, 3) + ave(drinks, id)
  )) {
    frame <- expect_lm_frame(panel, formula)
    written <- vapply(frame$terms$parts, function(parts) {
      paste0(parts$variable, ifelse(is.na(parts$level), "", parts$level), collapse = ":")
    }, "")
    expect_equal(written, sub("(Intercept)", "", frame$terms$term, fixed = TRUE))
  }
  frame <- frame_of(panel, drinks ~ poor + offset(log(income)))
  expect_equal(frame$offset, log(panel$data$income[panel$row]))
})

test_that("a bare name has its declared type, and inside a function the data's own values", {
  data <- formula_survey()
  data$married <- structure(2 - data$married, labels = c(yes = 1, no = 2))
  data$health <- structure(data$health, labels = c(poor = 1, excellent = 4))
  data$day <- as.Date("2018-06-15") + 365 * (data$time - 20)
  panel <- formula_panel(data)
  frame <- frame_of(panel, income ~ married + health + relevel(health, "excellent"):poor)
  expect_equal(frame$terms$term[2:6], c(
    "marriedyes", "health2", "health3", "healthexcellent",
    "relevel(health, \"excellent\")excellent:poor"
  ))
  expect_lm_frame(panel, income ~ as.numeric(married) + I(health %in% 3:4) + I(day > "2019-12-31"))
  expect_lm_frame(panel, income ~ I(health >= "excellent") + I("yes" == married),
    peer = income ~ I(health == 4) + I(married == 1), names = FALSE
  )
  dated <- formula_panel(transform(formula_survey(), time = as.Date("2018-06-15") + 365 * time))
  expect_lm_frame(dated, income ~ drinks:I(time > "2039-12-31") + format(time, "%Y"))
})

test_that("an ordinal answer is compared by rank, and keeps the contrasts of its class", {
  words <- c("poor", "fair", "good", "best")
  data <- transform(formula_survey(), score = health, health = factor(health, 1:4, words))
  expect_lm_frame(formula_panel(data), income ~ I(health >= "good") + as.integer(health),
    peer = income ~ I(score >= 3) + score, names = FALSE
  )
  expect_lm_frame(formula_panel(data), income ~ health)
  data$health <- as.ordered(data$health)
  stats::contrasts(data$region) <- stats::contr.treatment(levels(data$region), base = 3)
  expect_lm_frame(formula_panel(data), income ~ health + region)
})

test_that("missing codes are NA, and rows are dropped after the formula is evaluated", {
  data <- formula_survey()
  data$region[data$id %% 4 == 0] <- NA
  data$drinks[1:99] <- data$born[100:150] <- data$income[151:160] <- NA
  coded <- data
  for (name in c("drinks", "born", "income")) coded[[name]][is.na(data[[name]])] <- -9
  panel <- formula_panel(coded, missing_codes = -9)
  filled <- income ~ addNA(region) + born + ifelse(is.na(drinks), 0, drinks)
  needs <- expect_lm_frame(panel, filled, data)$needs
  expect_equal(needs, data.frame(column = c("born", "income"), lag = 0, side = c("right", "left")))
  answered <- data[!is.na(data$drinks), ]
  frame <- frame_of(panel, poor ~ poly(drinks, 2) + I(drinks - mean(drinks)))
  expect_equal(frame$x[, 4], data$drinks[panel$row[frame$used]] - mean(answered$drinks))
  expect_equal(colSums(frame$x[, 2:3]^2), c(1, 1), ignore_attr = TRUE)
})

test_that("a covariate has the value that the panel settled on", {
  data <- formula_survey()
  panel <- formula_panel(transform(data, region = replace(region, duplicated(id), NA)))
  expect_lm_frame(panel, income ~ region + I(as.integer(region) * drinks), data)
})

test_that("lag() is the person's own earlier value, across gaps and on either side", {
  data <- formula_survey()
  data$drinks[1:99] <- NA
  panel <- formula_panel(data)
  data <- within(data, {
    one <- earlier(data, drinks)
    two <- earlier(data, factor(health), 2)
    high <- earlier(data, income > median(income))
    change <- income - earlier(data, income)
    silent <- earlier(data, is.na(drinks))
  })
  lag <- function(x, ...) stop("This is not the formula's lag().")
  back <- 2
  frame <- expect_lm_frame(panel,
    I(income - lag(income)) ~ lag(drinks) + stats::lag(health, back) + lag(income > median(income)),
    data, change ~ one + two + high, names = FALSE
  )
  expect_setequal(do.call(paste, frame$needs), c(
    "drinks 1 right", "health 2 right", "income 1 right", "time 1 right", "income 0 left",
    "income 1 left"
  ))
  expect_equal(frame$terms$parts[[3]][-1], data.frame(level = "2", column = "health", lag = 2))
  frame <- expect_lm_frame(panel, income ~ lag(is.na(drinks)), data, income ~ silent, names = FALSE)
  expect_equal(frame$needs$column, c("time", "income"))
})

test_that("the right side is taken at the first interview of a pair", {
  panel <- formula_panel()
  pairs <- lagged_interviews(panel, 1)
  paired <- formula_frame(panel, income ~ income + lag(poor), pairs$then, pairs$now, list())
  lagged <- frame_of(panel, income ~ lag(income) + lag(lag(poor)))
  expect_equal(paired[c("x", "y", "time")], lagged[c("x", "y", "time")], ignore_attr = TRUE)
})

test_that("the family follows from the response", {
  panel <- formula_panel()
  family <- function(...) frame_of(panel, ...)$family$name
  expect_equal(
    c(family(poor ~ 1), family(sex ~ 1), family(drinks ~ 1), family(income ~ 1), family(born ~ 1)),
    c("binomial", "binomial", "poisson", "gaussian", "gaussian")
  )
  expect_equal(frame_of(panel, poor ~ 1, family = quasipoisson)$family$ratio, "risk_ratio")
  expect_lm_frame(panel, health ~ poor, family = "gaussian")
  ordinal <- frame_of(panel, health ~ 0 + region + poor)
  expect_equal(ordinal$family$name, "ordinal")
  expect_equal(ordinal$x, frame_of(panel, income ~ region + poor)$x[, -1])
  expect_equal(ordinal$levels[ordinal$y], as.character(panel$data$health[panel$row]))
  expect_equal(frame_of(panel, pmin(drinks, 2) ~ poor, family = "ordinal")$levels, c("0", "1", "2"))
})

test_that("terms of one name are kept apart, and a label stays text", {
  data <- transform(formula_survey(), q1 = health, q12 = drinks)
  levels(data$region) <- c("east", "22:30", "Other: {specify}")
  panel <- formula_panel(data, c(income = "continuous", q1 = "ordinal", q12 = "count"))
  terms <- frame_of(panel, income ~ q1 + region * q12, constant = ~ q12:region + q1)$terms
  expect_equal(terms$term[c(2, 7)], c("q1 = 2", "q12"))
  expect_equal(terms$parts[[9]]$level, c("Other: {specify}", NA))
  expect_equal(terms$factor, c(0, 1, 1, 1, 2, 2, 3, 4, 4))
  expect_equal(terms$constant, terms$factor %in% c(1, 4))
})

test_that("a bad formula is refused with its cause", {
  panel <- formula_panel()
  refused <- function(words, ...) {
    expect_error(frame_of(panel, ...), gsub(" ", "\\\\s+", words), class = "mixedsurvey_error")
  }
  refused("drink, which is not.*Did you mean", income ~ log1p(drink))
  refused("weights, which is not", income ~ weights)
  refused("random", income ~ drinks + (poor | drinks))
  refused("random", income ~ drinks + (1 | id))
  refused("301 coefficients.*factor\\(id\\)` alone has 299", income ~ poor + factor(id))
  refused("at most 60", income ~ factor(id %% 31), within = ~.)
  refused("at most 60", reformulate(paste0("(", paste0("x", 1:40, collapse = "+"), ")^9"), "y"))
  refused("at most 60", reformulate(paste0("I(drinks^", 1:3000, ")"), "income"))
  refused("different people", income ~ dplyr::lead(poor))
  refused("0.5 apart", income ~ lag(poor, 0.5))
  refused("positive number", income ~ lag(poor, -1))
  refused("lag\\(x, k\\)", income ~ lag(poor, default = 0))
  refused("undefined", income ~ log(trait))
  refused("non-numeric", income ~ log(sex))
  refused("one value for each", income ~ mean(drinks))
  refused("missing in every one", income ~ as.numeric(sex))
  refused("one of two answers", region ~ poor)
  refused("one of two answers", cbind(poor, drinks) ~ sex)
  refused("needs an order", region ~ poor, family = "ordinal")
  refused("2 to 101", income ~ poor, family = "ordinal")
  refused("no terms", health ~ 1)
  refused("`within` names `married`", income ~ poor, within = ~married)
  refused("not a valid formula", income ~ .)
})

test_that("a long condition is evaluated", {
  long <- paste0("I(", paste("drinks ==", 2:201, collapse = " | "), ")")
  expect_lm_frame(formula_panel(), reformulate(long, "income"),
    peer = income ~ I(drinks >= 2), names = FALSE
  )
})

test_that("a table names terms by their parts", {
  data <- formula_survey()
  levels(data$region) <- c("east", "22:30", "Other: specify")
  fit <- smooth_survey(data, formula_types, "region")
  formula <- income ~ region + poor:lag(married) + log1p(drinks) + factor(born > 1981)
  found <- averages(regressions(fit, formula, constant = ~.))
  expect_equal(results_table(found, labels = c(poor = "Poor", region = "Area"))$Term, c(
    "Intercept", "Area: 22:30", "Area: Other: specify", "log1p(drinks)", "factor(born > 1981)",
    "Poor \u00d7 married: FALSE (lag 1)", "Poor \u00d7 married (lag 1)"
  ))
})
