# The cost of one chain's sweeps. This drives the sampler directly, to leave out reading the data.

internal <- asNamespace("mixedsurvey")

# The milliseconds of a sweep, as the step "all", and of each of its steps.
sweep_cost <- function(survey, method, cores, settings) {
  panel <- quietly(with_survey(survey, internal$build_panel))
  model <- internal$encode_model(panel, method, mixedsurvey::model_options())
  sampler <- internal$sampler_open(model, 1L, 1L, as.integer(settings$settle), 10L)
  run_until <- function(sweeps) {
    repeat {
      if (internal$sampler_run(sampler, as.integer(sweeps), 0.5, as.integer(cores)) >= sweeps) break
    }
    unlist(internal$sampler_timings(sampler))
  }
  before <- run_until(settings$settle)
  after <- timed(run_until(settings$settle + settings$sweeps))
  steps <- after$value
  steps[names(before)] <- steps[names(before)] - before
  data.frame(
    sampler = method, threads = as.integer(cores), step = c("all", names(steps)),
    ms = 1000 * unname(c(after$seconds, steps)) / settings$sweeps, interviews = length(panel$time),
    peak_MB = peak_megabytes(),
    operations = if (method == "extended") people_operations(model$record) else NA_real_
  )
}

# The arithmetic of the largest step, `people`, in single-precision operations a sweep. A
# multiply-add counts as one. The counts of passes are those of `updates/people` in the
# core, in a sweep that proposes clusters.
people_operations <- function(record) {
  columns <- internal$latent_column_count(record)
  changing <- record$drifting_factors + record$interview_factors
  factors <- 2 + record$random_effects + changing
  # A person's system is a band of their interviews' factors, with a border of the lasting ones.
  rows <- tabulate(record$person + 1)
  band <- rows * changing
  border <- columns + 1 + record$random_effects
  linear <- rows * columns * factors
  likelihood <- 60 * rows * columns
  curvature <- linear * (factors + 3) / 2 +
    band * (changing^2 / 2 + border * changing + border^2 / 2) + border^3 / 6
  solve <- band * (changing + 1 + border) + border^2 / 2
  leaps <- pmin(round(2.7 * rows^0.25), 6)
  sum((leaps + 2) * (likelihood + 2 * linear) + 2 * curvature + (2 * leaps + 3) * solve)
}

# The cohort with sets of six outcomes: its own five and a continuous one, from other seeds.
wide_cohort <- function(n, sets) {
  survey <- mixedsurvey::simulate_cohort(n, 1, truth = FALSE)
  types <- c(survey$outcomes, score = "continuous")
  survey$outcomes <- NULL
  set.seed(1)
  for (set in seq_len(sets)) {
    answers <- mixedsurvey::simulate_cohort(n, set, truth = FALSE)$data
    answers$score <- log1p(answers$partners_opposite) + stats::rnorm(nrow(answers))
    names <- paste0(names(types), set)
    survey$data[names] <- answers[names(types)]
    survey$outcomes <- c(survey$outcomes, stats::setNames(types, names))
  }
  survey
}

cohort_sweeps <- function(task) {
  survey <- task$survey
  runs <- expand.grid(
    cores = unique(c(task$settings$cores, 1)), method = c("paper", "extended"),
    stringsAsFactors = FALSE
  )
  do.call(rbind, Map(function(cores, method) {
    isolated(sweep_cost(survey, method, cores, task$settings))
  }, runs$cores, runs$method))
}

scaled_sweeps <- function(task) {
  settings <- task$settings
  n <- min(12288, settings$n)
  cost <- function(name, survey) {
    whole <- isolated(sweep_cost(survey, "extended", settings$cores, settings))[1L, ]
    data.frame(survey = name, whole[c("interviews", "ms", "peak_MB")])
  }
  rbind(
    cost("The cohort", task$survey),
    cost("Ten times the people", benchmark_survey("cohort_tenfold", 1, n)),
    cost("6 outcomes", wide_cohort(n, 1)),
    cost("30 outcomes", wide_cohort(n, 5)),
    if (has_survey("nlsy")) cost("All of NLSY97", benchmark_survey("nlsy_whole", 1, settings$n))
  )
}

report_sweeps <- function(sweeps, settings) {
  print_table("One chain's sweeps of the cohort", sweeps[
    sweeps$step == "all", c("version", "sampler", "threads", "ms", "vs_this_version", "peak_MB")
  ])
  own <- sweeps[sweeps$version == settings$version & sweeps$step != "all", ]
  steps <- own[own$threads == settings$cores, c("sampler", "step", "ms")]
  steps$share <- percent(stats::ave(steps$ms, steps$sampler, FUN = proportions))
  print_table("Steps of a sweep", steps)
  people <- own[own$sampler == "extended" & own$threads == 1L & own$step == "people", ]
  bare <- people$operations / settings$peak / 1e6
  print_table("The step `people` on one thread, against its bare arithmetic", data.frame(
    operations = people$operations, bare_ms = bare, ms = people$ms,
    share_of_peak_rate = percent(bare / people$ms)
  ))
}
