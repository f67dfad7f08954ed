# Drawing a survey design: its features, its calendar and its cohorts.

# A seed takes one level of each feature. A level that is listed twice is twice as likely.
design_features <- list(
  # What the time column holds, and the spread of ages at the first wave: 8 years or 55.
  time = c("waves", "whole_ages", "exact_ages"),
  ages = c("accelerated", "all"),
  # Whether the fit is given `wave`.
  wave = c("named", "named", "unnamed"),
  length = c("short", "long"),
  # Uneven waves lie further apart later on, and people reach them at slightly different ages.
  spacing = c("regular", "regular", "uneven"),
  # Later cohorts are drawn from the same population, except for newcomers, who differ.
  sample = c("closed", "closed", "rotating", "refreshed", "newcomers"),
  deaths = c("none", "none", "some"),
  rows = c("all", "all", "filtered"),
  # Whom absence of every kind favours: nobody, or people by a sum or by products of what was seen.
  absence = c("random", "answers", "products"),
  attendance = c("complete", "dropout", "dropout", "gaps", "both", "both"),
  first_wave = c("given", "given", "missable"),
  items = c("complete", "refusals", "refusers", "break_offs", "ballots", "strays", "modules"),
  skips = c("none", "some"),
  covariates = c("complete", "complete", "missing"),
  weights = c("none", "base", "base", "waves"),
  units = c("people", "strata", "clusters"),
  # What makes answers persist: a fixed trait, the last answers, or both with a trait that drifts.
  process = c("traits", "markov", "drifting"),
  amounts = c("mild", "skewed"),
  illness = c("common", "common", "rare"),
  curve = c("flat", "flat", "smooth", "smooth", "growth", "step", "named_step", "spike"),
  sexes = c("alike", "differ"),
  # Whether stress goes with mood within people, between them, or both.
  stress = c("within", "between", "both")
)

# `forced` holds the levels to which some features are confined. It leaves the seed's other features
# as they were, so that a failure can be traced to its cause.
draw_design <- function(seed, forced = list(), n = NULL) {
  set.seed(seed)
  choices <- utils::modifyList(design_features, forced)
  chosen <- lapply(choices, function(levels) levels[ceiling(stats::runif(1) * length(levels))])
  design <- c(coherent_features(chosen), seed = seed)
  long <- design$length == "long"
  design$waves <- sample(if (long) 6:9 else 3:5, 1)
  design$n <- c(n, sample(if (long) 1000:1800 else 1500:3000, 1))[1]
  design$gap <- sample(1:2, 1)
  design <- c(design, design_calendar(design))
  design$cohorts <- design_cohorts(design$sample, design$waves)
  c(design, reported_times(design))
}

# Some levels rule out others, which would have no meaning or no truth that the data could show.
coherent_features <- function(design) {
  by_wave <- design$time == "waves"
  if (by_wave) design[c("ages", "wave")] <- list("unrecorded", "time")
  if (by_wave || design$sample == "rotating") design$rows <- "all"
  if (design$wave == "unnamed" || design$deaths == "some" || design$sample == "rotating") {
    design$first_wave <- "given"
  }
  if (design$time == "exact_ages" && design$curve == "spike") design$curve <- "step"
  design
}

# A person's time at each wave is one of `starts` plus a row of `offsets`. An exact age starts up to
# half a year to either side. Only rows whose time is within `limits` are kept.
design_calendar <- function(design) {
  uneven <- design$spacing == "uneven"
  steps <- seq_len(design$waves) - 1
  elapsed <- design$gap * steps + uneven * pmax(steps - design$waves %/% 2, 0)
  offsets <- matrix(elapsed, 1)
  if (uneven && design$time != "waves") {
    delays <- if (design$time == "whole_ages") 0:1 else c(-0.25, 0, 0.25)
    offsets <- t(elapsed + matrix(sample(delays, 3 * design$waves, TRUE), ncol = 3))
  }
  starts <- switch(design$ages, unrecorded = 2000, accelerated = 14:21, all = 20:74)
  span <- range(starts) + c(0, max(elapsed))
  trimmed <- (design$rows == "filtered") * round(diff(span) / 6)
  list(
    years = 2000 + elapsed, starts = starts, offsets = offsets,
    limits = span + c(-1, 1) * (0.5 - trimmed + (design$rows == "all"))
  )
}

# Each cohort's first wave, the last in which it is approached, and its share of the people.
design_cohorts <- function(sample, waves) {
  later <- waves %/% 2 + 1
  if (sample == "rotating") {
    joined <- seq(-1, waves)
    return(data.frame(
      entry = pmax(joined, 1), last = joined + 2, share = 1 / length(joined), new = FALSE
    ))
  }
  share <- c(closed = 0, refreshed = 0.35, newcomers = 0.2)[[sample]]
  cohorts <- data.frame(
    entry = c(1, later), last = waves, share = c(1 - share, share),
    new = c(FALSE, sample == "newcomers")
  )
  cohorts[cohorts$share > 0, ]
}

is_kept <- function(design, time) {
  design$limits[1] < time & time < design$limits[2]
}

has_start <- function(design, start) {
  abs(start - mean(design$starts)) < length(design$starts) / 2
}

# Up to a dozen `spaced` times. Any step or spike comes between the two times of `jump`, and `times`
# holds both sets.
reported_times <- function(design) {
  all <- sort(unique(round(c(outer(design$starts, design$offsets, `+`)))))
  all <- all[is_kept(design, all)]
  at <- ceiling(0.55 * length(all))
  stride <- ceiling(length(all) / 12)
  spaced <- all[seq_along(all) %% stride == at %% stride]
  jump <- all[at - 1:0]
  list(
    spaced = spaced, jump = jump, times = sort(union(spaced, jump)), span = range(all),
    break_time = jump[2] - 0.5 * (design$time == "exact_ages")
  )
}

design_levels <- function(design) {
  data.frame(seed = design$seed, design[c(names(design_features), "n", "waves")])
}
