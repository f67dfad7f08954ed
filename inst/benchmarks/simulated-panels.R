# Two invented panels of yearly interviews, from one process that lies outside the model's family.
# Their reference is a large population of whole histories, without attrition or missing answers.
#
# People have three traits, each a lasting part plus a first-order autoregression. Marriage starts
# at an age of its own and may end. The answers in `steady_outcomes` depend on one trait and on
# nothing else, so their curves are constant in age and the same in both sexes.

steady_outcomes <- c(satisfaction = "ordinal", trusts = "binary", outings = "count")

work_outcomes <- c(employed = "binary", log_pay = "continuous", married = "binary")

# `first_ages` are the ages in the first wave, and `ages` those at which people are interviewed.
# `cohorts` scales the effects of the year of birth.
panel_plans <- list(
  household = list(
    waves = 6, first_ages = 13:78, ages = 18:78, times = seq(18, 78, by = 4), cohorts = 1,
    population = 4e5,
    outcomes = c(work_outcomes, smokes = "binary", visits = "count", steady_outcomes[1])
  ),
  histories = list(
    waves = 8, first_ages = 20:24, ages = 20:31, cohorts = 0, population = 1.5e5,
    outcomes = c(work_outcomes, steady_outcomes)
  )
)

# The strata are of equal size in the population.
panel_strata <- data.frame(
  sampling_rate = c(2, 1.6, 1, 1, 1, 0.8, 0.8, 0.6), means = seq(-0.5, 0.5, length.out = 8)
)

panel_roles <- list(
  group = "married", subset = ~ log_pay > 3, adjust = "education", state = "employed", lag = 2
)

panel_applies <- list(log_pay = ~ employed == 1)

# People of one `psu`, and of one `home`, share part of each lasting trait.
draw_panel_people <- function(plan, stratum, psu, home) {
  n <- length(psu)
  shared <- function(unit, sd) stats::rnorm(max(unit), sd = sd)[unit]
  lasting <- function() shared(psu, 0.2) + shared(home, 0.45) + stats::rnorm(n, sd = 0.7)
  first_age <- sample(plan$first_ages, n, replace = TRUE)
  born <- plan$cohorts * (45 - first_age) / 30
  means <- lasting() + panel_strata$means[stratum]
  education <- findInterval(0.8 * means + 0.9 * born + stats::rlogis(n), c(-0.8, 0.9))
  wedding <- 17 + exp(2.1 + 0.35 * born + 0.12 * education - 0.2 * means + stats::rnorm(n, 0, 0.7))
  data.frame(
    id = seq_len(n), stratum, psu, first_age, born,
    sex = factor(sample.int(2L, n, replace = TRUE), 1:2, c("male", "female")),
    education = factor(education, 0:2, c("basic", "secondary", "degree")),
    means = means + 0.3 * (education - 1), frailty = lasting() + 0.6 * stats::rexp(n) - 0.3 * means,
    outlook = lasting() + 0.4 * means - 1.2 * (stats::runif(n) < 0.15),
    wedding, parting = wedding + stats::rexp(n, exp(0.4 * means) / 140)
  )
}

# A row for each person and wave, in that order, whatever their age.
draw_panel_histories <- function(plan, people) {
  rows <- list2DF(lapply(people, rep, each = plan$waves))
  n <- nrow(rows)
  rows$wave <- rep_len(seq_len(plan$waves), n)
  rows$age <- rows$first_age + rows$wave - 1L
  drifting <- function(trait, sd) {
    path <- matrix(stats::rnorm(n, sd = sd), plan$waves)
    for (wave in 2:plan$waves) path[wave, ] <- 0.7 * path[wave - 1, ] + sqrt(0.51) * path[wave, ]
    rows[[trait]] + c(path)
  }
  means <- drifting("means", 0.6)
  frailty <- drifting("frailty", 0.5)
  outlook <- drifting("outlook", 0.6)
  happens <- function(logit) as.integer(stats::runif(n) < stats::plogis(logit))
  female <- rows$sex == "female"
  settled <- stats::plogis((rows$age - 24) / 2.5)
  retired <- stats::plogis((rows$age - 63) / 3)
  married <- as.integer(rows$age >= rows$wedding & rows$age < rows$parting)
  employed <- happens(
    2.6 * settled - 4.5 * retired + (0.4 + 1.1 * settled) * means - 0.4 * frailty +
      0.6 * settled * outlook + married * settled * (0.7 - female * (1.8 - 0.7 * rows$born))
  )
  log_pay <- 2.6 + 0.55 * settled - 0.15 * female + 0.12 * rows$born +
    (0.12 + 0.2 * settled) * means + 0.2 * stats::rt(n, 5)
  cbind(rows[c("id", "stratum", "psu", "wave", "age", "sex", "education")], data.frame(
    employed, log_pay = replace(log_pay, employed == 0, NA), married,
    smokes = happens(
      -1.6 - 0.035 * (rows$age - 45) - 1.3 * rows$born + frailty - (0.6 + 0.4 * rows$born) * means
    ),
    visits = stats::rnbinom(
      n, 2, mu = exp(0.2 + 0.03 * (rows$age - 45) + 0.5 * rows$born + 1.5 * tanh(frailty / 2))
    ),
    satisfaction = 1L + findInterval(1.4 * outlook + stats::rlogis(n), c(-2.2, -0.4, 1.6)),
    trusts = happens(outlook - 0.2),
    outings = stats::rnbinom(n, 3, mu = exp(0.7 + tanh(outlook / 2)))
  ))
}

