test_that("estimates, covariances and limits are those of the rows, named as their draws", {
  odds <- associations(plain_fit(), by = "sex", measure = "odds_ratio", band = "simultaneous")
  shares <- marginals(plain_fit(), variables = "works", level = 0.9)
  slopes <- regressions(plain_fit(), wage ~ works)
  for (x in list(odds[c(9, 2, 4), ], shares, trends(shares), differences(odds), slopes[3, ])) {
    draws <- as.matrix(coda::as.mcmc.list(x))
    expect_equal(coef(x), setNames(x$estimate, colnames(draws)))
    expect_equal(vcov(x), cov(draws))
    expect_equal(confint(x), cbind(x$lower, x$upper), ignore_attr = TRUE)
    expect_identical(rownames(confint(x)), colnames(draws))
  }
  expect_identical(colnames(confint(shares)), c("5 %", "95 %"))
  wider <- marginals(plain_fit(), variables = "works", level = 0.99)
  expect_equal(confint(shares, 2:3, 0.99), confint(wider, names(coef(wider))[2:3]))
})

test_that("constant terms have the covariance of svyglm()", {
  data <- waves_survey(500, 3)
  data[c("a", "y")] <- with_seed(2, list(rnorm(1500), rnorm(1500)))
  data$b <- data$a + with_seed(3, rnorm(1500, 0, 0.5))
  fit <- smooth_survey(data, c(y = "continuous", a = "continuous", b = "continuous"))
  found <- regressions(fit, y ~ a + b, constant = ~., times = 2)[-1, ]
  peer <- survey::svyglm(y ~ a + b + factor(time), waves_design(data))
  expect_equal(vcov(found), vcov(peer)[2:3, 2:3], tolerance = 0.01, ignore_attr = TRUE)
})

test_that("an outcome's shares sum to one in every draw", {
  shares <- marginals(plain_fit(), variables = "health", times = 21.5)
  expect_equal(range(rowSums(as.matrix(coda::as.mcmc.list(shares)))), c(1, 1))
})

test_that("an undefined row is NA, and spoils no other", {
  means <- marginals(plain_fit(), by = "works", variables = c("works", "wage"), times = 21)
  undefined <- means$variable == "works"
  expect_equal(is.na(coef(means)), undefined, ignore_attr = TRUE)
  expect_equal(is.na(vcov(means)), outer(undefined, undefined, "|"), ignore_attr = TRUE)
  expect_equal(is.na(confint(means)[, 1]), undefined, ignore_attr = TRUE)
})

test_that("rows and levels that do not exist are refused", {
  shares <- marginals(plain_fit(), variables = "works")
  expect_refusal(confint(shares, level = 95), "level")
  expect_refusal(confint(shares, "works"), "parm")
  expect_refusal(confint(shares, 4), "parm")
  expect_refusal(coef(shares[0, ]), "no rows")
})
