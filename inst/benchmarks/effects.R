# Whether real differences and trends are kept, with honest intervals and tests, beside svyglm().
#
#   Rscript effects.R [--method=smooth] [--panels=usual,few_units,rare,minority,shapes]
#                     [--seeds=101:120]
#
# planted-panels.R has the panels. svyglm() is told the form of each effect. docs/benchmarks.md has
# the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

panels <- list(
  usual = list(), few_units = list(units = 20), rare = list(share = 0.03),
  minority = list(n = 3000, minority = 0.15), shapes = list(effects = planted_effects$shapes)
)
settings <- benchmark_settings(panels = names(panels), seeds = 101:120)
check_among(settings$panels, names(panels), "panels")

# The three pairs, and three of independent answers.
asked_pairs <- strsplit(c("ab", "cd", "ef", "ac", "be", "df"), "")

# The log odds ratios of a result's rows.
true_values <- function(survey, rows) {
  pair <- paste0(rows$var1, rows$var2)
  values <- numeric(nrow(rows))
  for (name in names(survey$effects)) {
    own <- pair == name
    values[own] <- survey$effects[[name]](rows$sex[own] == "male", rows$time[own])
  }
  values
}

# `term` is the effect in svyglm()'s model, and `shape` its covariate's values by sex and age.
effect_forms <- function(survey) {
  if (identical(survey$effects$cd(TRUE, 20), survey$effects$cd(TRUE, 80))) {
    return(list(
      crossing = list(pair = "ab", model = b ~ a * sex * age, shape = \(male, t) (male - 0.5) * t),
      hump = list(pair = "cd", model = d ~ c * (age + I(age^2)), shape = \(male, age) (age - 50)^2)
    ))
  }
  list(
    difference = list(pair = "ab", model = b ~ a * sex, shape = \(male, age) male),
    trend = list(pair = "cd", model = d ~ c * age, shape = \(male, age) age)
  )
}

# For each effect: the share of it that is kept, and whether it is found. A change with age is
# sought in the whole population.
effect_scores <- function(survey, odds, whole) {
  design <- survey::svydesign(~psu, weights = ~weight, data = survey$data)
  tests <- list(ab = test_change(differences(odds)), cd = test_change(whole))
  do.call(rbind, Map(function(name, form) {
    is_pair <- function(x) paste0(x$var1, x$var2) == form$pair
    rows <- as.data.frame(odds)[is_pair(odds), ]
    shape <- form$shape(rows$sex == "male", rows$time)
    if (name == "crossing") shape <- stats::residuals(stats::lm(shape ~ rows$sex))
    size <- function(values) stats::cov(values, shape) / stats::var(shape)
    truth <- size(true_values(survey, rows))
    peer <- stats::coef(summary(survey::svyglm(form$model, design, family = "quasibinomial")))
    data.frame(
      score = paste(name, c("kept", "kept by svyglm", "power", "power of svyglm")),
      value = c(
        size(log(rows$estimate)) / truth, peer[nrow(peer), 1] / truth,
        tests[[form$pair]]$p_value[is_pair(tests[[form$pair]])] < 0.05, peer[nrow(peer), 4] < 0.05
      )
    )
  }, names(effect_forms(survey)), effect_forms(survey)))
}

# The true log odds ratio of each row of averages() or trends(). People enter at 20 to 76, so the
# youngest and oldest ages have fewer of them.
true_summaries <- function(survey, found, spans, term) {
  sizes <- table(outer(20:76, 2 * 0:2, `+`))
  vapply(seq_len(nrow(found)), function(row) {
    span <- spans[[as.integer(found$period[row])]]
    ages <- span[1]:span[2]
    curve <- data.frame(as.list(found[row, ])[c("sex", "var1", "var2")], time = ages)
    terms <- cbind(1, ages)[, seq_len(term), drop = FALSE]
    stats::lm.wfit(terms, true_values(survey, curve), c(sizes[paste(ages)]))$coef[[term]]
  }, 0)
}

# Coverage of the curves and of their summaries, and the size of the tests.
honesty_scores <- function(survey, odds) {
  covers <- function(found, truth) log(found$lower) <= truth & truth <= log(found$upper)
  planted <- odds[paste0(odds$var1, odds$var2) %in% names(survey$effects), ]
  covers_summary <- function(summary, spans, term) {
    found <- summary(planted, spans)
    covers(found, true_summaries(survey, found, spans, term))
  }
  gaps <- differences(planted[planted$var1 == "a", ])
  rejects <- function(tests, changing) tests$p_value[!paste0(tests$var1, tests$var2) %in% changing]
  scores <- list(
    "curves covered" = covers(odds, true_values(survey, odds)),
    "planted differences covered" = covers(
      gaps, survey$effects$ab(TRUE, gaps$time) - survey$effects$ab(FALSE, gaps$time)
    ),
    "averages covered" = covers_summary(averages, list(c(20, 34), c(35, 80)), term = 1),
    "trends covered" = covers_summary(trends, list(c(20, 80)), term = 2),
    "null changes rejected" = rejects(test_change(odds), c("ab", "cd")) < 0.05,
    "null differences rejected" = rejects(test_change(differences(odds)), "ab") < 0.05,
    "rows thin" = odds$thin_data
  )
  data.frame(score = names(scores), value = vapply(scores, mean, 0, na.rm = TRUE))
}

assess <- function(panel, seed) {
  key <- c(panel, seed, "effects")
  remember(settings, key, folder = c("scores", settings$version, settings$method), {
    survey <- do.call(planted_panel, c(seed = seed, panels[[panel]]))
    fit <- fit_survey(survey, settings, method = settings$method, seed = seed)
    odds <- function(...) quietly(associations(fit, measure = "odds_ratio", ...))
    by_sex <- odds(by = "sex", pairs = asked_pairs)
    quietly(rbind(
      effect_scores(survey, by_sex, odds(pairs = c("c", "d"))), honesty_scores(survey, by_sex)
    ))
  })
}

for (panel in settings$panels) {
  scores <- do.call(rbind, in_parallel(settings$seeds, settings$jobs, \(seed) assess(panel, seed)))
  values <- split(scores$value, factor(scores$score, unique(scores$score)))
  print_table(paste0(panel, ", ", length(settings$seeds), " surveys"), data.frame(
    score = names(values), share = percent(vapply(values, mean, 0, na.rm = TRUE)),
    standard_error = percent(vapply(values, \(x) stats::sd(x, TRUE) / sqrt(length(x)), 0))
  ))
}
