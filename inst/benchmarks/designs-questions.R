# The questions that are put to a generated design, each beside its truth.

design_pairs <- list(
  c("works", "ill"), c("ill", "health"), c("ill", "income"), c("health", "income"),
  c("health", "stress")
)

# An environment of the results that several kinds of question share. Each is a list of the `result`
# and its `truth`, and is computed when it is first used.
design_answers <- function(fit, design, population, nonresponse) {
  ask <- function(fun, value, ..., by = NULL, times = design$times) {
    arguments <- list(..., by = by, times = times, nonresponse = nonresponse)
    if (design$curve == "named_step") arguments$breaks <- design$break_time
    list(
      result = do.call(function(...) fun(fit, ...), arguments),
      truth = true_rows(population[design$times %in% times], value, by)
    )
  }
  means <- function(outcomes, ...) {
    ask(mixedsurvey::marginals, \(at) true_means(at, outcomes), variables = outcomes, ...)
  }
  regression <- function(...) ask(mixedsurvey::regressions, ...)
  gammas <- function(pairs, ...) {
    ask(mixedsurvey::associations, \(at) exact_gammas(at, pairs), pairs = pairs, ...)
  }
  planted <- function(outcome) function(at) unlist(planted_terms(design, at$time)[[outcome]])
  shared <- environment()
  shared$paired <- design$times[vapply(population, function(at) sum(at$pairs) > 0, NA)]
  rlang::env_bind_lazy(shared,
    overall = means(setdiff(names(design_outcomes), "mood")),
    by_sex = means(c("ill", "income", "stress"), by = "sex"),
    pairs = gammas(design_pairs),
    pairs_by_sex = gammas(design_pairs[1:2], by = "sex"),
    spaced = means(c("ill", "visits", "income"), times = design$spaced),
    ill_terms = regression(true_illness_terms, ill ~ works + sex + education),
    visit_terms = regression(planted("visits"), visits ~ ill + works + sex)
  )
  shared
}

# Each kind takes design_answers(), and gives rows as beside_truth() or null_tests() does, or NULL
# if the design cannot be asked it.
design_kinds <- list(
  share = function(a) beside_truth(a$overall, "^(works|ill)$"),
  levels = function(a) beside_truth(a$overall, ":"),
  mean = function(a) beside_truth(a$overall, "visits|income|stress"),
  quantile = function(a) {
    probs <- c(0.25, 0.5, 0.9)
    truth <- function(at) true_quantiles(at, probs)
    beside_truth(a$ask(mixedsurvey::marginals, truth, variables = "income", probs = probs))
  },
  grouped_mean = function(a) {
    rbind(beside_truth(a$by_sex), beside_truth(a$means(c("ill", "health"), by = "education")))
  },
  gamma = function(a) beside_truth(a$pairs),
  grouped_gamma = function(a) beside_truth(a$pairs_by_sex),
  odds_ratio = function(a) {
    pairs <- design_pairs[1]
    truth <- function(at) 2 * atanh(exact_gammas(at, pairs))
    odds <- a$ask(mixedsurvey::associations, truth, pairs = pairs, measure = "odds_ratio")
    beside_truth(odds, link = log)
  },
  lagged_gamma = function(a) {
    pairs <- list(c("ill", "ill"), c("ill", "works"), c("works", "health"))
    truth <- function(at) exact_gammas(at, pairs, lagged = TRUE)
    if_regular(a, beside_truth(
      a$ask(mixedsurvey::associations, truth, pairs = pairs, lag = a$design$gap, times = a$paired)
    ))
  },
  transition = function(a) {
    truth <- function(at) c(ill = stats::weighted.mean(person_states$ill, colSums(at$pairs)))
    if_regular(a, beside_truth(a$ask(
      mixedsurvey::marginals, truth,
      variables = "ill", by = "works", lag = a$design$gap, times = a$paired
    )))
  },
  average = function(a) {
    gammas <- a$gammas(design_pairs[c(1, 3)], times = a$design$spaced)
    rbind(
      over_span(a, a$spaced, mixedsurvey::averages, \(truth, time, share) sum(share * truth)),
      over_span(a, gammas, mixedsurvey::averages, \(truth, time, share) {
        tanh(sum(share * atanh(truth)))
      })
    )
  },
  trend = function(a) {
    over_span(a, a$spaced, mixedsurvey::trends, function(truth, time, share) {
      stats::lm.wfit(cbind(1, time), truth, share)$coef[[2]]
    })
  },
  group_difference = function(a) {
    rbind(beside_truth(sex_differences(a$by_sex)), beside_truth(sex_differences(a$pairs_by_sex)))
  },
  time_difference = function(a) {
    rbind(change_between(a$overall, range(a$design$times)), change_between(a$pairs, a$design$jump))
  },
  jump = function(a) {
    if (grepl("step|spike", a$design$curve)) change_between(a$overall, a$design$jump)
  },
  pair_difference = function(a) {
    rbind(
      difference_from(a$pairs, "ill health", a$pairs, "ill income"),
      difference_from(a$pairs, "works ill", a$pairs, "health stress")
    )
  },
  changing_term = function(a) {
    income <- a$regression(true_income_terms, log(income) ~ ill + education)
    rbind(
      beside_truth(a$ill_terms, of = "ill"), beside_truth(a$visit_terms, of = "visits"),
      beside_truth(income, of = "income")
    )
  },
  constant_term = function(a) {
    at <- a$design$jump[2]
    beside_truth(
      a$regression(a$planted("visits"), visits ~ ill + works + sex, constant = ~., times = at)
    )
  },
  term_difference = function(a) {
    rbind(
      difference_from(a$visit_terms, "ill", a$visit_terms, "works"),
      difference_from(a$ill_terms, "works", a$visit_terms, "works")
    )
  },
  ordinal_term = function(a) {
    beside_truth(a$regression(a$planted("health"), health ~ ill + works + sex, family = "ordinal"))
  },
  lagged_term = function(a) {
    lagged <- sprintf("lag(ill, %d)", a$design$gap)
    formula <- stats::reformulate(c("works", lagged), "ill")
    truth <- function(at) true_lagged_terms(at, lagged)
    if_regular(a, beside_truth(a$regression(truth, formula, times = a$paired)))
  },
  within_term = function(a) {
    beside_truth(a$regression(a$planted("mood"), mood ~ stress + sex, within = ~stress))
  },
  risk_difference = function(a) {
    formula <- ill ~ works + sex + education
    beside_truth(a$regression(true_risk_differences, formula, scale = "response"))
  },
  change_test = function(a) {
    do.call(rbind, lapply(list(a$overall, a$pairs, a$visit_terms), null_tests, \(x) diff(range(x))))
  },
  difference_test = function(a) {
    do.call(rbind, lapply(list(a$by_sex, a$pairs_by_sex), function(answer) {
      null_tests(sex_differences(answer), function(x) max(abs(x)))
    }))
  },
  band = function(a) {
    rbind(
      whole_curves(a$means(c("ill", "visits", "income"), band = "simultaneous")),
      whole_curves(a$gammas(design_pairs[1:2], band = "simultaneous"))
    )
  }
)

