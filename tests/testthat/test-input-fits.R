short_fit <- function(arguments, method) {
  run <- list(method = method, chains = 1, iter = 8, warmup = 8, thin = 2, cores = 1, seed = 1)
  suppressMessages(ignoring_convergence(
    do.call(fit_mixed_survey, c(arguments, run, progress = FALSE))
  ))
}

for (method in c("extended", "paper")) {
  test_that(paste("every ordinary form of a survey gives the same draws:", method), {
    skip_without_table_packages()
    expected <- short_fit(form_arguments(), method)$chains
    forms <- survey_forms()
    for (name in names(forms)) {
      fit <- short_fit(form_arguments(forms[[name]]), method)
      expect_true(identical(fit$chains, expected), label = name)
    }
  })

  test_that(paste("odd panels give finite results or a classed error:", method), {
    fitted <- 0
    for (seed in 1:24) {
      arguments <- odd_survey(seed)
      fit <- unless_refused(short_fit(arguments, method))
      if (is.null(fit)) next
      times <- restore_time(fit$panel, unique(range(fit$panel$time)))
      summarise <- if (length(arguments$outcomes) > 1) associations else marginals
      result <- unless_refused(summarise(fit, times = times, seed = 1, cores = 1))
      values <- unlist(result[c("estimate", "lower", "upper")])
      expect_true(length(values) > 0 && all(is.finite(values)), label = paste("seed", seed))
      fitted <- fitted + 1
    }
    expect_gt(fitted, 10)
  })
}
