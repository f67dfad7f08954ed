# The cost of one chain's sweeps. This drives the sampler directly, to leave out reading the data.

internal <- asNamespace("mixedsurvey")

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
  milliseconds <- 1000 * after$seconds / settings$sweeps
  list(
    total = data.frame(
      method, cores = as.integer(cores), interviews = length(panel$time),
      ms_per_sweep = milliseconds,
      microseconds_per_interview = 1000 * milliseconds / length(panel$time),
      peak_MB = peak_megabytes()
    ),
    operations = if (method == "extended") people_operations(model$record),
    steps = data.frame(
      step = names(steps), ms_per_sweep = 1000 * steps / settings$sweeps, share = steps / sum(steps)
    )
  )
}

# The arithmetic of the largest step, `people`, in single-precision operations a sweep. A
# multiply-add counts as one. The counts of passes are those of `sampler/people` in the core.
people_operations <- function(record) {
  columns <- internal$latent_column_count(record)
  passing <- record$drifting_factors + record$interview_factors
  factors <- 2 + record$random_effects + passing
  # A person's system is a band of their interviews' factors, with a border of the lasting ones.
  rows <- tabulate(record$person + 1)
  band <- rows * passing
  border <- columns + 1 + record$random_effects
  linear <- rows * columns * factors
  likelihood <- 60 * rows * columns
  curvature <- linear * (factors + 3) / 2 +
    band * (passing^2 / 2 + border * passing + border^2 / 2) + border^3 / 6
  solve <- band * (passing + 1 + border) + border^2 / 2
  sum(5 * likelihood + 14 * linear + 2 * curvature + 9 * solve)
}

# The cohort with sets of six outcomes: its own five and a continuous one, from other seeds.
wide_cohort <- function(n, sets) {
  survey <- benchmark_data("cohort", 1, n, truth = FALSE)
  types <- c(survey$outcomes, score = "continuous")
  survey$outcomes <- NULL
  set.seed(1)
  for (set in seq_len(sets)) {
    answers <- benchmark_data("cohort", set, n, truth = FALSE)$data
    answers$score <- log1p(answers$partners_opposite) + stats::rnorm(nrow(answers))
    names <- paste0(names(types), set)
    survey$data[names] <- answers[names(types)]
    survey$outcomes <- c(survey$outcomes, stats::setNames(types, names))
  }
  survey
}

report_sweeps <- function(settings, measure) {
  n <- min(12288, settings$n)
  cohort <- function(n) benchmark_data("cohort", 1, n, truth = FALSE)
  cost <- function(data, survey, method = "extended", cores = settings$cores) {
    key <- c("sweeps", make.names(data), method, cores, settings$settle, settings$sweeps)
    result <- measure(key, sweep_cost(survey, method, cores, settings))
    result$total <- cbind(data, result$total)
    result
  }
  costs <- list(
    paper = cost("cohort", cohort(n), "paper"),
    paper_alone = cost("cohort", cohort(n), "paper", cores = 1),
    default = cost("cohort", cohort(n)),
    alone = cost("cohort", cohort(n), cores = 1),
    tenfold = cost("ten times the people", cohort(10 * n)),
    six = cost("6 outcomes", wide_cohort(n, 1)),
    thirty = cost("30 outcomes", wide_cohort(n, 5))
  )
  if (has_nlsy() && length(settings$n) == 0) {
    costs$nlsy <- cost("all of NLSY97", whole_nlsy())
  }
  totals <- do.call(rbind, lapply(costs, `[[`, "total"))
  ratio <- function(top, bottom, column = "ms_per_sweep") {
    totals[top, column] / totals[bottom, column]
  }
  ratios <- c(
    "Speed-up from threads, paper" = ratio("paper_alone", "paper"),
    "Speed-up from threads, extended" = ratio("alone", "default"),
    "Time with ten times the people" = ratio("tenfold", "default"),
    "Time with 30 outcomes against 6" = ratio("thirty", "six"),
    "Time per interview, NLSY97 against the cohort" =
      ratio("nlsy", "default", "microseconds_per_interview")
  )
  print_table("One chain's sweeps", totals)
  print_table("Scaling", data.frame(comparison = names(ratios), ratio = ratios))
  print_table("Steps of the paper's sweep", costs$paper$steps)
  print_table("Steps of the default sweep", costs$default$steps)
  people <- costs$alone$steps$ms_per_sweep[costs$alone$steps$step == "people"]
  bare <- costs$alone$operations / settings$peak / 1e6
  print_table("The step `people` on one thread, against its bare arithmetic", data.frame(
    operations = costs$alone$operations, bare_ms = bare, ms = people, ratio = people / bare
  ))
}
