# The survey's own observations of a question's quantities.

#' A function of a quantity's index that gives its complete observations
#'
#' @param response From response_weights(), or NULL for the survey's weights alone.
#' @return Each call gives what sample_moments() takes, and for each observation its `interview`
#'   (the later one, with a lag), its `person`, and the `response` weight within its `weight`.
#' @noRd
question_sample <- function(panel, question, response = NULL) {
  sample <- question$sample
  cell <- time_bins(panel, question$times)[sample$now] +
    length(question$times) * (sample$group - 1L)
  sample <- lapply(c(sample, list(cell = cell)), `[`, which(!is.na(cell)))
  weights <- interview_weights(panel)
  defining <- defining_outcomes(panel, question)
  function(k) {
    sides <- quantity_sides(question, k, sample)
    values <- lapply(sides, function(side) variable_values(panel, side$variable, side$interviews))
    used <- which(do.call(stats::complete.cases, values))
    now <- sample$now[used]
    outcomes <- rev(lapply(sides, function(side) variable_sources(side$variable)[[1]]))
    factor <- if (is.null(response)) 1 else response(
      sample$then[used], now, c(defining, unlist(outcomes[-1])), outcomes[[1]]
    )
    c(stats::setNames(lapply(values, `[`, used), c("x", "y")[seq_along(values)]), list(
      weight = weights[now] * factor, response = factor, cell = sample$cell[used],
      stratum = sample$stratum[used], interview = now, person = panel$person[now]
    ))
  }
}

# A quantity's variables, each with the interviews of `sample` at which it is taken.
quantity_sides <- function(question, k, sample = question$sample) {
  interviews <- utils::tail(list(sample$then, sample$now), length(question$variables))
  Map(function(side, interviews) {
    list(variable = lapply(side, `[`, k), interviews = interviews)
  }, question$variables, interviews)
}

# The strata's shares of the whole population at each cell's time: [cell, stratum].
standard_shares <- function(panel, question, response = NULL) {
  times <- length(question$times)
  sample <- question$sample
  key <- time_bins(panel, question$times)[sample$now] + times * (sample$stratum - 1L)
  sample <- lapply(sample, `[`, !is.na(key))
  weights <- interview_weights(panel)[sample$now]
  if (!is.null(response)) {
    columns <- source_columns(question$define, names(question$strata))
    outcomes <- which(names(panel$outcomes) %in% columns)
    weights <- weights * response(sample$then, sample$now, outcomes, NULL)
  }
  totals <- matrix(sum_by(weights, key[!is.na(key)], times * nrow(question$strata)), times)
  proportions(totals, 1)[rep(seq_len(times), nrow(question$groups)), , drop = FALSE]
}

# The interviews, or pairs of them, behind each row of a result.
question_counts <- function(panel, question) {
  observe <- question_sample(panel, question)
  cells <- cell_count(question)
  counts <- lapply(seq_len(quantity_count(question)), function(k) tabulate(observe(k)$cell, cells))
  c(do.call(rbind, counts))
}

# Why the data cannot define a quantity in a group, or NA if they can: [quantity, group].
undefined_quantities <- function(panel, question) {
  sample <- lapply(question$sample, `[`, !is.na(question$sample$group))
  groups <- nrow(question$groups)
  applies <- applicability(panel)
  is_pair <- length(question$variables) == 2
  defining <- if (question$lag == 0) defining_outcomes(panel, question)
  block <- sample$group + groups * (sample$stratum - 1L)
  constant_in <- function(values, kept) {
    kept <- which(kept & !is.na(values))
    varies <- values[kept] != values[kept][match(block[kept], block[kept])]
    tabulate(sample$group[kept], groups) > 0 & tabulate(sample$group[kept][varies], groups) == 0
  }
  reasons <- lapply(seq_len(quantity_count(question)), function(k) {
    sides <- quantity_sides(question, k, sample)
    exists <- Reduce(`&`, lapply(sides, function(side) {
      !applies[side$interviews, side$variable$outcome] %in% FALSE
    }))
    reason <- rep(NA_character_, groups)
    for (side in sides) {
      if (!is_pair && !side$variable$outcome %in% defining) next
      values <- variable_values(panel, side$variable, side$interviews)
      name <- side$variable$variable
      constant <- constant_in(values, exists)
      if (!any(constant)) next
      reason[constant] <- paste(name, "decides who is asked the other question")
      reason[constant_in(values, TRUE)] <- paste(
        name, "is constant in", if (ncol(question$strata) > 0) "each stratum" else "the group"
      )
    }
    unasked <- tabulate(sample$group, groups) > 0 & tabulate(sample$group[exists], groups) == 0
    replace(reason, unasked, paste(
      "nobody in the group is asked", asked_text(panel, lapply(sides, `[[`, "variable"))
    ))
  })
  do.call(rbind, reasons)
}

asked_text <- function(panel, variables) {
  names <- unique(names(panel$outcomes)[vapply(variables, `[[`, 0, "outcome")])
  names <- intersect(names, names(panel[["applies"]]))
  paste0(if (length(names) > 1) "both ", paste(names, collapse = " and "))
}

# The same for each row of a result, which may also be at a time when a question is not asked.
undefined_rows <- function(panel, question) {
  reasons <- by_row(question, question$undefined)
  defining <- defining_outcomes(panel, question)
  sides <- c(
    lapply(defining, rep, quantity_count(question)), lapply(question$variables, `[[`, "outcome")
  )
  lags <- c(rep(question$lag, length(sides) - 1L), 0)
  for (side in rev(seq_along(sides))) {
    outcomes <- sides[[side]]
    unasked <- !asked_at(panel, question$times - lags[side])[outcomes, , drop = FALSE]
    text <- paste(names(panel$outcomes)[outcomes], "is not asked at that", panel$time_name)
    reasons <- ifelse(rep_len(unasked, length(reasons)), text, reasons)
  }
  reasons
}
