# One method's errors on one simulated survey. Needs the helpers of the benchmarks.

study_run <- function(run, settings) {
  sweeps <- if (run$method %in% paper_methods) paste0("sweeps", as.integer(settings$sweeps))
  remember(settings, c(paste0("case", run$case), run$method, run$replicate, sweeps), {
    # Each case has seeds of its own, or the cases would share their coefficients.
    seed <- 3 * (run$replicate - 1) + run$case
    survey <- benchmark_survey(paste0("case", run$case), seed, settings$n)
    result <- timed(quietly(study_gammas(survey, run$method, seed, settings)))
    c(study_errors(result$value, survey), list(fit = cbind(
      convergence(result$value, least_n = 0)[c("median_rhat", "median_ess")],
      seconds = result$seconds
    )))
  })
}

study_gammas <- function(survey, method, seed, settings) {
  if (method == "direct") {
    return(with_survey(survey, mixedsurvey::direct_associations, by = survey$by))
  }
  warmup <- settings$sweeps %/% 3
  schedule <- if (method %in% paper_methods) {
    list(chains = 1, warmup = warmup, iter = settings$sweeps - warmup)
  }
  model <- switch(method,
    covariance_regression = list(fun = mixedsurvey::fit_covariance_regression),
    latent_trait = list(fun = mixedsurvey::fit_latent_trait),
    list(fun = mixedsurvey::fit_mixed_survey, method = method)
  )
  arguments <- utils::modifyList(
    c(model, schedule, seed = seed, progress = FALSE),
    given(settings, c("chains", "iter", "warmup", "cores"))
  )
  fit <- do.call(function(...) with_survey(survey, ...), arguments)
  mixedsurvey::associations(fit, by = survey$by, cores = settings$cores)
}

# Absolute errors averaged over the pairs, for each group at each time and on average: of the
# estimate, and of 100 posterior draws. A gamma that a method leaves undefined is left out.
study_errors <- function(result, survey) {
  truth <- matching_rows(result, survey$truth, survey$by)
  known <- !is.na(truth$gamma)
  truth <- truth[known, ]
  estimates <- mean_errors(rbind(result$estimate[known]), truth)
  covered <- result$lower[known] <= truth$gamma & truth$gamma <= result$upper[known]
  by_group <- function(values) {
    as.vector(tapply(values, truth$x, mean, na.rm = TRUE)[as.character(estimates$x)])
  }
  estimates$coverage <- by_group(covered)
  estimates$undefined <- by_group(is.na(result$estimate[known]))
  draws <- if (inherits(result, "mixedsurvey_result")) {
    all <- as.matrix(coda::as.mcmc.list(result))
    some <- unique(round(seq(1, nrow(all), length.out = 100)))
    errors <- mean_errors(all[some, known, drop = FALSE], truth)
    replace(errors, "error", signif(errors["error"], 3))
  }
  list(estimates = estimates, draws = draws)
}

# `values` has a row per draw and a column per row of `truth`.
mean_errors <- function(values, truth) {
  errors <- abs(sweep(values, 2L, truth$gamma))
  times <- sort(unique(truth$time))
  do.call(rbind, lapply(sort(unique(truth$x)), function(x) {
    at_time <- function(time) {
      rowMeans(errors[, truth$x == x & truth$time == time, drop = FALSE], na.rm = TRUE)
    }
    by_time <- do.call(cbind, lapply(times, at_time))
    labels <- c(times, "Average")
    data.frame(
      x = x, time = factor(rep(labels, each = nrow(values)), labels),
      error = c(by_time, rowMeans(by_time, na.rm = TRUE))
    )
  }))
}

check_study_settings <- function(settings) {
  if (!all(settings$methods %in% names(study_methods))) {
    stop("--methods takes any of ", toString(names(study_methods)), ".", call. = FALSE)
  }
  if (!all(settings$cases %in% 1:3)) {
    stop("--cases takes any of 1, 2 and 3.", call. = FALSE)
  }
  for (name in c("replicates", "sweeps")) {
    if (!isTRUE(settings[[name]] >= 1 & settings[[name]] %% 1 == 0)) {
      stop("--", name, " takes one positive whole number.", call. = FALSE)
    }
  }
}
