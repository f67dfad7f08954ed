# From `by` and `subset` to groups of people, and to the cells of covariate space they occupy.

result_columns <- c(
  "time", "var1", "var2", "variable", "estimate", "lower", "upper", "rhat", "ess", "n",
  "contrast", "prob_positive", "se"
)

# A numeric covariate with more values than this cannot define groups.
max_by_values <- 20L

# The most boxes that approximate a condition on numeric covariates, such as `a > b`.
max_numeric_cells <- 400L

# `reserved` names the columns that the caller's result has besides `result_columns`.
subpopulations <- function(panel, by = NULL, subset = NULL, reserved = NULL) {
  by <- by_columns(panel, by, c(result_columns, reserved))
  condition <- subset_condition(panel, subset)
  if (length(by) == 0 && is.null(condition)) {
    return(list(
      labels = data.frame(row.names = 1L), person_group = rep(1L, length(panel$ids)),
      cells = list(), cell_group = 1L
    ))
  }
  people <- panel$covariates[union(by, condition$columns)]
  inside <- stats::complete.cases(people) & meets_condition(condition, people)
  grid <- covariate_cells(people, by, condition)
  cell_inside <- meets_condition(condition, grid$points)
  if (!any(inside) || !any(cell_inside)) {
    abort_empty_subpopulation(people, condition)
  }
  labels <- distinct_rows(people[inside, by, drop = FALSE])
  person_group <- match_rows(people, labels)
  person_group[!inside] <- NA_integer_
  cell_group <- match_rows(grid$points, labels)
  kept <- cell_inside & !is.na(cell_group)
  list(
    labels = labels, condition = condition,
    person_group = person_group,
    cells = lapply(grid$cells, function(x) if (is.matrix(x)) x[kept, , drop = FALSE] else x[kept]),
    cell_group = cell_group[kept]
  )
}

by_columns <- function(panel, by, reserved) {
  if (rlang::is_formula(by, lhs = FALSE)) {
    by <- formula_terms(rlang::f_rhs(by))
  }
  if (!is.null(by) && (!is.character(by) || anyNA(by))) {
    abort_input(c(
      "{.arg by} must be names of covariates, or a one-sided formula of them.",
      i = "Write {.code by = c(\"sex\", \"race\")} or {.code by = ~ sex + race}."
    ), "mixedsurvey_error_by")
  }
  by <- unique(as.character(by))
  check_covariates_known(panel, by, "by")
  clashes <- intersect(by, reserved)
  if (length(clashes) > 0) {
    abort_input(c(
      "{.arg by} cannot use {.field {clashes}}: results have a column of that name.",
      i = "Choose one group at a time with {.arg subset}, or rename the covariate and fit again."
    ), "mixedsurvey_error_by")
  }
  for (name in by) {
    values <- length(observed_values(panel$covariates[[name]]))
    if (is.numeric(panel$covariates[[name]]) && values > max_by_values) {
      abort_input(c(
        "{.arg by} cannot use {.field {name}}: it is continuous, with {values} values.",
        i = "Choose a range of it with {.arg subset}, or {.fn cut} it into bands and fit again."
      ), "mixedsurvey_error_by")
    }
  }
  by
}

# The names in `a + b`, `a * b` or `a:b`. Any other term is NA, and `1` is no name at all.
formula_terms <- function(expression) {
  if (rlang::is_call(expression, c("+", "*", ":", "("))) {
    return(unlist(lapply(as.list(expression)[-1], formula_terms)))
  }
  if (identical(expression, 1)) {
    return(NULL)
  }
  if (is.symbol(expression)) as.character(expression) else NA_character_
}

check_covariates_known <- function(panel, columns, argument) {
  known <- names(panel$covariates)
  unknown <- setdiff(columns, known)
  if (length(unknown) == 0) {
    return(invisible())
  }
  abort_input(c(
    "{.arg {argument}} names {.field {unknown}}, which {?is/are} not among the covariates.",
    i = if (length(known) > 0) "The covariates are {.field {known}}." else "There are none.",
    i = if (panel$time_name %in% unknown) {
      "Results are already by time. Choose times with {.arg times}."
    } else {
      "Groups can be formed only from columns that were named in {.arg covariates}."
    }
  ), "mixedsurvey_error_unknown_column")
}

