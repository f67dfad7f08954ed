# The sample of a generated design, with every answer that its people would give.

design_outcomes <- c(
  works = "binary", ill = "binary", health = "ordinal", tenure = "nominal", visits = "count",
  income = "continuous", stress = "continuous", mood = "continuous"
)

# Sampling units share part of each normal variable, and strata are slices of the units' part of the
# first state. A single person's distribution is the same with them as without.
draw_people <- function(design) {
  n <- design$n
  units <- if (design$units == "clusters") 60 else n
  strata <- c(people = 1, strata = 8, clusters = 20)[[design$units]]
  unit <- sample(rep_len(seq_len(units), n))
  stratum <- rep_len(seq_len(strata), units)
  shared <- if (design$units == "clusters") 0.12 else 0.5
  place <- stats::qnorm((stratum - stats::runif(units)) / strata)
  rank <- stats::pnorm(sqrt(shared) * place[unit] + sqrt(1 - shared) * stats::rnorm(n))
  cohort <- sample.int(nrow(design$cohorts), n, TRUE, design$cohorts$share)
  start <- design$starts[sample.int(length(design$starts), n, TRUE)]
  data.frame(
    id = seq_len(n), unit, stratum = stratum[unit], cohort, first_states(design, cohort, rank),
    start = start + (design$time == "exact_ages") * stats::runif(n, -0.5, 0.5),
    schedule = sample.int(nrow(design$offsets), n, TRUE)
  )
}

# A weighted sample has too many people with little education, or with a high trait.
first_states <- function(design, cohort, rank) {
  weighted <- design$weights != "none"
  shares <- starting_shares(design)
  tilt <- exp(weighted * (0.25 * person_states$trait - 0.6 * person_states$graduate))
  sampled <- proportions(shares * tilt, 2)
  state <- 1 + colSums(apply(sampled, 2, cumsum)[, cohort] < rep(rank, each = nrow(shares)))
  weight <- (shares / sampled)[cbind(state, cohort)]
  data.frame(state, weight = weight * exp(weighted * stats::rnorm(length(rank), sd = 0.3)))
}

# A function that gives normal noise for every person and wave, with a lasting part and a part that
# fades.
noise_maker <- function(design, people) {
  shared <- 0.02 * (design$units == "clusters")
  n <- nrow(people)
  function(lasting = 0.4, fading = 0.5) {
    own <- matrix(stats::rnorm(n * design$waves), n)
    for (wave in seq_len(design$waves)[-1]) {
      own[, wave] <- fading * own[, wave - 1] + sqrt(1 - fading^2) * own[, wave]
    }
    person <- sqrt(shared) * stats::rnorm(n)[people$unit] + sqrt(lasting - shared) * stats::rnorm(n)
    c(person + sqrt(1 - lasting) * own)
  }
}

# A row for every person and wave, people changing fastest, whether or not they are `due`. `exit` is
# the time of any death.
draw_histories <- function(design, people) {
  times <- people$start + design$offsets[people$schedule, , drop = FALSE]
  s <- states_at(people$state)
  for (move in seq_len(settling_moves)) s <- next_states(design, s, times[, 1])
  waves <- list(s)
  exit <- rep(NA_real_, design$n)
  lived <- rep(design$waves, design$n)
  for (wave in seq_len(design$waves)[-1]) {
    dies <- is.na(exit) & stats::runif(design$n) > chance_of_living(design, s)
    exit[dies] <- stats::runif(sum(dies), times[dies, wave - 1], times[dies, wave])
    lived[dies] <- wave - 1
    waves[[wave]] <- s <- next_states(design, s, times[, wave])
  }
  s <- do.call(Map, c(list(c), waves))
  rows <- data.frame(id = people$id, round = c(col(times)), time = c(times), exit, s)
  rows$due <- design$cohorts$entry[people$cohort] <= rows$round & rows$round <= lived &
    is_kept(design, rows$time)
  cbind(rows, draw_answers(design, s, rows$time, noise_maker(design, people)))
}

# `mood` still lacks the effect of stress, which add_stress_effects() gives it.
draw_answers <- function(design, s, time, noise) {
  laws <- answer_laws(design, s, time)
  level_of <- function(outcome) {
    levels <- answer_levels[[outcome]]
    below <- laws[[outcome]] %*% upper.tri(diag(length(levels)))
    factor(levels, levels, ordered = outcome == "health")[rowSums(below <= stats::pnorm(noise()))]
  }
  data.frame(
    health = level_of("health"), tenure = level_of("tenure"),
    visits = stats::qnbinom(stats::pnorm(noise()), visits_dispersion, mu = laws$visits),
    income = exp(laws$income + laws$income_sd * noise()), stress = noise(0.5, 0),
    mood = noise() - 0.3 * s$trait - 0.4 * s$ill - 0.5 * time_level(design, time)
  )
}

# A person's mean is that of the interviews that they gave, as it is in a regression. Absence never
# depends on stress or mood.
add_stress_effects <- function(design, data) {
  terms <- planted_terms(design, data$time)$mood
  usual <- (rowsum(data$stress, data$id) / c(table(data$id)))[paste(data$id), ]
  data$mood <- data$mood + terms[["stress (within)"]] * (data$stress - usual) +
    terms[["stress (between)"]] * usual
  data
}

# The arguments of fit_mixed_survey() for the design's sample, as it is observed.
draw_survey <- function(design) {
  people <- draw_people(design)
  rows <- observe(design, people, draw_histories(design, people))
  data <- add_stress_effects(design, rows[rows$present, ])
  data[c("unit", "stratum")] <- people[data$id, c("unit", "stratum")]
  by_wave <- design$weights == "waves"
  data$weight <- people$weight[data$id] / if (by_wave) data$chance else 1
  data$sex <- factor(data$male, 0:1, c("female", "male"))
  data$education <- factor(data$graduate, 0:1, c("school", "college"))
  data$year <- design$years[data$round]
  covariates <- c("sex", "education", if (design$items == "strays") "ballot")
  data <- data[c(
    "id", "time", "year", "joined", "exit", "unit", "stratum", "weight", covariates,
    names(design_outcomes)
  )]
  sampled <- if (by_wave) data else data[!duplicated(data$id), c("id", "unit", "stratum", "weight")]
  Filter(Negate(is.null), list(
    data = data, outcomes = design_outcomes, id = "id", time = "time", covariates = covariates,
    design = if (design$units != "people") {
      survey::svydesign(~unit, strata = ~stratum, weights = ~weight, data = sampled)
    },
    weights = if (design$units == "people" && design$weights != "none") "weight",
    varying = if (by_wave) c(weights = "keep"),
    applies = if (design$skips == "some") list(income = ~ works == 1),
    exit = if (design$deaths == "some") "exit",
    wave = if (design$wave == "named") "year",
    entry = if (design$first_wave == "missable") "joined"
  ))
}
