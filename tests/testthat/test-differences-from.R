# `a` and `b` nearly agree, so that their associations with `y` err together.
data <- waves_survey(1200, 4)
data[c("y", "a", "b")] <- with_seed(2, {
  a <- yes_no(data, 0)
  list(yes_no(data, a - 0.5), a, ifelse(runif(nrow(data)) < 0.15, 1 - a, a))
})
fit <- smooth_survey(data, c("y", "a", "b"))
design <- waves_design(data)
odds <- associations(fit, measure = "odds_ratio", pairs = list(c("y", "a"), c("y", "b")))
pairs <- differences(subset(odds, var2 == "a"), from = subset(odds, var2 == "b"))

expect_as_contrast <- function(x, peer, link = identity) {
  se <- survey::SE(peer)[[1]]
  expect_lt(abs(link(x$estimate) - coef(peer)[[1]]), 0.3 * se)
  expect_equal(standard_errors(x, link), se, tolerance = 0.15)
}

test_that("two variables differ as in svycontrast(), in one result or in two", {
  peer <- survey::svycontrast(survey::svymean(~ a + b, design), c(1, -1))
  both <- averages(marginals(fit, variables = c("a", "b")))
  together <- differences(both[1, ], from = both[2, ])
  expect_as_contrast(together, peer)
  apart <- lapply(c("a", "b"), function(name) averages(marginals(fit, variables = name)))
  expect_equal(confint(differences(apart[[1]], from = apart[[2]])), confint(together))
  ratio <- differences(both[1, ], from = both[2, ], scale = "ratio")
  logs <- survey::svycontrast(survey::svymean(~ a + b, design), quote(log(a / b)))
  expect_as_contrast(ratio, logs, log)
})

test_that("two pairs, and two regressions, differ as in one stacked svyglm()", {
  stacked <- rbind(transform(data, x = a, first = 1), transform(data, x = b, first = 0))
  model <- survey::svyglm(y ~ first * x, waves_design(stacked), family = "quasibinomial")
  peer <- survey::svycontrast(model, c("first:x" = 1))
  expect_as_contrast(averages(pairs), peer, log)
  slope <- function(formula) regressions(fit, formula, constant = ~., times = 2)[2, ]
  expect_as_contrast(differences(slope(y ~ a), from = slope(y ~ b)), peer)
})

test_that("two terms differ as in svycontrast()", {
  model <- survey::svyglm(y ~ a + b + factor(time), design, family = "quasibinomial")
  for (constant in list(NULL, ~., ~b)) {
    terms <- averages(regressions(fit, y ~ a + b, constant = constant))
    found <- differences(terms[2, ], from = terms[3, ])
    expect_as_contrast(found, survey::svycontrast(model, c(a = 1, b = -1)))
  }
})

test_that("the difference prints, plots, goes into a table and is tested", {
  expect_equal(pairs$estimate, odds$estimate[odds$var2 == "a"] / odds$estimate[odds$var2 == "b"])
  expect_identical(levels(pairs$contrast), "y with a / y with b")
  expect_output(print(pairs), "ratio of odds ratios")
  expect_equal(layer_rows(plot(pairs), "GeomLine")[[1]]$y, log10(pairs$estimate))
  words <- c(y = "Poor", b = "Married")
  expect_match(drawn_text(plot(pairs, labels = words)), "against Poor \u00d7 Married", all = FALSE)
  table <- results_table(averages(pairs), labels = words)
  expect_named(table, c("Pair", "time", "against Poor \u00d7 Married", "p"))
  expect_identical(table$Pair, "Poor \u00d7 a")
  test <- test_change(pairs)
  expect_lt(test$p_value, 0.001)
  expect_match(attr(results_table(test), "notes")[1], "is 1 at every time")
})

test_that("rows are matched by group and time, in any order, and one may serve for several", {
  shares <- marginals(fit, by = "sex")
  base <- shares[shares$variable == "y" & shares$time > 1, ]
  found <- differences(shares[shares$variable != "y", ], from = base[6:1, ])
  own <- shares[shares$variable != "y" & shares$time > 1, ]
  expect_equal(found$estimate, own$estimate - rep(base$estimate, each = 2))
  expect_named(results_table(found, show = character())[-(1:3)], "against y")
  gaps <- differences(shares)
  twice <- differences(subset(gaps, variable == "a"), from = subset(gaps, variable == "b"))
  expect_equal(twice$estimate, with(gaps, estimate[variable == "a"] - estimate[variable == "b"]))
  expect_true("m - f: against b" %in% names(results_table(twice)))
  expect_gt(test_change(twice)$p_value, 0.001)
})

test_that("a result does not differ from itself", {
  same <- differences(odds, from = odds)
  expect_equal(unique(c(same$lower, same$upper)), 1)
  expect_false(any(c(same$p_value, test_change(same)$p_value) < 0.05, na.rm = TRUE))
})

test_that("results that cannot be compared are refused with the cause", {
  shares <- marginals(fit)
  other <- marginals(smooth_survey(data[-1, ], c("y", "a", "b")))
  expect_refusal(differences(shares, from = other), "not results of one fit")
  expect_refusal(differences(shares, from = odds), "cannot be set against")
  expect_refusal(differences(shares, from = averages(shares)), "summarise them alike")
  expect_refusal(differences(shares[1:3, ], from = shares[4, ]), "No row")
  expect_refusal(differences(shares, from = shares, times = 1:2), "cannot go with")
  expect_refusal(differences(shares, from = as.data.frame(shares)), "from")
})
