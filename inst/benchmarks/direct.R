# Weighted direct estimates of any question, with linearised variances: the references from a
# holdout or a population, and the baseline from a sample. They share no code with the package.

# Each outcome as a numeric column, and one whose type is in `split` as an indicator per level.
ordered_variables <- function(data, outcomes, split = "nominal") {
  columns <- lapply(names(outcomes), function(name) {
    values <- data[[name]]
    if (!outcomes[[name]] %in% split) {
      return(stats::setNames(list(as.numeric(values) - is.factor(values)), name))
    }
    levels <- if (is.factor(values)) levels(values) else sort(unique(values))
    indicators <- lapply(levels, function(level) as.numeric(values == level))
    stats::setNames(indicators, paste0(name, ":", levels))
  })
  structure(unlist(columns, recursive = FALSE), outcome = rep(seq_along(columns), lengths(columns)))
}

# Without the answers to questions that did not apply.
applicable_answers <- function(data, survey) {
  for (name in names(survey$applies)) {
    data[[name]][eval(survey$applies[[name]][[2]], data) %in% FALSE] <- NA
  }
  data
}

# The pairs of one person's rows that are `lag` apart.
lagged_rows <- function(id, time, lag) {
  rows <- seq_along(id)
  if (is.null(lag)) {
    return(list(then = rows, now = rows))
  }
  key <- time + (diff(range(time)) + lag + 1) * match(id, id)
  sorted <- order(key)
  before <- findInterval(key - lag, key[sorted], left.open = TRUE)
  count <- findInterval(key - lag, key[sorted]) - before
  list(then = sorted[sequence(count, before + 1L)], now = rep(rows, count))
}

# A question's observations. `keys` names each quantity's variables, which `values` holds by side.
question_observations <- function(data, survey, question) {
  data <- applicable_answers(data, survey)
  rows <- lagged_rows(data$id, data[[survey$time]], question$lag)
  is_mean <- question$measure == "marginal"
  variables <- ordered_variables(data, survey$outcomes, c("nominal", if (is_mean) "ordinal"))
  outcome <- attr(variables, "outcome")
  pairs <- which(outer(outcome, outcome, ">") | !is.null(question$lag), arr.ind = TRUE)
  stratum <- if (is.null(question$adjust)) 1L else as.integer(interaction(data[question$adjust]))
  stratum <- rep_len(stratum, nrow(data))
  inside <- !is.na(stratum) & eval(question$subset[[2]] %||% TRUE, data) %in% TRUE
  list(
    keys = if (is_mean) {
      data.frame(variable = names(variables))
    } else {
      data.frame(var1 = names(variables)[pairs[, "col"]], var2 = names(variables)[pairs[, "row"]])
    },
    values = lapply(if (is_mean) rows["now"] else rows, function(at) lapply(variables, `[`, at)),
    cells = list2DF(c(
      lapply(data[question$by], `[`, rows$then), list(time = data[[survey$time]][rows$now])
    )),
    inside = inside[rows$then], stratum = stratum[rows$then], weight = data$weight[rows$now],
    id = data$id[rows$now]
  )
}

# A row for each group, time and quantity: its `value`, variance `v`, count `n` and effective
# `size`. `unit_v` is the variance of one observation. A cell takes in `reach` times each side.
# An odds ratio is given as the gamma of which it is a function. Without a `design`, people are
# independent.
direct_rows <- function(data, survey, question, design = NULL, times = NULL, reach = 0) {
  seen <- question_observations(data, survey, question)
  variance <- design_variance(seen$id, design)
  time <- seen$cells$time
  code <- function(x) replace(match(x, x), is.na(x), NA)
  group <- Reduce(function(a, b) code(a * length(b) + b), lapply(seen$cells[question$by], code), 1)
  at_time <- split(seq_along(time), time)
  moments <- as.numeric(names(at_time))
  group <- replace(rep_len(group, length(time)), !seen$inside, NA)
  do.call(rbind, lapply(intersect(moments, times %||% moments), function(moment) {
    near <- unlist(at_time[abs(moments - moment) <= reach], use.names = FALSE)
    standard <- rowsum(seen$weight[near], replace(seen$stratum, is.na(seen$stratum), 0L)[near])
    do.call(rbind, lapply(unname(split(near, group[near])), function(cell) {
      labels <- c(lapply(seen$cells[question$by], `[`, cell[1]), time = moment)
      data.frame(labels, seen$keys, direct_cell(seen, cell, question$measure, standard, variance))
    }))
  }))
}

direct_cell <- function(seen, cell, measure, standard, variance) {
  t(vapply(seq_len(nrow(seen$keys)), function(k) {
    values <- Map(function(side, names) side[[names[k]]][cell], seen$values, seen$keys)
    used <- which(do.call(stats::complete.cases, values))
    if (length(used) < 2L) {
      return(c(NA, NA, length(used), NA, NA))
    }
    values <- lapply(unname(values), `[`, used)
    weight <- seen$weight[cell[used]]
    stratum <- seen$stratum[cell[used]]
    estimate <- if (measure == "marginal") {
      standardised_mean(values[[1]], weight, stratum, standard)
    } else {
      pooled_association(values[[1]], values[[2]], weight, stratum, measure)
    }
    c(
      estimate$value, variance(weight * estimate$slope, cell[used]), length(used),
      sum(weight)^2 / sum(weight^2), sum(weight) * sum(weight * estimate$slope^2)
    )
  }, c(value = 0, v = 0, n = 0, size = 0, unit_v = 0)))
}

