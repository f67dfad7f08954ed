# A panel written out in full, for tests that need no sampler.
literal_panel <- function() {
  covariates <- data.frame(
    sex = factor(c("f", "m", "f", "m", NA, "f")),
    urban = factor(c(TRUE, TRUE, FALSE, FALSE, TRUE, TRUE)),
    years = c(10, 12, 12, 16, 10, 16)
  )
  outcome <- function(name, type, levels = NULL) list(name = name, type = type, levels = levels)
  list(
    ids = 1:6, weights = rep(1, 6), covariates = covariates,
    time_name = "age", time_scale = list(kind = "number"),
    person = rep(1:6, each = 2), time = rep(c(20, 22), 6),
    answers = cbind(rep(0:1, 6), rep(c(NA, 1, NA, 3), 3), c(NA, rep(1, 11))),
    outcomes = list(
      works = outcome("works", "binary", c("no", "yes")),
      party = outcome("party", "nominal", c("a", "b {x}", "c%")),
      health = outcome("health", "ordinal", c("poor", "good"))
    )
  )
}

# A result for that panel by sex, from independent normal draws around `centre(rows)`.
literal_result <- function(centre = function(rows) seq(-0.5, 0.5, length.out = nrow(rows)),
                           chain_shift = 0, by = "sex", times = c(20, 22), measure = "gamma",
                           level = 0.95, band = "pointwise", seed = 1) {
  panel <- literal_panel()
  question <- new_question(panel, measure, by, times = times)
  rows <- question_keys(panel, question)
  noise <- with_seed(seed, stats::rnorm(1000 * nrow(rows), c(0, chain_shift)[gl(2, 500)], 0.05))
  values <- array(noise + rep(centre(rows), each = 1000), c(500, 2, nrow(rows)))
  draws <- list(
    keys = rows, values = values, own = values, df = rep(Inf, nrow(rows)),
    scale = rep(if (measure_of(measure)$log) "identity" else "correlation", nrow(rows)),
    n = question_counts(panel, question), direct = centre(rows), thin = logical(nrow(rows)),
    undefined = rep(NA_character_, nrow(rows)), run = list(warmup = 10, thin = 2),
    advice = c(i = "Run longer.")
  )
  about <- c(about_question(panel, question), list(
    level = level, band = band, calibrate = TRUE, nonresponse = "adjust", designed = TRUE,
    wave_weights = FALSE
  ))
  new_result(draws, about, "mixedsurvey_associations")
}

# Answers of four types that share a trait, with gaps, and with men weighted three times.
typed_survey <- function(n = 150) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 3)
    trait <- function() 2 * rep(stats::qnorm(stats::ppoints(n)), each = 3) + stats::rnorm(3 * n)
    data <- data.frame(
      id = paste0("p", id), age = rep(20:22, n), sex = c("f", "m")[id %% 2 + 1],
      weight = 1 + 2 * id %% 2, works = trait() > 0, wage = 10 + trait(),
      health = cut(trait(), c(-Inf, -1, 1, Inf), c("poor", "fair", "good"), ordered_result = TRUE),
      party = sample(c("a", "b {x}", "c%"), 3 * n, TRUE)
    )
    for (name in c("works", "wage", "health")) data[[name]][sample(3 * n, n / 3)] <- NA
    data$party[data$age == 20] <- NA
    data$sex[id <= 4] <- NA
    data[sample(3 * n), ]
  })
}

# One short fit of that survey serves all the tests of results.
typed_fit <- local({
  fit <- NULL
  function() {
    fit <<- fit %||% run_fit(
      data = typed_survey(), iter = 40, warmup = 60, thin = 2,
      outcomes = c(works = "binary", wage = "continuous", health = "ordinal", party = "nominal")
    )
    fit
  }
})

layer_rows <- function(plot, geom) {
  layers <- which(vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA))
  ggplot2::ggplot_build(plot)$data[layers]
}
