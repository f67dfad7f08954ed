definitions <- list(
  well = ~ health >= "fair", rich = ~ wage > 11, outer = ~ party %in% c("a", "c%")
)

test_that("a defined variable gives the direct estimates of a column computed beforehand", {
  data <- typed_survey()
  computed <- within(data, {
    well <- health >= "fair"
    rich <- wage > 11
    outer <- party != "b {x}"
  })
  direct <- function(data, outcomes, ...) {
    as.data.frame(direct_associations(data, outcomes, "id", "age", weights = "weight", ...))
  }
  types <- c(works = "binary", wage = "continuous", health = "ordinal", party = "nominal")
  binary <- c(works = "binary", rich = "binary", well = "binary", outer = "binary")
  for (asked in list(
    list(pairs = names(binary)), list(pairs = c("well", "rich"), by = "outer", lag = 1),
    list(pairs = c("works", "outer"), subset = ~ !rich & well),
    list(pairs = c("works", "rich"), by = "sex", adjust = "well", measure = "odds_ratio")
  )) {
    expect_equal(
      do.call(direct, c(list(data, types, define = definitions), asked)),
      do.call(direct, c(list(computed, binary), asked))
    )
  }
})

test_that("defined variables follow their outcomes, and pair with them only across a lag", {
  panel <- typed_fit()$panel
  sides <- function(...) {
    question <- new_question(panel, ..., define = definitions[1:2])
    do.call(paste, lapply(question$variables, `[[`, "variable"))
  }
  expect_equal(sides("marginal")[1:4], c("works", "wage", "rich", "health:poor"))
  expect_equal(sides("marginal", variables = ~ well + wage), c("wage", "well"))
  expect_equal(sides("gamma", pairs = c("wage", "rich", "well")), c("wage well", "rich well"))
  expect_equal(sides("gamma", pairs = list(c("rich", "wage")), lag = 1), "rich wage")
  expect_error(sides("gamma", pairs = c("rich", "wage")), "counts as the outcome")
})

test_that("a defined variable is missing with its outcome, whatever the condition makes of NA", {
  panel <- typed_fit()$panel
  values <- defined_values(panel, read_definitions(panel, definitions))
  expect_equal(values$outer, c(1, 0, 1)[panel$answers[, 4]])
  expect_gt(sum(is.na(values$outer)), 0)
})

test_that("in a subset, a definition keeps the variables of the place where it was written", {
  above <- function(least) list(rich = ~ wage > least)
  least <- 0
  rich <- TRUE
  direct <- function(...) direct_associations(typed_fit(), pairs = c("works", "health"), ...)$n
  expect_equal(direct(subset = rich, define = above(11)), direct(subset = wage > 11))
})

test_that("every result takes defined variables", {
  fit <- typed_fit()
  ask <- function(result, ...) {
    ignoring_convergence(result(fit, times = 21, cores = 1, define = definitions, ...))
  }
  shares <- ask(marginals, by = "rich", variables = c("well", "rich", "health:poor"))
  expect_equal(levels(shares$rich), c("FALSE", "TRUE"))
  expect_equal(is.na(shares$estimate), shares$variable == "rich")
  of <- function(name) shares[shares$variable == name, ]
  expect_equal(of("well")$model, 1 - of("health:poor")$model, tolerance = 1e-4)
  expect_gt(of("well")$lower[2], of("well")$estimate[1])
  expect_gt(ask(associations, pairs = c("rich", "well"))$lower, 0.3)
  check <- ask(check_fit, pairs = c("rich", "outer"))
  expect_equal(sum(check$var1 %in% names(definitions) & is.finite(check$z)), 4)
})

test_that("a bad definition is refused by name, with its cause", {
  refused <- function(define, text, class = "mixedsurvey_error_define") {
    expect_error(read_definitions(typed_fit()$panel, define), text, class = class)
  }
  refused(~ wage > 10, "list of one-sided formulas")
  refused(list(~ wage > 10), "named")
  refused(list(sex = ~ wage > 10), "name sex")
  refused(list(a = ~ wage > 10, a = ~ wage > 11), "name a")
  refused(list(was = ~ lag(wage) > 10), "cannot use `lag")
  refused(list(all = ~TRUE), "uses\\s+none")
  expect_warning(refused(list(typo = ~ party == "A "), "no\\s+answer.*\"c%\""), "never")
  refused(list(paid = ~ wage > -100), "every\\s+answer")
  refused(list(odd = ~ ifelse(wage > 10, TRUE, NA)), "neither true nor false")
  refused(list(twice = ~ 2 * wage), "true or false")
  refused(list(rich = ~ pay > 10), "pay", "mixedsurvey_error_unknown_column")
  expect_error(marginals(typed_fit(), variables = "pay"), "`variables` names pay")
  expect_error(marginals(typed_fit(), variables = 2), class = "mixedsurvey_error_argument")
})

