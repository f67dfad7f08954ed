direct_of <- function(survey, design = clustered_design(survey), ...) {
  direct_associations(survey$data, survey$outcomes, "id", "age", design = design, ...)
}

test_that("estimates are the weighted gammas of each cell's complete interviews", {
  survey <- clustered_survey(300)
  survey$data$score[1:40] <- NA
  direct <- direct_of(survey, by = ~sex)
  expect_s3_class(direct, "mixedsurvey_direct")
  expect_named(direct, c("sex", "time", "var1", "var2", "estimate", "lower", "upper", "se", "n"))
  cells <- split(survey$data[-(1:40), ], ~ age + sex)
  expect_identical(direct$n, unname(vapply(cells, nrow, 1L)))
  gammas <- vapply(cells, function(cell) gk_gamma(cell$score, cell$agrees, cell$weight), 1)
  expect_equal(direct$estimate, unname(gammas))
  women <- direct_of(survey, covariates = "sex", subset = sex == "f", times = 2:3)
  expect_equal(women$se, direct$se[2:3])
})

test_that("standard errors equal survey's delta method for a two by two table", {
  survey <- clustered_survey(400)
  survey$data$score <- as.integer(survey$data$score > 0)
  survey$outcomes[] <- "binary"
  design <- survey::svydesign(~cluster, weights = ~weight, data = survey$data)
  totals <- survey::svytotal(~ interaction(score, agrees), subset(design, age == 2))
  names(totals) <- c("n00", "n10", "n01", "n11")
  expected <- survey::svycontrast(totals, quote(1 - 2 / (1 + n00 * n11 / (n10 * n01))))
  direct <- direct_of(survey, times = 2, level = 0.9)
  expect_equal(direct$estimate, unname(coef(expected)))
  expect_equal(direct$se, as.vector(survey::SE(expected)))
  margin <- qt(0.95, 59) * direct$se / (1 - direct$estimate^2)
  expect_equal(c(direct$lower, direct$upper), tanh(atanh(direct$estimate) + c(-1, 1) * margin))
})

test_that("direct marginals equal svymean, also with two interviews at one time", {
  survey <- clustered_survey(300)
  survey$data$age <- pmin(survey$data$age, 3)
  panel <- suppressMessages(clustered_panel(survey))
  direct <- direct_estimates(panel, new_question(panel, "marginal", times = 3))
  design <- survey::svydesign(~cluster, weights = ~weight, data = survey$data)
  expected <- survey::svymean(~ score + agrees, subset(design, age == 3))
  expect_equal(direct$estimate, unname(coef(expected)))
  expect_equal(direct$se, unname(survey::SE(expected)))
})

test_that("Kendall's tau and Spearman's rho equal cor() of the people that weights stand for", {
  survey <- clustered_survey(200)
  survey$data$score <- round(survey$data$score, 1)
  survey$people$weight <- ceiling(survey$people$weight)
  cell <- survey$data[survey$data$age == 2, ]
  copies <- cell[rep(seq_len(nrow(cell)), ceiling(cell$weight)), ]
  for (measure in c("kendall", "spearman")) {
    expect_equal(
      direct_of(survey, times = 2, measure = measure)$estimate,
      cor(copies$score, copies$agrees, method = measure)
    )
  }
})

binary_survey <- function(n = 400) {
  survey <- clustered_survey(n)
  survey$data$score <- as.integer(survey$data$score > 0)
  survey$outcomes[] <- "binary"
  survey$long <- survey::svydesign(~cluster, weights = ~weight, data = survey$data)
  survey
}

test_that("the odds ratio and its standard error are svyglm()'s", {
  survey <- binary_survey()
  model <- survey::svyglm(
    agrees ~ score, subset(survey$long, age == 2), family = quasibinomial(), epsilon = 1e-12
  )
  direct <- direct_of(survey, times = 2, measure = "odds_ratio")
  expect_equal(direct$estimate, exp(coef(model)[["score"]]), tolerance = 1e-6)
  expect_equal(direct$se, survey::SE(model)[["score"]], tolerance = 1e-5)
  expect_equal(direct$upper, direct$estimate * exp(qt(0.975, 59) * direct$se))
})

test_that("the adjusted odds ratio is Mantel and Haenszel's", {
  survey <- binary_survey()
  counts <- xtabs(~ score + agrees + sex, survey$data[survey$data$age == 2, ])
  direct <- direct_of(survey, NULL, times = 2, measure = "odds_ratio", adjust = ~sex)
  expect_equal(direct$estimate, unname(mantelhaen.test(counts)$estimate))
})