abort_empty_subpopulation <- function(people, condition) {
  holds <- function(x) {
    if (is.factor(x)) toString(levels(x), 70) else paste(range(x, na.rm = TRUE), collapse = " to ")
  }
  found <- paste0(names(people), ": ", vapply(people, holds, ""))
  abort_input(c(
    if (is.null(condition)) {
      "The groups are empty: nobody has all of {.field {names(people)}} recorded."
    } else {
      "The subpopulation is empty: nobody is known to meet {.code {condition$label}}."
    },
    i = "Check the request against the covariates' values.",
    stats::setNames(sprintf("{found[%d]}", seq_along(found)), rep("*", length(found)))
  ), "mixedsurvey_error_empty_subpopulation")
}

observed_values <- function(x) {
  sort(unique(x))
}

# Every combination of the covariates' levels and bins, with a point that stands for each.
covariate_cells <- function(people, by, condition) {
  split <- setdiff(names(people)[vapply(people, is.numeric, NA)], by)
  most <- max(2, floor(max_numeric_cells^(1 / max(1, length(split)))))
  axes <- lapply(stats::setNames(nm = names(people)), function(name) {
    values <- observed_values(people[[name]])
    if (is.factor(values)) {
      return(list(points = values, cells = as.integer(values)))
    }
    gaps <- if (name %in% by) {
      seq_len(length(values) - 1)
    } else {
      spread_evenly(condition_changes(condition, people, name), most - 1)
    }
    breaks <- gap_breaks(values, gaps, condition$constants)
    middle <- (c(1, gaps + 1) + c(gaps, length(values))) %/% 2
    list(points = values[middle], cells = cbind(lower = c(-Inf, breaks), upper = c(breaks, Inf)))
  })
  index <- expand.grid(lapply(unname(axes), function(axis) seq_along(axis$points)))
  list(
    points = list2DF(Map(function(axis, i) axis$points[i], axes, index)),
    cells = Map(function(axis, i) {
      if (is.matrix(axis$cells)) axis$cells[i, , drop = FALSE] else axis$cells[i]
    }, axes, index)
  )
}

# The gaps between a covariate's sorted values across which the condition changes for someone.
condition_changes <- function(condition, people, name) {
  values <- observed_values(people[[name]])
  others <- people[stats::complete.cases(people), setdiff(names(people), name), drop = FALSE]
  others <- distinct_rows(others)
  contexts <- spread_evenly(seq_len(nrow(others)), max(50, 5e5 %/% length(values)))
  points <- lapply(others, function(x) rep(x[contexts], each = length(values)))
  points[[name]] <- rep(values, length(contexts))
  inside <- matrix(meets_condition(condition, list2DF(points)), length(values))
  which(rowSums(inside[-1, , drop = FALSE] != inside[-length(values), , drop = FALSE]) > 0)
}

# A gap is cut midway, so that each value keeps the mass that the model spreads around it.
# On a continuous scale, a threshold of the condition that falls inside the gap is used instead.
gap_breaks <- function(values, gaps, constants) {
  breaks <- midpoints(values)
  if (length(values) > max_by_values && any(values != round(values))) {
    constants <- constants[constants > min(values) & constants < max(values)]
    constants <- setdiff(constants, values)
    breaks[findInterval(constants, values)] <- constants
  }
  breaks[gaps]
}

spread_evenly <- function(x, most) {
  if (length(x) <= most) x else x[round(seq(1, length(x), length.out = most))]
}

# The sorted distinct rows of a table. A table with no columns has one.
distinct_rows <- function(table) {
  if (ncol(table) == 0) {
    return(data.frame(row.names = 1L))
  }
  table <- table[match_rows(table, table) == seq_len(nrow(table)), , drop = FALSE]
  table <- table[do.call(order, unname(as.list(table))), , drop = FALSE]
  rownames(table) <- NULL
  table
}

# For each row of `x`, the first row of `table` that agrees with it on all of `table`'s columns.
match_rows <- function(x, table) {
  key <- function(rows) {
    codes <- lapply(names(table), function(name) match(rows[[name]], table[[name]]))
    do.call(paste, c(list(character(nrow(rows))), codes))
  }
  match(key(x), key(table))
}
