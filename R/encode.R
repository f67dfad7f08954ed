# From a checked panel to the numbers that the core reads.
#
# A model is `record`, a flat list of double vectors in which indices count from zero, and
# `coding`, which takes answers, covariates and times there and back. It depends on the content of
# the survey alone: not on ids, labels, the order of rows, or the units of weights.

# `outdated` is the default method in fits of formats 1 to 3.
method_codes <- c(
  outdated = 0, paper = 1, covariance_regression = 2, latent_trait = 3, extended = 4
)

# Digits kept of weights and scaled times, so that a change of units leaves no trace.
kept_digits <- 8L

encode_model <- function(panel, method, options) {
  options <- resolve_options(options, method, panel$outcomes)
  weights <- if (method == "extended") likelihood_weights(panel$weights) else 1
  weights <- rep_len(weights, length(panel$ids))
  ordered <- vapply(panel$outcomes, `[[`, "", "type") != "nominal"
  content <- row_ranks(c(list(panel$time), asplit(panel$answers, 2)[ordered]))
  rows <- list(
    person = panel$person, time = panel$time, weights = weights[panel$person], content = content
  )
  coding <- list(
    outcomes = lapply(seq_along(panel$outcomes), function(k) {
      outcome_coding(
        panel$outcomes[[k]], panel$answers[, k], rows, stage_predictors(panel, k), method, options
      )
    }),
    covariates = lapply(
      unname(as.list(panel$covariates)), covariate_coding,
      as.vector(rowsum(as.double(content), panel$person)), method
    ),
    time = time_coding(panel, method)
  )
  population <- options$population_size %||% max(sum(panel$weights), length(weights))
  if (method != "paper") {
    population <- length(weights)
  }
  shares <- if (method == "paper") panel$weights / sum(panel$weights) else weights / sum(weights)
  people <- encode_people(coding, panel, weights, signif(shares * population, kept_digits))$record
  outcomes <- outcome_record(coding$outcomes)
  if (method == "extended" && options$subsample) {
    width <- 1 + sum(vapply(coding$covariates, function(own) max(length(own$order) - 1, 1), 0))
    cost <- function(interviews) person_work(interviews, length(outcomes$links), width)
    people <- subsample(people, cost)
  }
  sizes <- c(
    "clusters", "dynamic_factors", "mean_curves", "random_effects", "drifting_factors",
    "interview_factors"
  )
  record <- c(
    list(
      method = method_codes[[method]],
      basis = min(options$basis, length(people$times)),
      alpha_prior = options$alpha_prior,
      noise_prior = c(options$noise_shape, options$noise_scale),
      kappa_grid = options$kappa_grid,
      prior_population = signif(options$prior_share * population, kept_digits)
    ),
    options[intersect(sizes, names(options))],
    if (method == "extended") options[c("cluster_cost", "cluster_loadings")],
    outcomes,
    covariate_record(coding$covariates, people, method),
    people
  )
  list(record = as_record(record), coding = coding)
}

# Weights that sum to Kish's effective sample size.
likelihood_weights <- function(weights) {
  relative <- signif(weights / max(weights), kept_digits)
  sorted <- sort(relative)
  pmax(relative * sum(sorted) / sum(sorted^2), 1e-12)
}

# The record of some people, who are sorted by their content. Also gives the place in `people` of
# each sorted person and interview.
encode_people <- function(coding, people, weights = 1, represents = weights) {
  count <- nrow(people$covariates)
  answers <- coded_columns(coding$outcomes, asplit(people$answers, 2), encode_answers)
  answers <- do.call(c, Map(split_stages, lapply(coding$outcomes, coding_starts), answers))
  covariates <- coded_columns(coding$covariates, people$covariates, encode_covariate)
  time <- encode_time(coding$time, people$time)
  weights <- rep_len(weights, count)
  represents <- rep_len(represents, count)

  content <- row_ranks(c(list(time), answers))
  rising <- order(content)
  histories <- split(content[rising], factor(people$person[rising], seq_len(count)))
  histories <- vapply(histories, paste, "", collapse = " ")
  continuous <- vapply(coding$covariates, function(x) is.null(x$order), NA)
  keys <- c(covariates[order(continuous)], list(represents, weights, histories))
  person_order <- do.call(order, c(keys, method = "radix"))
  person <- order(person_order)[people$person]
  interview_order <- order(person, content)

  times <- sort(unique(time))
  by_row <- function(columns, rows) do.call(rbind, lapply(columns, `[`, rows))
  record <- list(
    times = times,
    weights = weights[person_order],
    represents = represents[person_order],
    person = person[interview_order] - 1,
    time = match(time, times)[interview_order] - 1,
    answers = by_row(answers, interview_order),
    covariates = by_row(covariates, person_order)
  )
  list(record = as_record(record), person_order = person_order, interview_order = interview_order)
}

coded_columns <- function(codings, columns, encode) {
  lapply(seq_along(codings), function(k) as.double(encode(codings[[k]], columns[[k]])))
}

# The rank of each row of a list of columns. Equal rows share one.
row_ranks <- function(columns) {
  columns <- lapply(columns, function(x) replace(x, is.na(x), Inf))
  sorted <- do.call(order, columns)
  differs <- lapply(columns, function(x) x[sorted][-1] != x[sorted][-length(x)])
  cumsum(c(TRUE, Reduce(`|`, differs)))[order(sorted)]
}

# The paper's Gaussian processes cost the cube of the number of distinct times.
max_paper_times <- 500L

# The default method rounds to this many steps when times are more varied than that.
time_steps <- 1000L

# The latent trait model has loadings at each time, so it rounds to this many when there are more.
max_trait_times <- 40L

# The paper's method takes time as it is. The latent trait model counts it in average steps between
# the distinct times, and the others scale it to 0..1.
time_coding <- function(panel, method) {
  distinct <- length(unique(panel$time))
  if (method != "paper") {
    span <- diff(range(panel$time))
    steps <- if (distinct > time_steps) time_steps else 10^kept_digits
    if (method == "latent_trait") {
      span <- span / max(min(distinct, max_trait_times) - 1, 1)
      steps <- if (distinct > max_trait_times) 1 else 10^kept_digits
    }
    return(list(origin = min(panel$time), span = if (span > 0) span else 1, steps = steps))
  }
  if (distinct > max_paper_times) {
    abort_input(c(
      "{.field {panel$time_name}} has {distinct} distinct values, and this model takes at most
       {max_paper_times}.",
      i = "Round it, or use {.fn fit_mixed_survey} with its default method."
    ), "mixedsurvey_error_times")
  }
  list()
}

encode_time <- function(coding, time) {
  if (is.null(coding$span)) {
    return(time)
  }
  # The offset keeps simple fractions away from the points where rounding could go either way.
  floor((time - coding$origin) / coding$span * coding$steps + 0.4871) / coding$steps
}
