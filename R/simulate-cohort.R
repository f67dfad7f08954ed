#' Simulate a school-based cohort of Add Health's shape
#'
#' Draws an invented survey of sexual attraction, partners and identity, with three waves over
#' ages 11 to 34. **It shows nothing about real people.** It has the columns that
#' [read_add_health()] gives, and serves to try an analysis where the answer is known.
#'
#' The model is misspecified for these data. Two latent traits, one a mixture of three classes and
#' one skewed, act through curved logistic links and zero-inflated negative binomial counts. The
#' associations change with age, and some have opposite signs in men and women.
#'
#' Schools differ in their ages, their racial mix, their traits and their sampling rates.
#' Minorities are oversampled, and so are people high on either trait, so unweighted estimates
#' are biased. The weights are the inverse chances of selection. Identity is not asked in wave 1.
#' About 2% of the other answers and 4% of parents' education are missing at random.
#'
#' The truth is that of the population of all schools. It depends on none of the arguments.
#'
#' @inheritParams simulate_paper_case
#' @param n The number of people, at least 10.
#' @param school_effect The intraclass correlation, within schools, of the normal variables behind
#'   the stable traits, from 0 to 1. At 0.8 and the default size, the marginals by age have a
#'   design effect of about 3 or more.
#' @param schools The number of schools, at least 2.
#' @inherit simulate_paper_case return
#' @seealso [simulate_paper_case()] for the paper's own simulations.
#' @examples
#' cohort <- simulate_cohort(n = 1000, seed = 1, truth = FALSE)
#' cohort
#' head(cohort$data)
#' survey::svymean(~race, cohort$design)
#' @export
simulate_cohort <- function(n = 12288, seed = NULL, school_effect = 0.05, schools = 132,
                            truth = TRUE) {
  n <- check_count(n, "n", min = 10L)
  schools <- check_count(schools, "schools", min = 2L)
  check_flag(truth, "truth")
  if (!is_number(school_effect) || school_effect < 0 || school_effect > 1) {
    abort_argument(school_effect, "school_effect", "one number from 0 to 1")
  }
  require_memory(
    3000 * n + 200 * schools,
    paste("A cohort of", format_count(n), "people in", format_count(schools), "schools"),
    c(i = "Lower {.arg n} or {.arg schools}.")
  )
  with_seed(seed, {
    sampled <- sample_cohort_people(n, draw_schools(schools), school_effect)
    interviews <- draw_cohort_interviews(sampled)
    people <- describe_cohort_people(sampled)
  })
  outcomes <- c(
    attracted_opposite = "binary", attracted_same = "binary", partners_opposite = "count",
    partners_same = "count", identity = "nominal"
  )
  sexes <- data.frame(sex = factor(cohort_population$sex, cohort_population$sex))
  new_simulation(
    title = "a school-based cohort (invented people)",
    data = without_row_names(cbind(interviews, people[interviews$id, -1L])),
    design = survey::svydesign(ids = ~school, weights = ~weight, data = people),
    outcomes = outcomes, covariates = c("sex", "race", "parent_educ"), time = "age", by = "sex",
    truth = if (truth) population_truth(cohort_quadrature, outcomes, sexes, 11:34)
  )
}

# Racial mixes are Dirichlet around the population's. As in Add Health, 52 of 132 schools are
# middle schools.
draw_schools <- function(count) {
  shares <- cohort_population$race$share
  mix <- matrix(stats::rgamma(count * length(shares), rep(3 * shares, each = count)), count)
  list(
    middle = seq_len(count) <= count * 52 / 132,
    race_mix = mix / rowSums(mix),
    sampling_rate = exp(0.55 * pmin(pmax(stats::rnorm(count), -2), 1.5)),
    effects = matrix(stats::rnorm(count * 4L), count)
  )
}

# One category for each row of `probabilities`, by inversion.
draw_category <- function(probabilities, uniform = stats::runif(nrow(probabilities))) {
  categories <- ncol(probabilities)
  below <- probabilities %*% outer(seq_len(categories), seq_len(categories - 1L), "<=")
  1L + as.integer(rowSums(uniform > below))
}

