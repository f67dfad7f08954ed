# Small panels with the oddities of real ones, drawn from a seed.

pick_one <- function(...) {
  choices <- list(...)
  choices[[sample.int(length(choices), 1)]]
}

odd_values <- function(type, size) {
  draw <- function(values, ...) sample(values, size, replace = TRUE, ...)
  rare <- function(usual, other) replace(rep(usual, size), sample.int(size, 1), other)
  values <- switch(type,
    binary = pick_one(draw(0:1), draw(c("Yes", "no ")), rare(FALSE, TRUE), draw(1:2)),
    count = pick_one(
      stats::rpois(size, 2), rare(0, 3e6), stats::rpois(size, 5e6), draw(c(0, 0, 0, 1, 52)),
      round(exp(stats::rnorm(size, 2, 3)))
    ),
    continuous = pick_one(
      stats::rnorm(size), stats::rnorm(size) * 1e-12, 1e12 + stats::rnorm(size),
      stats::rcauchy(size)^3, rare(0, 1e100), draw(c(0, 0, 1.5))
    ),
    ordinal = pick_one(draw(1:5), ordered(draw(letters[1:2]), letters), draw(1:40), rare(1, 2)),
    nominal = pick_one(draw(c("a %s", "{b}", "\u00e7")), factor(draw(1:7)), rare("x", "y"))
  )
  values[stats::runif(size) < pick_one(0, 0, 0.1, 0.5)] <- NA
  values
}

# The leading arguments of a fit. About one panel in five also has an outright fault.
odd_survey <- function(seed) {
  withr::local_seed(seed)
  people <- pick_one(2, 3, 8, 24, 24, 40)
  visits <- sample(pick_one(c(1, 1), c(3, 3), 1:4, c(1, 1, 1, 12)), people, replace = TRUE)
  id <- rep(seq_len(people), visits)
  size <- length(id)
  data <- data.frame(id, visit = seq_len(size), time = pick_one(
    sequence(visits), 7, sample(3, size, replace = TRUE), stats::runif(size) * 1e-6,
    1e9 + sequence(visits), as.Date("2001-01-01") + sample(9000, size), c(1e4, seq_len(size - 1))
  ))
  add_columns <- function(prefix, types, rows) {
    names(types) <- sprintf("%s {%d} %%", prefix, seq_along(types))
    data[names(types)] <<- lapply(types, function(type) odd_values(type, max(rows))[rows])
    types
  }
  outcomes <- add_columns("y", sample(outcome_types, pick_one(1, 2, 2, 3, 5)), seq_len(size))
  covariates <- add_columns("x", sample(setdiff(outcome_types, "count"), pick_one(0, 1, 3)), id)
  data$weight <- pick_one(
    rep(1, people), stats::runif(people) * 1e9, exp(stats::rnorm(people, sd = 5)),
    c(0, seq_len(people - 1))
  )[id]
  data$school <- id %% pick_one(2, 5)
  design <- pick_one(NULL, survey::svydesign(~school, weights = ~weight, data = data))
  if (stats::runif(1) < 0.2) {
    column <- sample(names(data), 1)
    data[[column]] <- replace(as.vector(data[[column]]), 1, pick_one(NA, Inf, -9, "?", 0.5))
  }
  list(
    data = data[sample.int(size), ], outcomes = outcomes, id = "id", time = "time",
    covariates = covariates, design = design, weights = if (is.null(design)) "weight"
  )
}

# The value of `code`, or NULL after the package has refused its input. Other errors and warnings
# pass, and so does a failure in the core, such as a panic, which the input's checks should prevent.
unless_refused <- function(code) {
  tryCatch(
    suppressWarnings(suppressMessages(code), classes = "mixedsurvey_warning"),
    mixedsurvey_error = function(error) if (inherits(error, "mixedsurvey_error_core")) stop(error)
  )
}
