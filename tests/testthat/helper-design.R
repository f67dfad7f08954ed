# One design of each class for the tidy survey's people, or for its interviews.
survey_designs <- function(rows = tidy_people()) {
  withr::local_seed(1)
  rows$regions <- 5
  rows$schools <- 20
  rows$pupils <- 50
  rows$chance <- 0.1 + rows$school / 100
  rows$second <- rows$id %% 5 != 0
  clustered <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = rows)
  sexes <- data.frame(sex = c("female", "male"), Freq = c(900, 800))
  races <- data.frame(race = c("a", "b", "c"), Freq = c(800, 600, 300))
  bootstrap <- survey::as.svrepdesign(clustered, "subbootstrap", replicates = 20)
  two_phase <- function(...) {
    survey::twophase(list(~school, ~id), list(NULL, ~sex), subset = ~second, data = rows, ...)
  }
  without_replacement <- function(...) survey::svydesign(~school, fpc = ~chance, data = rows, ...)
  list(
    stratified = survey::svydesign(~id, strata = ~stratum, weights = ~weight, data = rows),
    clustered = clustered,
    two_stage = survey::svydesign(~ school + id, strata = ~stratum, fpc = ~ schools + pupils,
                                  data = rows),
    three_stage = survey::svydesign(~ stratum + school + id, fpc = ~ regions + schools + pupils,
                                    data = rows),
    post_stratified = survey::postStratify(clustered, ~sex, sexes),
    raked = survey::rake(clustered, list(~sex, ~race), list(sexes, races)),
    calibrated = survey::calibrate(clustered, ~sex, c(1700, 800)),
    jackknife = survey::as.svrepdesign(clustered, "JKn"),
    fay = survey::as.svrepdesign(clustered, "Fay", fay.rho = 0.3, compress = FALSE, mse = TRUE),
    calibrated_bootstrap = survey::calibrate(bootstrap, ~sex, c(1700, 800)),
    supplied_replicates = survey::svrepdesign(
      data = rows, weights = ~weight, type = "bootstrap",
      repweights = as.data.frame(stats::weights(bootstrap, "analysis"))
    ),
    two_phase = two_phase(),
    two_phase_approximate = two_phase(method = "approx"),
    two_phase_calibrated = survey::calibrate(two_phase(), ~race, phase = 2),
    brewer = without_replacement(pps = "brewer"),
    overton = survey::svydesign(~id, fpc = ~chance, data = rows, pps = "overton"),
    yates_grundy = survey::svydesign(
      ~id, fpc = ~chance, data = rows, pps = "overton", variance = "YG"
    )
  )
}

# The covariance of weighted totals of `values`, which have a row for each interview.
interview_covariance <- function(panel, values, errors = list(design = design_errors(panel))) {
  errors <- from_core(rust_total_errors(list(
    sample = c(errors, list(interview = seq_along(panel$person), person = panel$person)),
    values = values * interview_weights(panel), total = rep(1L, nrow(values)), totals = 1L
  )))
  crossprod(errors)
}

# The covariance of totals of `values` that have a row per person, who shares them among interviews.
design_covariance <- function(panel, values, ...) {
  if (is.null(dim(values))) values <- cbind(values)
  shares <- values[panel$person, , drop = FALSE] / tabulate(panel$person)[panel$person]
  interview_covariance(panel, shares, ...)
}

# The panel's covariance beside survey's own on the original design, for the same person values.
# Versions of survey centre a lonely unit differently, but agree where the total is zero, as that of
# an influence is.
expect_survey_covariance <- function(panel, design, label = NULL, tolerance = 1e-7) {
  values <- matrix(sin(seq_len(3 * length(panel$ids))) + 1, ncol = 3)
  if (identical(getOption("survey.lonely.psu"), "adjust")) {
    values <- sweep(values, 2, colSums(proportions(panel$weights) * values))
  }
  person <- match(stats::model.frame(design)$id, panel$ids)
  person[stats::weights(design, "sampling") == 0] <- NA
  x <- values[person, ] / tabulate(person)[person]
  x[is.na(x)] <- 0
  totals <- survey::svytotal(x, design)
  expect_equal(colSums(panel$weights * values), as.vector(totals), label = label)
  exact <- design_covariance(panel, values)
  expect_equal(c(exact), c(stats::vcov(totals)), tolerance = tolerance, label = label)
  drawn <- design_covariance(panel, values, shared_errors(panel)) / (draw_count - 1)
  expect_equal(c(drawn), c(exact), tolerance = 0.01, label = label)
  expect_equal(design_df(panel), survey::degf(design), label = label)
}

# The tidy survey with a weight for each wave. Some people enter late, some leave, and some have
# no weight in the second wave.
wave_survey <- function() {
  data <- tidy_survey()
  data$weight <- data$weight * (1 + data$wave * (data$id %% 3) / 4)
  data$weight[data$id %% 7 == 0 & data$wave == 2] <- 0
  data[!(data$id %% 4 == 0 & data$wave < 3) & !(data$id %% 6 == 1 & data$wave > 1), ]
}

# The same for totals of the interviews' drinks in each wave, on a design whose rows are interviews.
expect_interview_covariance <- function(panel, design, label = NULL) {
  by_wave <- function(data) outer(data$wave, 1:3, "==") * data$drinks
  values <- by_wave(panel$data[panel$row, ])
  totals <- survey::svytotal(by_wave(stats::model.frame(design)), design)
  expect_equal(colSums(interview_weights(panel) * values), as.vector(totals), label = label)
  expect_equal(c(interview_covariance(panel, values)), c(stats::vcov(totals)), label = label)
}