test_that("means by an answer equal svyby(), and adjusted ones svystandardize()", {
  survey <- binary_survey()
  panel <- clustered_panel(survey)
  expect_means <- function(design, adjust) {
    question <- new_question(panel, "marginal", "score", times = 2, adjust = adjust)
    direct <- direct_estimates(panel, question)
    expected <- survey::svyby(~agrees, ~score, design, survey::svymean)
    expect_equal(direct$estimate, c(NA, expected$agrees[1], NA, expected$agrees[2]))
    expect_equal(direct$se[c(2, 4)], expected$se, tolerance = if (is.null(adjust)) 1e-7 else 0.005)
  }
  design <- subset(survey$long, age == 2)
  expect_means(design, NULL)
  totals <- coef(survey::svytotal(~sex, design))
  expect_means(survey::svystandardize(design, ~sex, ~score, totals), "sex")
})

test_that("a lag pairs each person's interviews, in both orders and with themselves", {
  survey <- clustered_survey(300)
  direct <- direct_of(survey, lag = 3, times = 5)
  expect_identical(direct$var1, rep(c("score", "agrees"), each = 2))
  expect_identical(direct$var2, rep(c("score", "agrees"), 2))
  both <- merge(subset(survey$data, age == 2), subset(survey$data, age == 5), "id")
  expect_identical(direct$n, rep(nrow(both), 4))
  expect_equal(direct$estimate[3], gk_gamma(both$agrees.x, both$score.y, both$weight.x))
  chosen <- direct_of(survey, lag = 3, times = 5, pairs = list(c("agrees", "score")))
  expect_equal(chosen$se, direct$se[3])
})

test_that("a group has the degrees of freedom of its own sampling units", {
  survey <- clustered_survey()
  survey$data$place <- cut(survey$data$cluster, c(0, 1, 4, 60), c("one", "three", "rest"))
  direct <- direct_of(survey, by = "place", times = 2)
  quantile <- with(direct, (atanh(upper) - atanh(estimate)) * (1 - estimate^2) / se)
  expect_equal(quantile, c(NA, qt(0.975, c(2, 55))))
  expect_output(print(direct), "No design-based interval in 1 row")
})

test_that("empty, tied and ordered cells and lone answers give NA, not false precision", {
  survey <- clustered_survey(120)
  survey$data <- within(survey$data, {
    agrees[age == 1] <- 0
    agrees[age == 2] <- score[age == 2] > 0
    agrees[age == 3] <- rank(score[age == 3]) == 10
  })
  direct <- direct_of(survey, times = c(1:3, 99))
  expect_identical(direct$estimate[-3], c(NA, 1, NA))
  expect_all(is.na(direct[c("lower", "upper", "se")]))
  expect_identical(direct$n[4], 0L)
})

test_that("a fit gives the same table as its data", {
  arguments <- run_arguments()[c("data", "outcomes", "id", "time", "covariates", "weights")]
  expect_equal(
    direct_associations(run_fit(), by = "sex"),
    do.call(direct_associations, c(arguments, by = "sex"))
  )
})

test_that("bad requests are refused", {
  survey <- clustered_survey(120)
  expect_error(direct_associations(survey$data), class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, level = 95), class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, grouping = "sex"), class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, measure = "tau"), "kendall", class = "mixedsurvey_error_argument")
  expect_error(direct_of(survey, lag = 10), "spans only 5", class = "mixedsurvey_error_times")
  survey$outcomes <- survey$outcomes[1]
  expect_error(direct_of(survey), class = "mixedsurvey_error_single_outcome")
})

test_that("the support of a standard error is about the number who give a rare answer", {
  data <- data.frame(id = 1:1000, age = 1, rare = rep(1:0, c(7, 993)), common = 0:1)
  panel <- suppressMessages(build_panel(data, c("rare", "common"), "id", "age"))
  support <- function(measure) direct_estimates(panel, new_question(panel, measure))$support
  expect_equal(support("marginal"), c(7, 1000), tolerance = 0.02)
  expect_lte(support("gamma"), 7)
})

test_that("direct estimates are the same with waves and entries, and with a jackknife", {
  survey <- clustered_survey(200)
  survey$data <- transform(survey$data, round = 1 + (age > 3), joined = 1)
  expect_equal(direct_of(survey, wave = "round", entry = "joined")$se, direct_of(survey)$se)
  jackknife <- survey::as.svrepdesign(clustered_design(survey), "JK1")
  expect_equal(direct_of(survey, jackknife)[c("estimate", "se")], direct_of(survey)[c(4, 7)])
})
