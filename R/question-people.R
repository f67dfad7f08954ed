# From `by`, `subset` and `adjust` to the groups and strata of a question.

result_columns <- c(
  "time", "var1", "var2", "variable", "estimate", "lower", "upper", "rhat", "ess", "n",
  "contrast", "prob_positive", "se"
)

# A numeric column with more values than this cannot define groups or strata.
max_by_values <- 20L

# `sample` has a row for each interview, or with a lag each pair of them: the indices `then` and
# `now`, the `stratum`, and the `group`, which is NA outside the subset.
question_people <- function(panel, by, subset, adjust, lag, reserved, define = list()) {
  by <- grouping_columns(panel, by, "by", define)
  check_unreserved(by, c(result_columns, reserved))
  adjust <- grouping_columns(panel, adjust, "adjust", define)
  condition <- defined_subset(panel, subset, define)
  sample <- lagged_interviews(panel, lag)
  # Groups come from all interviews, since the model has a lag that no two of them may span.
  values <- defined_values(panel, define, unique(c(by, adjust, condition$columns)))
  known <- function(columns) rowSums(is.na(values[columns])) == 0
  inside <- known(names(values)) & meets_condition(condition, values)
  if (!any(inside)) abort_empty_subpopulation(panel, values, condition)
  groups <- distinct_rows(values[inside, by, drop = FALSE])
  check_strata(panel, values, by, adjust, nrow(groups))
  strata <- distinct_rows(values[known(adjust), adjust, drop = FALSE])
  sample$group <- replace(match_rows(values, groups), !inside, NA)[sample$then]
  held <- is_held(panel)
  sample$group[!(held[sample$then] & held[sample$now])] <- NA
  sample$stratum <- match_rows(values, strata)[sample$then]
  list(groups = groups, strata = strata, condition = condition, sample = sample)
}

grouping_names <- function(columns, argument) {
  if (rlang::is_formula(columns, lhs = FALSE)) {
    columns <- formula_terms(rlang::f_rhs(columns))
  }
  if (!is.null(columns) && (!is.character(columns) || anyNA(columns))) {
    abort_input(c(
      "{.arg {argument}} must be names of covariates or outcomes, or a one-sided formula of them.",
      i = "Write {.code {argument} = c(\"sex\", \"race\")} or {.code {argument} = ~ sex + race}."
    ), paste0("mixedsurvey_error_", argument))
  }
  unique(as.character(columns))
}

grouping_columns <- function(panel, columns, argument, define = list()) {
  columns <- grouping_names(columns, argument)
  check_columns_known(panel, setdiff(columns, names(define)), argument)
  for (name in setdiff(columns, names(define))) {
    x <- interview_values(panel, name)[[1]]
    type <- panel$outcomes[[name]]$type %||% if (is.factor(x)) "nominal" else "number"
    count <- length(observed_values(x))
    if (type == "continuous" || (!type %in% categorical_types && count > max_by_values)) {
      abort_input(c(
        "{.arg {argument}} cannot use {.field {name}}: it is
         {if (type == 'count') 'a count' else 'continuous'}, with {count} values.",
        i = if (name %in% names(panel$outcomes)) "Split it in two with {.arg define}.",
        i = "Choose a range of it with {.arg subset}, or {.fn cut} it into bands and fit again."
      ), paste0("mixedsurvey_error_", argument))
    }
  }
  columns
}

check_columns_known <- function(panel, columns, argument) {
  covariates <- names(panel$covariates)
  unknown <- setdiff(columns, c(covariates, names(panel$outcomes)))
  if (length(unknown) == 0) {
    return(invisible())
  }
  abort_input(c(
    "{.arg {argument}} names {.field {unknown}}, which {?is/are} not among the covariates or
     outcomes.",
    i = if (length(covariates) > 0) "The covariates are {.field {covariates}}.",
    i = "The outcomes are {.field {names(panel$outcomes)}}.",
    i = if (panel$time_name %in% unknown) {
      "Results are already by time. Choose times with {.arg times}."
    } else {
      "To use another column, name it in {.arg covariates}, or in {.arg outcomes} if it changes."
    }
  ), "mixedsurvey_error_unknown_column")
}

check_unreserved <- function(by, reserved) {
  clashes <- intersect(by, reserved)
  if (length(clashes) > 0) {
    abort_input(c(
      "{.arg by} cannot use {.field {clashes}}: results have a column of that name.",
      i = "Choose one group at a time with {.arg subset}, or rename the column and fit again."
    ), "mixedsurvey_error_by")
  }
}

check_strata <- function(panel, values, by, adjust, groups) {
  if (any(adjust %in% by)) {
    abort_input(c(
      "{.field {intersect(adjust, by)}} {?is/are} in both {.arg by} and {.arg adjust}.",
      i = "A group already holds it fixed: remove it from {.arg adjust}."
    ), "mixedsurvey_error_adjust")
  }
  strata <- groups * prod(lengths(lapply(values[adjust], observed_values)))
  if (length(adjust) > 0 && strata > length(panel$ids) / 2) {
    abort_input(c(
      "{.arg adjust} makes {format_count(strata)} strata in all, too many for
       {format_count(length(panel$ids))} people: people are compared only within a stratum.",
      i = "Adjust for fewer columns, or merge their levels and fit again."
    ), "mixedsurvey_error_adjust")
  }
}

abort_empty_subpopulation <- function(panel, values, condition) {
  holds <- function(x) {
    if (is.factor(x)) toString(levels(x), 70) else paste(range(x, na.rm = TRUE), collapse = " to ")
  }
  found <- paste0(names(values), ": ", vapply(group_labels(panel, values), holds, ""))
  abort_input(c(
    if (is.null(condition)) {
      "The groups are empty: nobody has all of {.field {names(values)}} recorded."
    } else {
      "The subpopulation is empty: nobody is known to meet {.code {condition$label}}."
    },
    i = "Check the request against the columns' values.",
    stats::setNames(sprintf("{found[%d]}", seq_along(found)), rep("*", length(found)))
  ), "mixedsurvey_error_empty_subpopulation")
}

# Columns on the panel's coding, with the answers of categorical outcomes as factors. Defined
# variables are factors like those of logical outcomes.
group_labels <- function(panel, values, define = list()) {
  for (name in intersect(names(define), names(values))) {
    values[[name]] <- factor(values[[name]], 0:1, c("FALSE", "TRUE"))
  }
  for (outcome in panel$outcomes[intersect(names(panel$outcomes), names(values))]) {
    if (outcome$type %in% categorical_types) {
      codes <- answer_codes(seq_along(outcome$levels), outcome$type)
      values[[outcome$name]] <- factor(
        values[[outcome$name]], codes, outcome$levels, ordered = outcome$type == "ordinal"
      )
    }
  }
  values
}
