# The exact population of a generated design, and its values.

# For each reported time, the people who are alive and have entered: the `mass` of each state, and
# the mass of `pairs` of states at the wave before and at this one, among those due at both.
design_population <- function(design) {
  known <- new.env()
  moves <- function(time) {
    rlang::env_cache(known, paste(time), transition_matrix(design, time))
  }
  starting <- t(starting_shares(design)) * design$cohorts$share
  lapply(design$times, function(time) {
    parts <- lapply(paths_to(design, time), path_masses, design, starting, moves)
    masses <- Reduce(`+`, parts)
    laws <- answer_laws(design, person_states, time)
    list(
      time = time, mass = masses[, "now"], pairs = masses[, "before"] * moves(time), laws = laws,
      orders = answer_orders(laws), earns = pmax(person_states$works, design$skips == "none")
    )
  })
}

# Every sequence of times, from the first wave on, by which some people reach `time`.
paths_to <- function(design, time) {
  unlist(lapply(asplit(design$offsets, 1), function(schedule) {
    waves <- which(has_start(design, time - schedule))
    lapply(waves, function(wave) time - schedule[wave] + schedule[seq_len(wave)])
  }), recursive = FALSE)
}

# The states of those who are due at the end of a path: `now`, and `before` if they were due then.
path_masses <- function(path, design, shares, moves) {
  living <- rep(chance_of_living(design, person_states), each = nrow(shares))
  before <- 0 * shares
  for (move in seq_len(settling_moves)) shares <- shares %*% moves(path[1])
  for (later in path[-1]) {
    before <- shares * living
    shares <- before %*% moves(later)
  }
  wave <- length(path)
  entry <- design$cohorts$entry
  paired <- entry < wave & is_kept(design, path[max(wave - 1, 1)])
  cbind(now = drop((entry <= wave) %*% shares), before = drop(paired %*% before))
}

# For two people in any two states, the mean `sign` of the difference of their answers, and the
# chance that these are `untied`.
answer_orders <- function(laws) {
  of_levels <- function(chances) {
    levels <- seq_len(ncol(chances))
    list(
      sign = chances %*% sign(outer(levels, levels, `-`)) %*% t(chances),
      untied = 1 - tcrossprod(chances)
    )
  }
  of_binary <- function(yes) of_levels(cbind(1 - yes, yes))
  gap <- outer(laws$income, laws$income, `-`) / (sqrt(2) * laws$income_sd)
  list(
    works = of_binary(person_states$works), ill = of_binary(person_states$ill),
    health = of_levels(laws$health),
    income = list(sign = 2 * stats::pnorm(gap) - 1, untied = 1 + 0 * gap),
    stress = list(sign = 0 * gap, untied = 1 + 0 * gap)
  )
}

# A row for each group, time and quantity, with its `truth`. `value(at)` gives the quantities by
# name, from the population at one time, cut down to one group.
true_rows <- function(population, value, by = NULL) {
  s <- person_states
  groups <- switch(by %||% "nothing",
    nothing = list(all = 1),
    sex = list(female = 1 - s$male, male = s$male),
    education = list(school = 1 - s$graduate, college = s$graduate),
    works = list("0" = 1 - s$works, "1" = s$works)
  )
  index <- expand.grid(at = seq_along(population), group = names(groups), stringsAsFactors = FALSE)
  values <- Map(function(at, inside) {
    value(replace(at, c("mass", "pairs"), list(at$mass * inside, at$pairs * inside)))
  }, population[index$at], groups[index$group])
  data.frame(
    group = rep(index$group, lengths(values)),
    time = rep(vapply(population, `[[`, 0, "time")[index$at], lengths(values)),
    quantity = unlist(lapply(values, names)), truth = unlist(values, use.names = FALSE)
  )
}

# The mass of the people to whom all of some questions apply.
asked_mass <- function(at, outcomes) {
  if ("income" %in% outcomes) at$mass * at$earns else at$mass
}

true_means <- function(at, outcomes) {
  laws <- at$laws
  means <- c(person_states[c("works", "ill")], laws[c("health", "tenure", "visits")], list(
    income = exp(laws$income + laws$income_sd^2 / 2), stress = 0 * at$mass
  ))
  unlist(lapply(outcomes, function(outcome) {
    levels <- answer_levels[[outcome]]
    names <- if (is.null(levels)) outcome else paste0(outcome, ":", levels)
    stats::setNames(drop(proportions(asked_mass(at, outcome)) %*% means[[outcome]]), names)
  }))
}

true_quantiles <- function(at, probs) {
  share <- proportions(asked_mass(at, "income"))
  below <- function(x) sum(share * stats::pnorm(x, at$laws$income, at$laws$income_sd))
  logs <- vapply(probs, \(p) stats::uniroot(\(x) below(x) - p, c(-5, 12), tol = 1e-8)$root, 0)
  stats::setNames(exp(logs), paste("income", probs))
}

# With a lag, the first of a pair must be part of the state: `works` or `ill`.
exact_gammas <- function(at, pairs, lagged = FALSE) {
  gammas <- vapply(pairs, function(pair) {
    mass <- asked_mass(at, pair)
    total <- function(part) {
      first <- at$orders[[pair[1]]][[part]]
      second <- at$orders[[pair[2]]][[part]]
      if (lagged) {
        return(sum((first %*% at$pairs) * (at$pairs %*% second)))
      }
      drop(mass %*% (first * second) %*% mass)
    }
    total("sign") / total("untied")
  }, 0)
  stats::setNames(gammas, vapply(pairs, paste, "", collapse = " "))
}

state_terms <- function(s, terms) {
  cbind(
    "(Intercept)" = 1, works = s$works, ill = s$ill, sexmale = s$male, educationcollege = s$graduate
  )[, c("(Intercept)", terms)]
}

# The coefficients that a census would give, whether or not the regression holds.
census_fit <- function(x, y, mass, family) {
  stats::glm.fit(x, y, proportions(mass), family = family, control = list(epsilon = 1e-10))$coef
}

illness_terms <- c("works", "sexmale", "educationcollege")

true_illness_terms <- function(at) {
  x <- state_terms(person_states, illness_terms)
  census_fit(x, person_states$ill, at$mass, stats::quasibinomial())
}

true_risk_differences <- function(at) {
  x <- state_terms(person_states, illness_terms)
  coefficients <- true_illness_terms(at)
  vapply(illness_terms, function(term) {
    others <- x %*% replace(coefficients, term, 0)
    risk <- function(value) {
      stats::weighted.mean(stats::plogis(others + value * coefficients[[term]]), at$mass)
    }
    risk(1) - risk(0)
  }, 0)
}

true_income_terms <- function(at) {
  x <- state_terms(person_states, c("ill", "educationcollege"))
  stats::lm.wfit(x, at$laws$income, asked_mass(at, "income"))$coef
}

# Illness on work now and on illness at the wave before, whose term has the name `lagged`.
true_lagged_terms <- function(at, lagged) {
  mass <- rowsum(at$pairs, person_states$ill)
  now <- states_at(col(mass))
  x <- cbind(state_terms(now, "works"), c(row(mass)) - 1)
  colnames(x)[3] <- lagged
  census_fit(x, now$ill, c(mass), stats::quasibinomial())
}