draw_pupils <- function(count, schools, school_effect) {
  population <- cohort_population
  school <- sample.int(length(schools$middle), count, replace = TRUE)
  liability <- sqrt(school_effect) * schools$effects[school, , drop = FALSE] +
    sqrt(1 - school_effect) * stats::rnorm(count * 4L)
  sex <- sample.int(2L, count, replace = TRUE)
  race <- draw_category(schools$race_mix[school, ])
  parent_educ <- draw_category(population$education_by_race[race, ])
  class <- draw_category(population$class_by_sex[sex, ], stats::pnorm(liability[, 1L]))
  trait <- function(name, column) {
    cohort_trait_mean(name, class, race, parent_educ) +
      population$stable_sd[[name]] * liability[, column]
  }
  exponential <- -stats::pnorm(-liability[, 4L], log.p = TRUE)
  data.frame(
    school, sex, race, parent_educ,
    orientation = trait("orientation", 2L),
    activity = trait("activity", 3L) + population$activity_tail * (exponential - 1)
  )
}

# Selects from a pool of pupils with chances that depend on school, race and both traits.
sample_cohort_people <- function(n, schools, school_effect) {
  pupils <- draw_pupils(12 * n, schools, school_effect)
  rate <- schools$sampling_rate[pupils$school] * cohort_population$race$sampling_rate[pupils$race] *
    (1 + 0.6 * stats::plogis(2 * (pupils$orientation - 2))) * exp(0.35 * tanh(pupils$activity))
  # Sampling rates also differ between classrooms.
  rate <- rate * exp(stats::runif(nrow(pupils), -0.6, 0.6))
  # Systematic sampling along the pool, which is in random order, gives exactly `n` people.
  chance <- n * rate / sum(rate)
  chosen <- 1L + findInterval(seq_len(n) - stats::runif(1L), cumsum(chance))
  people <- pupils[chosen, ]
  people$weight <- cohort_population$size / nrow(pupils) / chance[chosen]
  first_ages <- rbind(
    high = c(0, 0, 0, 0.07, 0.22, 0.27, 0.25, 0.16, 0.025, 0.005),
    middle = c(0.003, 0.127, 0.4, 0.36, 0.1, 0.01, 0, 0, 0, 0)
  )
  people$first_age <- 10L + draw_category(first_ages[1L + schools$middle[people$school], ])
  people[order(people$school), ]
}

draw_cohort_interviews <- function(people) {
  id <- rep(seq_len(nrow(people)), each = 3L)
  count <- length(id)
  wave <- rep_len(c(1L, 3L, 4L), count)
  age <- people$first_age[id] + c(0L, 6L, 13L) + (wave > 1L) * stats::rbinom(count, 1L, 0.4)
  now <- function(trait) {
    stats::rnorm(count, people[[trait]][id], cohort_population$passing_sd[[trait]])
  }
  laws <- cohort_answer_laws(now("orientation"), now("activity"), age, people$sex[id] - 1L)
  partners <- function(law) {
    drawn <- stats::rbinom(count, 1L, law$active) * stats::rnbinom(count, law$size, mu = law$mean)
    as.integer(pmin(drawn, cohort_population$most_partners))
  }
  answers <- data.frame(
    attracted_opposite = stats::rbinom(count, 1L, laws$attracted_opposite),
    attracted_same = stats::rbinom(count, 1L, laws$attracted_same),
    partners_opposite = partners(laws$partners_opposite),
    partners_same = partners(laws$partners_same),
    identity = label_codes(draw_category(laws$identity), cohort_population$identity)
  )
  answers$identity[wave == 1L] <- NA
  answers[] <- Map(hide_at_random, answers, c(0.01, 0.01, 0.04, 0.02, 0.01))
  cbind(data.frame(id, wave, age), answers)
}

describe_cohort_people <- function(people) {
  population <- cohort_population
  education <- as.ordered(label_codes(people$parent_educ, population$parent_educ$level))
  data.frame(
    id = seq_len(nrow(people)),
    sex = label_codes(people$sex, population$sex),
    race = label_codes(people$race, population$race$level),
    parent_educ = hide_at_random(education, ifelse(people$race == 1L, 0.03, 0.06)),
    weight = people$weight,
    school = people$school
  )
}

label_codes <- function(codes, labels) {
  factor(codes, seq_along(labels), labels)
}

hide_at_random <- function(values, chance) {
  replace(values, stats::runif(length(values)) < chance, NA)
}
