# The population behind simulate_cohort(): its people, their two traits, and their answers.
#
# Orientation is a mixture over three hidden classes. Activity is skewed: normal plus exponential.
# Both shift with race and parents' education, and both vary from one interview to the next.

cohort_population <- list(
  size = 14677347,
  sex = c("male", "female"),
  race = data.frame(
    level = c("white", "hispanic", "black", "asian", "other"),
    share = c(0.66, 0.12, 0.15, 0.04, 0.03),
    sampling_rate = c(1, 1.7, 1.9, 2.3, 1.2),
    orientation = c(0.05, 0, -0.2, -0.2, 0.2),
    activity = c(0, -0.1, 0.35, -0.6, 0.1)
  ),
  parent_educ = data.frame(
    level = c("less_than_high_school", "high_school", "some_college", "college"),
    orientation = c(-0.1, -0.1, 0, 0.15),
    activity = c(0.1, 0.1, 0, -0.15)
  ),
  education_by_race = rbind(
    c(0.07, 0.29, 0.28, 0.36), c(0.38, 0.24, 0.21, 0.17), c(0.15, 0.35, 0.26, 0.24),
    c(0.13, 0.18, 0.17, 0.52), c(0.14, 0.30, 0.29, 0.27)
  ),
  classes = data.frame(orientation = c(0, 3, 7), activity = c(0, 0.5, 0.2)),
  class_by_sex = rbind(c(0.945, 0.03, 0.025), c(0.84, 0.14, 0.02)),
  stable_sd = c(orientation = 0.85, activity = 0.75),
  passing_sd = c(orientation = 0.5, activity = 0.45),
  activity_tail = 0.45,
  most_partners = 150L,
  identity = c(
    "heterosexual", "mostly_heterosexual", "mostly_homosexual", "homosexual", "bisexual"
  )
)

# A trait's mean, from level codes.
cohort_trait_mean <- function(trait, class, race, parent_educ) {
  population <- cohort_population
  population$classes[[trait]][class] + population$race[[trait]][race] +
    population$parent_educ[[trait]][parent_educ]
}

# The distribution of each answer, given the traits at an interview.
#
# In early adolescence both attractions mostly reflect activity; orientation takes over with age.
# Among men, orientation lowers the number of opposite-sex partners. Among women it raises that
# number up to a point, so that several associations have opposite signs in the two sexes.
cohort_answer_laws <- function(orientation, activity, age, female) {
  maturity <- stats::plogis((age - 17) / 2)
  experience <- stats::plogis((age - 19.5) / 3)
  exclusive <- log1p(exp(1.5 * (orientation - 4.5))) / 1.5
  fluid <- stats::plogis(1.3 * (orientation - 2))
  towards_opposite <- maturity * (fluid * (1.05 * female - 0.3) - (0.7 - 0.15 * female) * exclusive)
  bounded_activity <- 3 * tanh(activity / 3)
  list(
    attracted_opposite = stats::plogis(
      1.3 + 0.2 * female + 2.6 * maturity + 0.7 * activity - 2 * maturity * exclusive
    ),
    attracted_same = stats::plogis(
      -3.1 - 1.5 * maturity + (0.3 + 1.2 * maturity) * orientation + 0.4 * (1 - maturity) * activity
    ),
    partners_opposite = list(
      active = stats::plogis(-2.3 + 6 * experience + 1.2 * activity + 1.6 * towards_opposite),
      mean = exp(
        -0.4 + (2.7 - 0.3 * female) * experience + 0.65 * bounded_activity + 0.8 * towards_opposite
      ),
      size = 2.5
    ),
    partners_same = list(
      active = stats::plogis(
        -5.2 + 0.9 * experience + (0.45 + 0.65 * maturity) * orientation +
          (0.8 - 0.45 * maturity * (1 - female)) * activity
      ),
      mean = exp(
        -0.3 + experience * (0.6 + fluid * (1.5 - 1.2 * female) + 0.15 * exclusive) +
          0.4 * bounded_activity
      ),
      size = 1.2
    ),
    identity = cohort_identity_probabilities(orientation, age, female)
  )
}

cohort_identity_probabilities <- function(orientation, age, female) {
  openness <- orientation + 0.04 * (age - 25)
  utility <- cbind(
    0,
    -4.7 + 0.7 * female + 1.45 * openness,
    -18.2 + 0.7 * female + 4 * openness,
    -25.8 + 0.1 * female + 5.2 * openness,
    -10.6 + 0.9 * female + 2.7 * openness
  )
  exp(utility) / rowSums(exp(utility))
}

# The population of one sex at one age, on a grid of the traits, for population_truth().
cohort_quadrature <- function(sex, age) {
  sex <- match(sex, cohort_population$sex)
  orientation <- seq(-5.2, 12, by = 0.4)
  activity <- seq(-5, 7, by = 0.5)
  laws <- cohort_answer_laws(
    rep(orientation, length(activity)), rep(activity, each = length(orientation)), age, sex - 1L
  )
  answers <- list(
    attracted_opposite = binary_probabilities(laws$attracted_opposite),
    attracted_same = binary_probabilities(laws$attracted_same),
    partners_opposite = partner_probabilities(laws$partners_opposite),
    partners_same = partner_probabilities(laws$partners_same),
    identity = structure(laws$identity, values = cohort_population$identity)
  )
  list(mass = c(cohort_trait_mass(orientation, activity, sex)), answers = answers)
}

cohort_trait_mass <- function(orientation, activity, sex) {
  population <- cohort_population
  kinds <- expand.grid(class = 1:3, race = 1:5, parent_educ = 1:4)
  share <- population$class_by_sex[sex, kinds$class] * population$race$share[kinds$race] *
    population$education_by_race[cbind(kinds$race, kinds$parent_educ)]
  spread <- sqrt(population$stable_sd^2 + population$passing_sd^2)
  standardise <- function(values, trait) {
    centre <- cohort_trait_mean(trait, kinds$class, kinds$race, kinds$parent_educ)
    outer(-centre, values, "+") / spread[[trait]]
  }
  # The density of a normal plus an exponential, up to a constant.
  rate <- spread[["activity"]] / population$activity_tail
  z <- standardise(activity + population$activity_tail, "activity")
  skewed <- exp(-rate * z) * stats::pnorm(z - rate)
  mass <- crossprod(share * stats::dnorm(standardise(orientation, "orientation")), skewed)
  mass / sum(mass)
}

# Zero-inflated, top-coded negative binomial probabilities, by the recursion in the count.
partner_probabilities <- function(law) {
  most <- cohort_population$most_partners
  failure <- law$mean / (law$mean + law$size)
  probabilities <- matrix(0, length(failure), most + 1L)
  current <- law$active * (1 - failure)^law$size
  for (count in seq_len(most)) {
    probabilities[, count] <- current
    current <- current * failure * ((count - 1 + law$size) / count)
  }
  probabilities[, most + 1L] <- law$active - rowSums(probabilities)
  probabilities[, 1L] <- probabilities[, 1L] + 1 - law$active
  structure(probabilities, values = 0:most)
}
