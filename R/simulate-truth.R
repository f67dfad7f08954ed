# Simulated surveys, and their true gammas and marginals by quadrature.
#
# Given a person's traits, a simulator's outcomes are independent. A population at one time is
# then `list(mass, answers)`: the mass of each quadrature node, and for each outcome a matrix of
# probabilities, nodes by categories. The attribute "values" of a matrix holds its categories'
# values (labels, if nominal). A continuous outcome is cut into narrow categories.

new_simulation <- function(title, data, design, outcomes, covariates, time, by, truth) {
  survey <- list(
    title = title, data = data, design = design, outcomes = outcomes, covariates = covariates,
    id = "id", time = time, by = by
  )
  structure(c(survey, truth), class = "mixedsurvey_simulation")
}

#' @export
print.mixedsurvey_simulation <- function(x, ...) {
  count <- function(value) format(value, big.mark = big_mark())
  times <- range(x$data[[x$time]])
  truth <- if (is.null(x$truth)) {
    "not computed"
  } else {
    paste(count(nrow(x$truth)), "gammas by", x$by, "in $truth")
  }
  writeLines(c(
    paste("Simulated survey:", x$title),
    paste0(
      "  Data:       ", count(length(unique(x$data[[x$id]]))), " people, ", count(nrow(x$data)),
      " interviews, ", x$time, " ", times[1], " to ", times[2]
    ),
    strwrap(
      toString(paste0(names(x$outcomes), "=", x$outcomes)),
      initial = "  Outcomes:   ", prefix = strrep(" ", 14L), width = getOption("width") - 14L
    ),
    paste("  Covariates:", toString(x$covariates)),
    paste("  Truth:     ", truth)
  ))
  invisible(x)
}

# `population(group, time)` gives the population of one row of `groups`; these are of equal size.
population_truth <- function(population, outcomes, groups, times) {
  moments <- lapply(groups[[1]], function(group) {
    lapply(times, function(time) population_moments(population(group, time), outcomes))
  })
  overall <- lapply(seq_along(times), function(k) average_moments(lapply(moments, `[[`, k)))
  over_times <- function(moments, summarise) {
    do.call(rbind, Map(function(m, time) cbind(time, summarise(m)), moments, times))
  }
  over_groups <- function(summarise) {
    rows <- lapply(moments, over_times, summarise)
    labels <- groups[rep(seq_along(rows), each = nrow(rows[[1]])), , drop = FALSE]
    without_row_names(cbind(labels, do.call(rbind, rows)))
  }
  list(
    truth = over_groups(true_gammas),
    truth_overall = over_times(overall, true_gammas),
    marginals = over_groups(true_marginals),
    marginals_overall = over_times(overall, true_marginals)
  )
}

without_row_names <- function(rows) {
  rownames(rows) <- NULL
  rows
}

# The mean of every variable and the joint table of every pair. Both are linear in the population.
population_moments <- function(population, outcomes) {
  variables <- lapply(names(outcomes), function(name) {
    quadrature_variables(population$answers[[name]], name, outcomes[[name]])
  })
  outcome <- rep(seq_along(outcomes), lengths(variables))
  variables <- unlist(variables, recursive = FALSE)
  weighted <- lapply(variables, function(answers) population$mass * answers)
  pairs <- which(outer(outcome, outcome, ">"), arr.ind = TRUE)
  first <- pairs[, "col"]
  second <- pairs[, "row"]
  continuous <- unname(outcomes[outcome] == "continuous")
  list(
    means = mapply(function(w, v) sum(colSums(w) * attr(v, "values")), weighted, variables),
    tables = Map(crossprod, weighted[first], variables[second]),
    pairs = data.frame(var1 = names(variables)[first], var2 = names(variables)[second]),
    continuous = cbind(continuous[first], continuous[second])
  )
}

quadrature_variables <- function(answers, name, type) {
  if (type != "nominal") {
    return(stats::setNames(list(answers), name))
  }
  levels <- attr(answers, "values")
  indicators <- lapply(seq_along(levels), function(k) binary_probabilities(answers[, k]))
  stats::setNames(indicators, paste0(name, ":", levels))
}

binary_probabilities <- function(chance) {
  structure(cbind(1 - chance, chance), values = 0:1)
}

average_moments <- function(parts) {
  average <- function(...) Reduce(`+`, list(...)) / length(parts)
  moments <- parts[[1]]
  moments$means <- do.call(average, lapply(parts, `[[`, "means"))
  moments$tables <- do.call(Map, c(average, lapply(parts, `[[`, "tables")))
  moments
}

true_gammas <- function(moments) {
  gamma <- vapply(seq_along(moments$tables), function(k) {
    table_gamma(moments$tables[[k]], moments$continuous[k, ])
  }, numeric(1))
  cbind(moments$pairs, gamma)
}

true_marginals <- function(moments) {
  data.frame(variable = names(moments$means), value = unname(moments$means))
}

# Gamma of a table of probabilities. Two people in one narrow category of a continuous variable
# (flagged for rows, then columns) are not tied: they are as often concordant as discordant.
table_gamma <- function(table, continuous = c(FALSE, FALSE)) {
  signs <- function(size) sign(outer(seq_len(size), seq_len(size), "-"))
  excess <- sum(table * (signs(nrow(table)) %*% table %*% t(signs(ncol(table)))))
  ties <- c(sum(rowSums(table)^2), sum(colSums(table)^2), -sum(table^2))
  excess / (sum(table)^2 - sum(ties[!c(continuous, any(continuous))]))
}
