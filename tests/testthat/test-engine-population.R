for (method in c("extended", "paper")) {
  fit <- one_draw_fit(method = method)
  people <- lapply(simulated_times(fit), function(own) within(own, wage[work == "none"] <- NA))

  test_that(paste("every measure is that of simulated people:", method), {
    for (measure in c(names(association_measures), "marginal")) {
      expect_as_simulated(fit, people, measure, by = "sex")
    }
  })

  test_that(paste("groups and subsets are those of simulated people:", method), {
    for (measure in c("kendall", "marginal")) {
      expect_as_simulated(fit, people, measure, by = c("work", "sex"))
      expect_as_simulated(fit, people, measure, subset = wage > 0.5 & score < 0.3)
      expect_as_simulated(fit, people, measure, by = "married", subset = visits > 2 | region == "n")
    }
  })

  test_that(paste("adjusted values are those of simulated people:", method), {
    for (measure in c("odds_ratio", "spearman", "marginal")) {
      expect_as_simulated(fit, people, measure, by = "sex", adjust = c("region", "married"))
    }
    expect_as_simulated(fit, people, "marginal", by = "married", adjust = "region")
  })

  test_that(paste("lags and transitions are those of simulated people:", method), {
    expect_as_simulated(fit, people, "gamma", lag = 2)
    expect_as_simulated(fit, people, "spearman", by = "married", adjust = "sex", lag = 1)
    expect_as_simulated(fit, people, "marginal", by = "work", lag = 1)
    expect_as_simulated(fit, people, "marginal", subset = wage > 0, adjust = "health", lag = 2)
  })
}

test_that("chained rules in answers, covariates and time select the simulated people", {
  asked <- function(data) {
    within(data, {
      wage[work == "none"] <- NA
      visits[!(wage > 0) %in% TRUE] <- NA
      health[!(sex == "f" | age >= 4)] <- NA
    })
  }
  fit <- one_draw_fit(data = asked(working_panel()), applies = list(
    wage = ~ work != "none", visits = ~ wage > 0, health = ~ sex == "f" | age >= 4
  ))
  people <- lapply(simulated_times(fit), asked)
  for (measure in c("gamma", "marginal")) {
    expect_as_simulated(fit, people, measure)
    expect_as_simulated(fit, people[1:2], measure, by = "region")
    expect_as_simulated(fit, people, measure, by = "health", lag = 1)
  }
})

test_that("a fit with a weight for each interview gives the values of its simulated people", {
  fit <- one_draw_fit(weights = "weight", varying = c(weights = "keep"))
  people <- lapply(simulated_times(fit, 4), function(own) within(own, wage[work == "none"] <- NA))
  expect_as_simulated(fit, people, "gamma", by = "sex")
  expect_as_simulated(fit, people, "marginal", by = "married")
})

test_that("fits saved in format 1 answer every kind of question from their own draws", {
  for (saved in readRDS(test_path("fixtures", "format-1.rds"))[1:2]) {
    fit <- usable_fit(saved$fit)
    fit$chains <- fit$chains[1]
    fit$chains[[1]]$draws <- fit$chains[[1]]$draws[seq_len(draw_bytes(fit$model))]
    fit$chains[[1]]$monitor <- fit$chains[[1]]$monitor[1, , drop = FALSE]
    people <- simulated_times(fit, c(22, 25))
    expect_as_simulated(fit, people, "kendall", by = "sex")
    expect_as_simulated(fit, people, "odds_ratio", adjust = "parent_educ", lag = 3)
    expect_as_simulated(fit, people, "marginal", by = "attracted_opposite", lag = 3)
  }
})

# The comparison models simulate nobody. The core's tests compare them with their own generators.
test_that("in every model, conditional means average to the whole population's", {
  for (fitter in list(fit_mixed_survey, fit_covariance_regression, fit_latent_trait)) {
    fit <- one_draw_fit(fitter, transform(working_panel(), wage = score + age), applies = NULL)
    means <- function(time, ...) {
      first_draw_values(fit, new_question(fit$panel, "marginal", times = time, ...), 2^18)
    }
    work <- startsWith(marginal_table(fit$panel)$variable, "work:")
    for (lag in list(NULL, 2)) {
      averaged <- means(4, by = "work", lag = lag) %*% means(4 - lag %||% 0)[work]
      # A tenth of the standard error of a share among 400 people.
      expect_lt(max(abs(averaged - means(4)) / pmax(abs(means(4)), 1)), 0.0025)
    }
  }
})

test_that("a row's value depends on neither the other pairs nor the other times", {
  fit <- one_draw_fit()
  values <- function(...) {
    question <- new_question(fit$panel, "gamma", by = "married", ...)
    cbind(question_keys(fit$panel, question), value = c(model_values(fit, question, 1L, 1L)))
  }
  both <- merge(values(times = 3, pairs = c("visits", "wage")), values(), by = 1:4)
  expect_identical(nrow(both), 2L)
  expect_equal(both$value.x, both$value.y, tolerance = 1e-5)
})

test_that("a request that would not fit in memory is refused before any integration", {
  fit <- one_draw_fit()
  question <- new_question(fit$panel, "gamma", by = c("sex", "region"))
  for (times in c(1e7, 1e5)) {
    expect_error(
      model_moments(fit, at_times(question, seq_len(times)), 1L, 1L),
      if (times == 1e7) "draws would take" else "tables would take",
      class = "mixedsurvey_error_too_large"
    )
  }
})
