# The probability subsample that a large survey lends the default model, which bounds the work of a
# sweep. It is drawn from the record of encode_people(), whose order owes nothing to ids or labels,
# with random numbers that are always the same. So it depends on the survey's content alone.

subsample_limits <- list(
  # The most work of a sweep, in the units of person_work(). It takes a fast core 0.03 seconds.
  work = 30000,
  # Histories are thinned to no fewer interviews, which still tell a trait from noise that lasts.
  interviews = 4L
)

# What people with so many interviews cost a sweep, in interviews of up to eight latent columns.
# `width` is the number of columns of the design.
person_work <- function(interviews, columns, width) {
  ceiling(columns / 8) * (interviews + width / 4)
}

sweep_work <- function(record) {
  interviews <- tabulate(record$person + 1)
  sum(person_work(interviews, latent_column_count(record), length(record$design_centre)))
}

# The record of `people` within the limit. Long histories are thinned first, since another person
# says more about a cross-section than another interview does. `cost` is person_work() for them.
subsample <- function(people, cost, limit = subsample_limits$work) {
  counts <- tabulate(people$person + 1)
  if (sum(cost(counts)) <= limit) {
    return(people)
  }
  caps <- seq_len(max(counts))
  within <- vapply(caps, function(cap) sum(cost(pmin(counts, cap))) <= limit, NA)
  with_seed(1L, {
    people <- thin_histories(people, max(caps[within], subsample_limits$interviews))
    chances <- inclusion_chances(rarity(people), cost(tabulate(people$person + 1)), limit)
    # Systematic sampling. People are sorted by covariates and weight, which stratifies it.
    chosen <- diff(floor(cumsum(c(stats::runif(1), chances)))) > 0
  })
  people$weights <- people$represents <- people$weights / chances
  people <- record_of_people(people, which(chosen))
  people$weights <- likelihood_weights(people$weights)
  people
}

# At most `cap` interviews of each person, chosen whatever their answers, so they need no weights.
thin_histories <- function(people, cap) {
  shuffled <- order(people$person, stats::runif(length(people$person)))
  rows <- sort(shuffled[sequence(tabulate(people$person + 1)) <= cap])
  record_of_people(people, seq_along(people$weights), rows)
}

# One over the share of the interviews that have a person's rarest answer or covariate level. Of an
# outcome with many values the higher ones count as one, and a continuous covariate does not count.
rarity <- function(people) {
  person <- people$person + 1
  covariates <- matrix(people$covariates, ncol = length(people$weights))
  is_factor <- rowSums(covariates != round(covariates), na.rm = TRUE) == 0
  codes <- rbind(
    pmin(matrix(people$answers, ncol = length(person)), max_knots),
    covariates[is_factor, person, drop = FALSE]
  )
  counts <- lapply(asplit(codes + 1, 1), function(own) tabulate(own)[own])
  least <- do.call(pmin, c(counts, length(person), na.rm = TRUE))
  length(person) / as.vector(tapply(least, person, min))
}

# Square-root allocation: chances in proportion to the root of the rarity, and at most one, that are
# expected to cost `limit`. So the rarest groups and answers are kept whole.
inclusion_chances <- function(rarity, costs, limit) {
  chances <- function(scale) pmin(scale * sqrt(rarity), 1)
  if (sum(costs) <= limit) {
    return(chances(1))
  }
  excess <- function(scale) sum(costs * chances(scale)) - limit
  signif(chances(stats::uniroot(excess, 0:1, tol = 1e-10)$root), 4)
}

# A line for a fit's print, or NULL if its model saw the whole survey.
describe_subsample <- function(fit) {
  record <- fit$model$record
  if (length(record$time) %in% c(0L, length(fit$panel$person))) {
    return(NULL)
  }
  paste0(
    "The model is fitted to ", format_count(length(record$time)), " interviews of ",
    format_count(length(record$weights)), " people. The estimates use everyone. To fit it to all, ",
    "give options = model_options(subsample = FALSE)."
  )
}

# The part of such a record that is about some of its people, and about the `rows` of theirs.
record_of_people <- function(record, members, rows = which((record$person + 1) %in% members)) {
  columns <- function(values, count, kept) c(matrix(values, ncol = count)[, kept])
  list(
    times = record$times, weights = record$weights[members],
    represents = record$represents[members], person = match(record$person[rows] + 1, members) - 1,
    time = record$time[rows], answers = columns(record$answers, length(record$time), rows),
    covariates = columns(record$covariates, length(record$weights), members)
  )
}
