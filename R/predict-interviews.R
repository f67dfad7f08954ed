# From the draws of people's expected answers to their summaries, under the rules of `applies`.

# People go in batches of about this many numbers, since all the draws of a large survey would not
# fit in memory.
prediction_batch <- 1.2e7

#' An array `[variable, wanted row, ]` of the estimate and its lower and upper limit
#'
#' @param wanted The `person` and `time` of each prediction, and the `interview` if there is one.
#' @noRd
predict_interviews <- function(fit, people, wanted, level, draws, seed, cores,
                               batch_size = prediction_batch) {
  plan <- prediction_plan(fit)
  asked <- with_new_interviews(people, wanted)
  people <- asked$people
  # An interview without answers does not tell that any of them is missing.
  exists <- applicability(fit$panel, people)
  exists[!is_answered(people), names(fit$panel[["applies"]])] <- NA
  members <- sort(unique(wanted$person))
  load <- cumsum(as.double(tabulate(people$person)[members])) * plan$size * draws
  batches <- split(seq_len(nrow(wanted)), (load %/% batch_size)[match(wanted$person, members)])
  summaries <- array(NA_real_, c(length(plan$outcomes), nrow(wanted), 3))
  map_batches(batches, "Predicting", function(rows) {
    batch <- some_people(people, sort(unique(wanted$person[rows])))
    interviews <- asked$interview[rows]
    summaries[, rows, ] <<- predict_batch(
      fit, plan, batch, match(interviews, batch$rows), exists[interviews, , drop = FALSE],
      list(level = level, draws = draws, seed = seed, cores = cores)
    )
    NULL
  })
  summaries
}

#' What to ask the core: the rows of marginal_table(), and the chances of the classes of answers
#' that the rules tell apart
#'
#' @return The core's `record` and its number of variables (`size`); the `outcomes` of the marginal
#'   table's rows; each outcome's condition (`rules`); and for the outcomes that those use (`gates`)
#'   a value from each class (`points`) and the class's place among the `variables`.
#' @noRd
prediction_plan <- function(fit) {
  panel <- fit$panel
  items <- seq_along(panel$outcomes)
  rules <- lapply(items, applies_condition, panel = panel)
  bins <- lapply(items, outcome_bins, fit = fit, purpose = "means")
  marginal <- marginal_table(panel)
  variables <- data.frame(item = marginal$outcome, level = marginal$level)
  gates <- list()
  for (name in intersect(gate_columns(panel), names(panel$outcomes))) {
    outcome <- match(name, names(panel$outcomes))
    axis <- column_axis(fit, name, rules, grouping = FALSE)
    classes <- data.frame(item = outcome, level = axis$points)
    if (anyNA(match_rows(classes, variables))) {
      # The outcome is asked about a second time, with the classes as its bins.
      sure <- rep(1, nrow(classes))
      classes <- data.frame(item = item_numbers(panel, outcome, TRUE), level = seq_along(sure))
      items <- c(items, classes$item[1])
      own <- list(edges = axis$cuts, means = classes$level, ties = sure, triples = sure)
      bins <- c(bins, list(own))
      variables <- rbind(variables, classes)
    }
    gates[[name]] <- list(points = axis$points, variables = match_rows(classes, variables))
  }
  list(
    record = variable_record(fit, items, bins, list(variables)), size = nrow(variables),
    outcomes = marginal$outcome, rules = rules, gates = gates
  )
}

# The `people` with an unanswered interview at each wanted time that had none, and the `interview`
# of each wanted row.
with_new_interviews <- function(people, wanted) {
  new <- is.na(wanted$interview)
  old <- seq_along(people$person)
  list(
    people = list(
      covariates = people$covariates, person = c(people$person, wanted$person[new]),
      time = c(people$time, wanted$time[new]),
      answers = people$answers[c(old, wanted$interview[new]), , drop = FALSE]
    ),
    interview = replace(wanted$interview, new, length(old) + seq_len(sum(new)))
  )
}

