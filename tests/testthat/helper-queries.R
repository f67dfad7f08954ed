# A panel with every type of outcome, in which only people with work have a wage.
working_panel <- function(n = 400) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 4)
    noisy <- function(x) x + stats::rnorm(length(id))
    sex <- sample(c("f", "m"), n, replace = TRUE)[id]
    score <- stats::rnorm(n)[id]
    trait <- stats::rnorm(n)[id] + 0.6 * score + 0.5 * (sex == "m")
    shared <- noisy(1.5 * trait) / 2
    work <- c("none", "part", "full")[1 + findInterval(noisy(shared), c(-0.5, 0.5))]
    data.frame(
      id, age = rep(1:4, n), sex, score, region = sample(c("n", "s", "w"), n, replace = TRUE)[id],
      married = as.integer(noisy(shared) > 0.3), work,
      health = 1 + findInterval(noisy(trait), c(-1, 0, 1.5)),
      visits = stats::rpois(length(id), exp(0.6 + 0.4 * shared)),
      wage = ifelse(work == "none", NA, noisy(shared + stats::rnorm(n)[id])),
      weight = exp(0.3 * noisy(trait))
    )
  })
}

working_outcomes <- c(
  married = "binary", work = "nominal", health = "ordinal", visits = "count", wage = "continuous"
)

one_draw_fit <- function(fitter = fit_mixed_survey, data = working_panel(),
                         applies = list(wage = ~ work != "none"), ...) {
  ignoring_convergence(fitter(
    data, working_outcomes, "id", "age", c("sex", "score", "region"), applies = applies,
    chains = 1, warmup = 60, iter = 1, thin = 1, seed = 1, cores = 1, progress = FALSE, ...
  ))
}

# A measure under a fit's first draw at one time: a matrix [quantity, group]. With the default
# points, the integral's error is about a sixth of that of 30,000 simulated people.
first_draw_values <- function(fit, question, points = 2^17) {
  moments <- question_moments(fit, question, 1L, 1L, draws = 1L, points = points)
  values <- measure_ratio(measure_parts(measure_of(question$measure), moments))
  matrix(values[1, 1, , , ], quantity_count(question))
}

# The interviews of people simulated from a fit's only draw, in a list by time.
simulated_times <- function(fit, times = 2:4, n = 30000) {
  people <- ignoring_convergence(simulate(fit, n = n, times = times, seed = 1, cores = 1))
  split(people, people[[fit$panel$time_name]])
}

# The model's values at the last time of `people`, less theirs, in their standard errors.
simulation_gaps <- function(fit, people, measure = "gamma", by = NULL, subset = NULL,
                            adjust = NULL, lag = NULL, pairs = NULL, define = NULL) {
  subset <- rlang::enquo(subset)
  time <- max(as.numeric(names(people)))
  question <- new_question(
    fit$panel, measure, by, subset, time, adjust, lag, pairs, define = define
  )
  people <- lapply(people, function(own) {
    own[names(define)] <- lapply(define, function(rule) eval(rule[[2]], own))
    own
  })
  occasions <- people[as.character(time - c(question$lag, 0))]
  then <- occasions[[1]]
  place <- function(classes) {
    text <- function(x) do.call(paste, c(list(character(nrow(x))), unname(x[names(classes)])))
    match(text(then), text(group_labels(fit$panel, classes, question$define)))
  }
  inside <- (rlang::eval_tidy(subset, then) %||% TRUE) %in% TRUE
  who <- data.frame(
    weight = 1, cell = replace(place(question$groups), !inside, NA),
    stratum = place(question$strata)
  )
  model <- first_draw_values(fit, question)
  unlist(lapply(seq_len(nrow(model)), function(k) {
    values <- Map(function(side, interviews) {
      outcome <- fit$panel$outcomes[[side$outcome[k]]]
      x <- interviews[[if (is_defined(side)[k]) side$variable[k] else outcome$name]]
      as.double(if (is.na(side$level[k])) x else x == outcome$levels[side$level[k]])
    }, question$variables, utils::tail(occasions, length(question$variables)))
    direct <- simulated_estimate(question, values, who)
    ((model[k, ] - direct$estimate) / direct$se)[direct$is_normal]
  }))
}

simulated_estimate <- function(question, values, who) {
  cells <- nrow(question$groups)
  names(values) <- c("x", "y")[seq_along(values)]
  sample <- data.frame(values, who)
  rows <- which(stats::complete.cases(sample))
  sample <- list2DF(lapply(sample, `[`, rows[order(sample$cell[rows])]))
  found <- if (length(values) == 2) {
    sample_associations(sample, question$measure, cells)
  } else {
    standardised_means(sample, cells, tabulate(who$stratum, nrow(question$strata)))
  }
  # A standard error fails for a constant, and where few are expected in a table's rarest cell.
  unusual <- function(x) 1 - max(tabulate(match(x, x)), 0) / length(x)
  rarest <- vapply(seq_len(cells), function(cell) {
    inside <- sample$cell == cell
    sum(inside) * prod(vapply(sample[names(values)], function(x) unusual(x[inside]), 0))
  }, 0)
  list(estimate = found$ratio, se = found$se, is_normal = which(found$se > 1e-9 & rarest >= 20))
}

# The `ratio` and `se` in each cell of independent people, who are sorted by cell.
sample_associations <- function(sample, measure, cells) {
  people <- seq_len(nrow(sample))
  if (length(people) == 0) return(list(ratio = rep(NA, cells), se = rep(NA, cells)))
  ends <- cumsum(tabulate(sample$cell, cells))
  nothing <- list(starts = c(0L, 0L), rows = integer(), values = numeric())
  no_features <- replace(nothing, "starts", list(0L))
  ones <- rep(1L, length(people))
  found <- from_core(rust_direct(list(
    sample = list(
      design = list(dimensions = 1L, source = ones, entries = nothing, features = no_features),
      interview = people, person = people, time_rank = ones, stratum = sample$stratum,
      groups = cells
    ),
    quantity = c(sample[c("x", "y", "weight")], measure_of(measure)[c("moments", "scale")]),
    cells = list(before = c(0L, ends[-cells]), end = ends), errors = TRUE
  )))
  list(ratio = found$ratio, se = found$plain_se)
}

# The strata's `sizes` are simulated too, which adds to the error.
standardised_means <- function(sample, cells, sizes) {
  by <- list(factor(sample$cell, seq_len(cells)), factor(sample$stratum, seq_along(sizes)))
  within <- function(summary) tapply(sample$x, by, summary, default = 0)
  shares <- proportions((within(length) > 0) * rep(sizes, each = cells), 1)
  variance <- rowSums(shares^2 * within(function(x) mean((x - mean(x))^2) / length(x)))
  standardising <- (length(sizes) > 1) * stats::var(sample$x) / sum(sizes)
  list(ratio = rowSums(shares * within(mean)), se = sqrt(variance + standardising))
}

# Of some 3,000 normal gaps in all, one is beyond 4.5 for about one seed in fifty.
expect_as_simulated <- function(...) {
  gaps <- simulation_gaps(...)
  label <- paste("The largest gap of", deparse1(sys.call()))
  testthat::expect_lt(if (length(gaps) > 0) max(abs(gaps)) else Inf, 4.5, label = label)
}