# A function that gives the variance of a total of scores, for PSUs drawn with replacement.
design_variance <- function(id, design) {
  if (is.null(design)) {
    return(function(scores, rows) sum(rowsum(scores, id[rows], reorder = FALSE)^2))
  }
  strata <- as.integer(factor(design$strata[[1]]))
  units <- paste(strata, design$cluster[[1]])
  stratum <- strata[!duplicated(units)]
  unit <- match(units, unique(units))[match(id, design$variables$id)]
  count <- tabulate(stratum)[stratum]
  function(scores, rows) {
    totals <- totals_by(scores, unit[rows], length(stratum))
    sum(count / (count - 1) * (totals - rowsum(totals, stratum)[stratum] / count)^2)
  }
}

totals_by <- function(values, index, size) {
  replace(numeric(size), unique(index), rowsum(values, index, reorder = FALSE))
}

# Here and below, `slope` is the value's derivative in each observation's weight. The `standard`
# sizes of the strata are taken as known.
standardised_mean <- function(x, weight, stratum, standard) {
  strata <- unique(stratum)
  index <- match(stratum, strata)
  share <- proportions(standard[as.character(strata), 1L])
  mass <- totals_by(weight, index, length(strata))
  means <- totals_by(weight * x, index, length(strata)) / mass
  list(value = sum(share * means), slope = unname(share / mass)[index] * (x - means[index]))
}

# Each measure is a / sqrt(b * c), for three terms that add over strata.
pooled_association <- function(x, y, weight, stratum, measure) {
  terms <- numeric(3L)
  slopes <- matrix(0, length(x), 3L)
  for (own in split(seq_along(x), stratum)) {
    codes <- table_codes(x[own], y[own])
    shape <- vapply(codes, max, 0)
    place <- codes[[1]] + shape[1] * (codes[[2]] - 1)
    table <- matrix(totals_by(weight[own], place, prod(shape)), shape[1])
    parts <- if (measure == "spearman") rank_terms(table) else pair_terms(table, measure)
    terms <- terms + vapply(parts, `[[`, 0, "value")
    slopes[own, ] <- vapply(parts, function(part) part$slope[place], numeric(length(own)))
  }
  if (min(terms[2:3]) < 1e-10 * sum(weight)) {
    return(list(value = NA_real_, slope = NA_real_ * weight))
  }
  scale <- sqrt(terms[2] * terms[3])
  value <- terms[1] / scale
  list(value = value, slope = drop(slopes %*% c(1 / scale, -value / (2 * terms[2:3]))))
}

# Dense ranks. If both variables have over 500 values they are cut at that many quantiles, which
# moves a measure by less than 0.002.
table_codes <- function(x, y) {
  codes <- lapply(list(x, y), function(values) match(values, sort(unique(values))))
  if (min(vapply(codes, max, 0)) <= 500) {
    return(codes)
  }
  lapply(codes, function(code) ceiling(500 * rank(code) / length(code)))
}

# For each entry of a table, the total of its column above it less the total below.
above_less_below <- function(table) {
  table <- as.matrix(table)
  totals <- colSums(table)
  2 * (cumsum(table) - rep(cumsum(totals) - totals / 2, each = nrow(table))) - table
}

pair_terms <- function(table, measure) {
  mass <- sum(table)
  same_row <- rowSums(table)[row(table)]
  same_column <- colSums(table)[col(table)]
  term <- function(partners) {
    value <- sum(table * partners) / mass
    list(value = value, slope = (2 * partners - value) / mass)
  }
  excess <- term(t(above_less_below(t(above_less_below(table)))))
  if (measure == "kendall") {
    return(list(excess, term(mass - same_row), term(mass - same_column)))
  }
  untied <- term(mass - same_row - same_column + table)
  list(excess, untied, untied)
}

rank_terms <- function(table) {
  mass <- sum(table)
  ranks <- function(margin) c(above_less_below(margin)) / (2 * mass)
  along_rows <- function(weights) ranks(rowSums(weights))[row(table)]
  along_columns <- function(weights) ranks(colSums(weights))[col(table)]
  term <- function(first, second) {
    u <- first(table)
    v <- second(table)
    value <- sum(table * u * v)
    list(value = value, slope = u * v - first(table * v) - second(table * u) - 2 * value / mass)
  }
  list(
    term(along_rows, along_columns), term(along_rows, along_rows),
    term(along_columns, along_columns)
  )
}

# survey::svyby()'s means and shares by group and time, for a design whose rows are the interviews.
svyby_rows <- function(survey) {
  data <- applicable_answers(survey$data, survey)
  variables <- ordered_variables(data, survey$outcomes, c("nominal", "ordinal"))
  cells <- stats::setNames(data[c(survey$by, survey$time)], c(survey$by, "time"))
  do.call(rbind, lapply(split(variables, attr(variables, "outcome")), function(columns) {
    values <- do.call(cbind, columns)
    known <- !is.na(values[, 1L])
    means <- survey::svyby(
      values[known, , drop = FALSE], cells[known, ], survey$design[known, ], survey::svymean
    )
    data.frame(
      as.data.frame(means)[names(cells)], variable = rep(names(columns), each = nrow(means)),
      value = unname(stats::coef(means)), se = unlist(survey::SE(means), use.names = FALSE),
      row.names = NULL
    )
  }))
}