# The summaries for some `interviews` of the people, in which the answers are known to exist or not.
predict_batch <- function(fit, plan, people, interviews, exists, ask) {
  expected <- person_expectations(fit, people, ask$draws, ask$seed, ask$cores, plan$record)
  completed <- NULL
  drawn <- function() {
    completed <<- completed %||% person_draws(fit, people, ask$draws, ask$seed, ask$cores)
  }
  summaries <- array(NA_real_, c(length(plan$outcomes), length(interviews), 3))
  for (outcome in unique(plan$outcomes)) {
    sure <- which(exists[, outcome])
    open <- which(is.na(exists[, outcome]))
    chances <- if (length(open) > 0) {
      rule <- plan$rules[[outcome]]
      values <- rule_values(fit$panel, rule, people, interviews[open], drawn)
      chance <- function(variable) expected(variable, interviews[open])
      matrix(rule_chances(rule, values, plan$gates, chance), length(open), ask$draws)
    }
    for (variable in which(plan$outcomes == outcome)) {
      if (length(sure) > 0) {
        draws <- expected(variable, interviews[sure])
        summaries[variable, sure, ] <- row_summaries(draws, ask$level)
      }
      if (length(open) > 0) {
        draws <- expected(variable, interviews[open])
        summaries[variable, open, ] <- weighted_row_summaries(draws, chances, ask$level)
      }
    }
  }
  summaries
}

# The values of a rule's columns in some interviews. If a covariate among them is unknown, the rows
# are repeated for each draw, with the covariates that were `drawn()` in it.
rule_values <- function(panel, rule, people, interviews, drawn) {
  values <- interview_values(panel, rule$columns, interviews, people)
  covariates <- intersect(rule$columns, names(panel$covariates))
  if (!anyNA(values[covariates])) {
    return(values)
  }
  draws <- lapply(drawn(), interview_values, panel = panel, columns = covariates, rows = interviews)
  values <- lapply(values, rep, length(draws))
  for (name in covariates) values[[name]] <- unlist(lapply(draws, `[[`, name))
  list2DF(values)
}

# The chance that a rule holds, by interview within draw. It sums over the classes of the answers
# that `values` lacks, whose `chance`s multiply: they depend on each other through the person's
# cluster and factors, which a draw holds fixed.
rule_chances <- function(rule, values, gates, chance) {
  gates <- gates[names(gates) %in% rule$columns]
  grid <- combinations(axis_sizes(gates))
  total <- 0
  for (at in seq_len(nrow(grid))) {
    filled <- values
    for (name in names(gates)) {
      filled[[name]][is.na(values[[name]])] <- gates[[name]]$points[grid[[name]][at]]
    }
    term <- meets_condition(rule, filled)
    if (!any(term)) next
    for (name in names(gates)) term <- term * c(chance(gates[[name]]$variables[grid[[name]][at]]))
    total <- total + term
  }
  total
}

# The mean and equal-tailed limits of each row. One more draw falls below the k-th smallest of n
# with chance k / (n + 1), so the limits hold at least `level`, if there are enough draws.
row_summaries <- function(draws, level) {
  count <- ncol(draws)
  k <- max(floor((count + 1) * (1 - level) / 2 + 1e-9), 1)
  limit <- function(place) matrixStats::rowOrderStats(draws, which = place)
  cbind(rowMeans(draws), limit(k), limit(count + 1 - k))
}

# The same where draws have weights; NA for a row without any.
weighted_row_summaries <- function(draws, weights, level) {
  weights <- weights / rowSums(weights)
  sorted <- order(row(draws), draws)
  reached <- matrixStats::colCumsums(matrix(weights[sorted], ncol(draws)))
  quantile <- function(probability) {
    below <- pmin(colSums(reached < probability), ncol(draws) - 1)
    draws[sorted[below + 1 + ncol(draws) * (seq_len(nrow(draws)) - 1)]]
  }
  means <- rowSums(draws * weights)
  cbind(replace(means, is.nan(means), NA), quantile((1 - level) / 2), quantile((1 + level) / 2))
}