test_that("a definition may use several outcomes, covariates, time and any other column", {
  data <- transform(typed_survey(), code = sub("p", "", id))
  data$town <- c("Ayr", "Bath", "none")[as.integer(data$code) %% 3 + 1]
  data$day <- as.Date("2020-01-01") + as.integer(data$code) + 365 * (data$age - 20)
  define <- list(
    paid = ~ works & wage > 10, high = ~ wage > 9 + 2 * (sex == "m"), man = ~ sex == "m",
    ayr = ~ town == "Ayr", late = ~ day > "2021-03-01" | age == 20
  )
  computed <- within(data, {
    paid <- ifelse(is.na(works + wage), NA, works & wage > 10)
    high <- wage > 9 + 2 * (sex == "m")
    man <- sex == "m"
    ayr <- ifelse(town == "none", NA, town == "Ayr")
    late <- day > "2021-03-01" | age == 20
  })
  direct <- function(data, outcomes, ...) {
    as.data.frame(direct_associations(data, outcomes, "id", "age", "sex",
      weights = "weight", missing_codes = "none", ...
    ))
  }
  types <- c(works = "binary", wage = "continuous", health = "ordinal")
  whole <- c(
    paid = "binary", high = "binary", health = "ordinal", man = "binary", ayr = "binary",
    late = "binary"
  )
  for (asked in list(
    list(pairs = c("paid", "health"), by = "ayr"), list(pairs = c("high", "health"), by = "man"),
    list(pairs = c("health", "man", "late"), subset = ~ !ayr & paid),
    list(pairs = list(c("paid", "high")), lag = 1, adjust = "late")
  )) {
    defined <- do.call(direct, c(list(data, types, define = define), asked))
    expected <- do.call(direct, c(list(computed, whole), asked))
    # A row without any of the declared answers is no interview, and adds no degree of freedom.
    expect_equal(defined, expected, tolerance = 1e-3)
    expect_equal(defined[c("estimate", "se", "n")], expected[c("estimate", "se", "n")])
  }
  pairs <- direct(data, types, define = define, times = 21)
  expect_setequal(pairs$var2[pairs$var1 == "works"], c("wage", "high", "health"))
  expect_equal(pairs$var2[pairs$var1 == "paid"], "health")
  panel <- suppressMessages(build_panel(data, types, "id", "age", "sex", missing_codes = "none"))
  frame <- expect_lm_frame(panel, wage ~ man + ayr * paid, computed, define = define, names = FALSE)
  expect_setequal(frame$needs$column, c("sex", "town", "works", "wage"))
})

test_that("what the model cannot answer rests on the sample alone", {
  fit <- typed_fit()
  define <- list(man = ~ sex == "m", heavy = ~ weight > 2, paid = ~ works & wage > 10)
  shares <- function(...) {
    ignoring_convergence(marginals(fit, times = 21, cores = 1, define = define, ...))
  }
  expect_equal(
    shares(by = "man", variables = "works")$model, shares(by = "sex", variables = "works")$model
  )
  found <- shares(variables = c("works", "paid", "man"))
  expect_equal(is.na(found$model), c(FALSE, TRUE, TRUE))
  data <- subset(typed_survey(), age == 21)
  share <- function(x, kept = TRUE) weighted.mean(x[kept], data$weight[kept], na.rm = TRUE)
  found <- rbind(
    as.data.frame(found)[3, c("lower", "upper")],
    as.data.frame(shares(subset = heavy, variables = "works"))[c("lower", "upper")]
  )
  expected <- c(share(data$sex == "m"), share(data$works, data$weight > 2))
  expect_all(found$lower < expected & expected < found$upper & found$upper < found$lower + 0.35)
  check <- ignoring_convergence(check_fit(fit, times = 21, cores = 1, define = define))
  expect_equal(is.na(check$estimate), check$var1 == "paid" | check$var2 %in% "paid")
})