# Only then is every pair of successive interviews one lag apart.
if_regular <- function(a, rows) {
  if (a$design$spacing == "regular") rows
}

# Times count by the people to whom the questions apply.
over_span <- function(a, answer, summary, combine) {
  at <- a$population[a$design$times %in% a$design$spaced]
  curves <- split(answer$truth, answer$truth$quantity)
  truth <- vapply(curves, function(curve) {
    outcomes <- strsplit(curve$quantity[1], " ")[[1]]
    size <- vapply(at, function(now) sum(asked_mass(now, outcomes)), 0)
    combine(curve$truth, curve$time, proportions(size))
  }, 0)
  truth <- data.frame(group = "all", time = NA_real_, quantity = names(curves), truth)
  beside_truth(list(result = summary(answer$result), truth = truth))
}

# The rows of a truth that are `plus`, less those that are `minus`.
subtract_truths <- function(truth, plus, minus) {
  replace(truth[plus, ], c("group", "truth"), list("all", truth$truth[plus] - truth$truth[minus]))
}

sex_differences <- function(answer) {
  male <- answer$truth$group == "male"
  list(
    result = mixedsurvey::differences(answer$result),
    truth = subtract_truths(answer$truth, male, !male)
  )
}

change_between <- function(answer, times) {
  time <- answer$truth$time
  beside_truth(list(
    result = mixedsurvey::differences(answer$result, times = times),
    truth = subtract_truths(answer$truth, time == times[2], time == times[1])
  ))
}

# One quantity of the answer `x`, less one of `y`.
difference_from <- function(x, plus, y, minus) {
  rows_of <- function(answer, name) answer$result[result_keys(answer$result)$quantity == name, ]
  result <- mixedsurvey::differences(rows_of(x, plus), from = rows_of(y, minus))
  truth <- x$truth[x$truth$quantity == plus, ]
  truth$truth <- truth$truth - y$truth$truth[y$truth$quantity == minus]
  truth$quantity <- paste(plus, "less", minus)
  result <- as.data.frame(result)[c("time", "estimate", "lower", "upper", "n")]
  beside_truth(list(result = cbind(result, term = truth$quantity[1]), truth = truth))
}
