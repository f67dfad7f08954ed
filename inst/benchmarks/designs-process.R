# How the people of a generated design change, and what they would answer.
#
# A person is in one of 80 states: sex, education, a hidden trait, and whether they work and are
# ill. States form a Markov chain from wave to wave. The other answers are independent given the
# state, and each also persists through noise of its own. So every truth is a finite sum.
#
# Here `s` is a list of the columns of some states, and `time` has one value or one for each.

trait_values <- -2:2
trait_shares <- stats::dbinom(0:4, 4, 0.5)

person_states <- as.list(expand.grid(
  ill = 0:1, works = 0:1, male = 0:1, graduate = 0:1, trait = trait_values
))

states_at <- function(index) {
  lapply(person_states, `[`, index)
}

# The pairs of states that a person can move between.
state_moves <- with(person_states, {
  which(outer(male + 2 * graduate, male + 2 * graduate, `==`), arr.ind = TRUE)
})

# Effects change in proportion to this, which runs from -1 to 1.
time_slope <- function(design, time) {
  (design$curve != "flat") * (time - mean(design$span)) / (diff(design$span) / 2)
}

# Levels change in proportion to this.
time_level <- function(design, time) {
  slope <- time_slope(design, time)
  0.3 * slope + switch(design$curve,
    flat = 0,
    smooth = 0.4 * cos(2 * slope),
    growth = 2.5 * pmin(slope + 0.4, 0),
    spike = 0.7 * (time == design$break_time),
    0.7 * (time >= design$break_time)
  )
}

persistence <- function(design) {
  switch(design$process,
    traits = list(trait = 1.3, last = 0, redrawn = 0),
    markov = list(trait = 0, last = 3, redrawn = 0),
    drifting = list(trait = 0.9, last = 1.5, redrawn = 0.25)
  )
}

sex_effect <- function(design, s) {
  (design$sexes == "differ") * s$male
}

# These two take a state whose earlier parts, in the order trait, work, illness, have already moved.
chance_of_work <- function(design, s, time) {
  by <- persistence(design)
  stats::plogis(
    0.5 - 0.6 * by$trait * s$trait + by$last * (s$works - 0.6 - 0.2 * s$ill) + 0.6 * s$graduate +
      0.4 * sex_effect(design, s) + 0.8 * time_level(design, time)
  )
}

chance_of_illness <- function(design, s, time) {
  by <- persistence(design)
  stats::plogis(
    c(common = 0, rare = -2)[[design$illness]] + by$trait * s$trait + by$last * (s$ill - 0.4) -
      (0.6 + 0.3 * time_slope(design, time)) * s$works - 0.5 * s$graduate -
      0.4 * sex_effect(design, s) + time_level(design, time)
  )
}

# The chance of living from one wave to the next.
chance_of_living <- function(design, s) {
  1 - (design$deaths == "some") * stats::plogis(-3.8 + 1.5 * s$ill + 0.4 * s$trait)
}

# The chances of moving from each state to each, on reaching `time` alive.
transition_matrix <- function(design, time) {
  from <- states_at(state_moves[, 1])
  to <- states_at(state_moves[, 2])
  redrawn <- persistence(design)$redrawn
  chance <- (1 - redrawn) * (from$trait == to$trait) + redrawn * trait_shares[to$trait + 3]
  from$trait <- to$trait
  chance <- chance * abs(1 - to$works - chance_of_work(design, from, time))
  from$works <- to$works
  chance <- chance * abs(1 - to$ill - chance_of_illness(design, from, time))
  replace(diag(length(person_states$ill)), state_moves, chance)
}

# The same move for some people, at random.
next_states <- function(design, s, time) {
  n <- length(s$trait)
  redrawn <- stats::runif(n) < persistence(design)$redrawn
  s$trait[redrawn] <- sample(trait_values, sum(redrawn), TRUE, trait_shares)
  s$works <- as.integer(stats::runif(n) < chance_of_work(design, s, time))
  s$ill <- as.integer(stats::runif(n) < chance_of_illness(design, s, time))
  s
}

# People make this many moves at their first time, starting from the shares below, so that the first
# wave is much like the others at the same age.
settling_moves <- 3

# A column of the states' shares for each cohort: the chain's equilibrium, tilted for newcomers.
starting_shares <- function(design) {
  s <- person_states
  shares <- trait_shares[s$trait + 3] * c(0.6, 0.4)[s$graduate + 1]
  moves <- transition_matrix(design, mean(design$span))
  for (move in 1:200) shares <- drop(shares %*% moves)
  proportions(shares * exp(outer(0.5 * s$trait - 1.2 * s$graduate, design$cohorts$new)), 2)
}

# The coefficients of the answers whose regressions hold exactly.
planted_terms <- function(design, time) {
  slope <- time_slope(design, time)
  male <- design$sexes == "differ"
  list(
    health = list(ill = -1.2 - 0.4 * slope, works = 0.5, sexmale = 0.3 * male),
    visits = list(ill = 0.6, works = 0, sexmale = -0.3 * male),
    mood = list(
      "stress (within)" = (design$stress != "between") * (-0.3 - 0.15 * slope),
      "stress (between)" = (design$stress != "within") * (0.2 - 0.15 * slope)
    )
  )
}

planted_sum <- function(design, outcome, s, time) {
  terms <- planted_terms(design, time)[[outcome]]
  terms$ill * s$ill + terms$works * s$works + terms$sexmale * s$male
}

answer_levels <- list(
  health = c("poor", "fair", "good", "excellent"), tenure = c("owns", "rents", "other")
)

visits_dispersion <- 2

# The distributions of the answers, given the state: the chances of each level, the mean of the
# negative binomial visits, and the normal mean and standard deviation of log income.
answer_laws <- function(design, s, time) {
  level <- time_level(design, time)
  health <- planted_sum(design, "health", s, time) - level
  below <- stats::plogis(outer(-health, c(-2, -0.5, 1.2), `+`))
  renting <- 0.4 * s$trait - 0.7 * s$works - 0.5 * level
  spread <- c(mild = 0.5, skewed = 1)[[design$amounts]]
  list(
    health = cbind(below, 1) - cbind(0, below),
    tenure = proportions(exp(cbind(0, renting, 0.5 * s$ill - 1.2)), 1),
    visits = exp(0.3 + 0.4 * level + planted_sum(design, "visits", s, time)),
    income = 3 + 0.3 * level +
      spread * (0.5 * s$graduate - 0.55 * s$trait - 0.3 * s$ill + 0.4 * s$works),
    income_sd = 0.7 * spread
  )
}
