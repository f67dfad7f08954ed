span_survey <- function() {
  data <- waves_survey(1500, 2 * 1:5)
  data <- data[data$time <= 6 | data$id %% 3 == 0, ]
  data$a <- with_seed(2, yes_no(data, 0.2 * data$time - 1 - 0.5 * (data$sex == "m")))
  data$b <- with_seed(3, yes_no(data, data$a))
  data
}

test_that("times count by the population, alike for all groups, on the measure's own scale", {
  data <- span_survey()
  fit <- smooth_survey(data, c("a", "b"))
  size <- c(tapply(data$weight, data$time, sum))
  shares <- marginals(fit, by = "sex", variables = "a", nonresponse = "ignore")
  spans <- averages(shares, list(early = c(2, 4), c(5, 10)))
  expect_identical(levels(spans$period), c("early", "5 to 10"))
  # The sizes are drawn too, which moves a mean by a small part of its error.
  expect_close <- function(x, expected, link = identity) {
    expect_lt(abs(link(x$estimate) - expected), 0.05 * standard_errors(x, link))
  }
  expect_close(spans[4, ], weighted.mean(shares$estimate[8:10], size[3:5]))
  expect_equal(spans$n[1], sum(shares$n[1:2]))
  slope <- function(y) coef(lm(y ~ I(2 * 1:5), weights = size))[[2]]
  expect_close(trends(shares)[1, ], slope(shares$estimate[1:5]))
  odds <- associations(fit, measure = "odds_ratio", nonresponse = "ignore")
  expect_close(averages(odds), weighted.mean(log(odds$estimate), size), log)
  expect_close(trends(odds), slope(log(odds$estimate)), log)
  gamma <- averages(associations(fit, nonresponse = "ignore"))
  expect_equal(2 * atanh(gamma$lower), log(averages(odds)$lower))
})

test_that("average shares and their ratio are those of svyby()", {
  data <- span_survey()
  shares <- marginals(smooth_survey(data, "a"), by = "sex", nonresponse = "ignore")
  peer <- survey::svyby(~a, ~sex, waves_design(data), survey::svymean, covmat = TRUE)
  expect_lt(max(abs(averages(shares)$estimate - coef(peer)) / survey::SE(peer)), 0.5)
  expect_equal(standard_errors(averages(shares)), survey::SE(peer), tolerance = 0.2)
  ratio <- differences(averages(shares), scale = "ratio")
  logs <- survey::svycontrast(peer, quote(log(m / f)))
  expect_identical(as.character(ratio$contrast), "m / f")
  expect_lt(abs(log(ratio$estimate) - coef(logs)) / survey::SE(logs), 0.5)
  expect_equal(standard_errors(ratio, log), survey::SE(logs)[[1]], tolerance = 0.2)
  expect_lt(ratio$p_value, 0.001)
})

test_that("spans are results like the others, and bad ones are refused", {
  shares <- marginals(smooth_survey(span_survey(), c("a", "b")), by = "sex")
  spans <- averages(shares, list(early = c(2, 4), late = c(6, 10)))
  change <- differences(spans, between = "period")
  expect_equal(change$estimate[1], spans$estimate[3] - spans$estimate[1])
  expect_equal(averages(differences(shares))$estimate, differences(averages(shares))$estimate)
  expect_equal(unname(colMeans(as.matrix(coda::as.mcmc.list(spans)))), spans$estimate)
  expect_output(print(trends(shares, c(2, 2))), "a trend needs two times")
  expect_error(averages(shares, c(30, 40)), "from 2 to 10", class = "mixedsurvey_error_times")
  expect_error(averages(shares, 1:3), class = "mixedsurvey_error_argument")
  expect_error(averages(differences(shares, "time")), class = "mixedsurvey_error_contrast")
  expect_error(test_change(spans), class = "mixedsurvey_error_argument")
  expect_error(differences(trends(shares), scale = "ratio"), class = "mixedsurvey_error_contrast")
})

test_that("among dates, a span of years holds them whole and a trend is per year", {
  data <- waves_survey(300, as.Date(paste0(2018:2021, "-06-15")))
  data$a <- with_seed(2, yes_no(data, 0))
  shares <- marginals(smooth_survey(data, "a"))
  expect_identical(averages(shares, c(2018, 2019))$n, 600L)
  expect_equal(trends(shares, c(2018, 2019))$estimate, diff(shares$estimate[1:2]), tolerance = 0.01)
})

test_that("times count by all who were due, and not by those who are left", {
  data <- waves_survey(2000, 6)
  data$a <- with_seed(2, yes_no(data, data$time - 3.5))
  fit <- smooth_survey(until_leaving(data, with_seed(3, runif(12000)) < 0.25), "a")
  shares <- marginals(fit)
  expect_equal(averages(shares)$estimate, mean(shares$estimate), tolerance = 1e-3)
  expect_equal(trends(shares)$estimate, coef(lm(estimate ~ time, shares))[[2]], tolerance = 1e-3)
  expect_lt(averages(marginals(fit, nonresponse = "ignore"))$upper, 0.45)
})

test_that("times count by those to whom a question applies", {
  data <- waves_survey(1000, 5)
  data$works <- with_seed(2, yes_no(data, 3 - data$time))
  data$wage <- ifelse(data$works == 1, with_seed(3, rnorm(5000, 5 * data$time)), NA)
  fit <- smooth_survey(
    data, c(works = "binary", wage = "continuous"), applies = list(wage = ~ works == 1)
  )
  found <- averages(marginals(fit, variables = "wage"))
  peer <- survey::svymean(~wage, waves_design(data), na.rm = TRUE)
  expect_lt(abs(found$estimate - coef(peer)) / survey::SE(peer), 0.25)
  expect_equal(standard_errors(found), survey::SE(peer)[[1]], tolerance = 0.1)
  expect_output(print(found), "Rows with wage describe those who are asked")
})

test_that("by default a span holds only times with answers, and one beyond them is marked", {
  data <- waves_survey(400, 10)
  data$a <- with_seed(2, yes_no(data, 0))
  data$b <- replace(with_seed(3, yes_no(data, 0.3 * data$time - 2)), data$time > 4, NA)
  shares <- marginals(smooth_survey(data, c("a", "b")))
  expect_equal(averages(shares)$estimate[2], averages(shares, c(1, 4))$estimate[2])
  expect_output(print(averages(shares)), "only the times with answers")
  expect_identical(averages(shares, c(4, 10))$thin_data, c(FALSE, TRUE))
})

test_that("the trend of a dated ratio is per year, or per day in a short study", {
  for (unit in c("year", "day")) {
    step <- c(year = 365.25, day = 1)[[unit]]
    data <- waves_survey(500, 5)
    data$a <- with_seed(2, yes_no(data, 0))
    data$b <- with_seed(3, yes_no(data, 0.3 * data$time * (data$a - 0.5)))
    data$time <- as.Date("2020-03-01") + round(step * data$time)
    found <- trends(associations(smooth_survey(data, c("a", "b")), measure = "odds_ratio"))
    expect_near_truth(found, exp(0.3))
    expect_output(print(found), paste("per", unit))
  }
})