# Homes of two people, in ten PSUs of each stratum. `weight` makes them stand for a million.
sample_panel <- function(plan, n) {
  rate <- proportions(panel_strata$sampling_rate)
  homes <- pmax(round(n * rate / 20), 1)
  psu <- rep(seq_len(10 * length(homes)), rep(2 * homes, each = 10))
  stratum <- (psu - 1L) %/% 10L + 1L
  rows <- draw_panel_histories(
    plan, draw_panel_people(plan, stratum, psu, (seq_along(psu) + 1L) %/% 2L)
  )
  rows$weight <- (1e6 / length(homes) / (20 * homes))[rows$stratum]
  rows
}

# Each row's chance that the person has stayed so far, or NA once they have left. `leaving` is the
# chance of leaving for good after that row.
staying_chance <- function(leaving, waves) {
  leaving <- matrix(leaving, waves)
  stay <- ifelse(stats::runif(length(leaving)) < leaving, NA, 1 - leaving)
  c(rbind(1, apply(stay[-waves, , drop = FALSE], 2L, cumprod)))
}

panel_survey <- function(plan, rows) {
  data <- rows[c("id", "stratum", "psu", "wave", "age", "sex", "education", "weight")]
  data[names(plan$outcomes)] <- lapply(names(plan$outcomes), function(name) {
    replace(rows[[name]], stats::runif(nrow(rows)) < if (name == "log_pay") 0.1 else 0.02, NA)
  })
  list(
    data = data, outcomes = plan$outcomes, covariates = c("sex", "education"), id = "id",
    design = survey::svydesign(ids = ~psu, strata = ~stratum, weights = ~weight, data = data),
    time = "age", by = "sex", times = plan$times, applies = panel_applies, roles = panel_roles
  )
}

# All ages. Children enter as they turn 18, and a quarter of the homes as a refreshment sample in
# the fourth wave. People leave depending on their last answers, and each wave's weights undo that.
household_panel <- function(seed, n = 3600) {
  plan <- panel_plans$household
  set.seed(seed)
  rows <- sample_panel(plan, n)
  homes <- (rows$id + 1L) %/% 2L
  fresh <- (stats::runif(max(homes)) < 0.25)[homes]
  asked <- rows$age %in% plan$ages & (!fresh | rows$wave >= 4)
  leaving <- stats::plogis(
    -2.6 + 0.9 * (1 - rows$employed) + 0.9 * rows$smokes + 0.7 * (rows$satisfaction == 1) -
      0.5 * rows$married
  )
  stayed <- staying_chance(asked * leaving, plan$waves)
  rows$weight <- rows$weight / stayed / ifelse(rows$wave >= 4, 1, 0.75)
  c(panel_survey(plan, rows[asked & !is.na(stayed), ]), list(varying = c(weights = "keep")))
}

# Young adults, with one weight each. One in twenty leaves at random after each wave.
histories_panel <- function(seed, n = 1200) {
  plan <- panel_plans$histories
  set.seed(seed)
  rows <- sample_panel(plan, n)
  panel_survey(plan, rows[!is.na(staying_chance(rep(0.05, nrow(rows)), plan$waves)), ])
}

# Every wave counts equally, as it does under the weights. A trial's `n` shrinks the population too.
panel_population <- function(name, n = NULL) {
  plan <- panel_plans[[name]]
  set.seed(0)
  person <- seq_len(min(plan$population, 20 * n))
  stratum <- rep_len(seq_len(nrow(panel_strata)), length(person))
  rows <- draw_panel_histories(plan, draw_panel_people(plan, stratum, person, person))
  rows$weight <- 1
  rows[rows$age %in% plan$ages, ]
}
