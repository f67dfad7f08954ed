# How finely a question must tell apart the values of each covariate and outcome that it
# conditions on.

#' The classes of a column's values that no condition and no grouping tells apart
#'
#' @param grouping Whether the column defines groups or strata.
#' @return `points`, a value from each class in the panel's coding, and unless the column is a
#'   factor the `cuts` between the classes. A value at a cut belongs below it.
#' @noRd
column_axis <- function(fit, name, conditions, grouping) {
  panel <- fit$panel
  conditions <- Filter(function(condition) name %in% condition$columns, conditions)
  constants <- if (!grouping) unlist(lapply(conditions, `[[`, "constants"))
  coding <- fit$model$coding$outcomes[match(name, names(panel$outcomes))][[1]]
  values <- possible_values(interview_values(panel, name)[[1]], coding, constants)
  if (is.factor(values)) {
    return(list(points = values))
  }
  gaps <- if (grouping || is_categorical(panel, name)) {
    seq_len(length(values) - 1)
  } else {
    sort(unique(unlist(lapply(conditions, telling_gaps, panel, name, values))))
  }
  cuts <- if (is.null(coding)) covariate_cuts(values, constants) else answer_cuts(values, coding)
  list(points = values[(c(1, gaps + 1) + c(gaps, length(values))) %/% 2], cuts = cuts[gaps])
}

is_categorical <- function(panel, name) {
  is.factor(panel$covariates[[name]]) || isTRUE(panel$outcomes[[name]]$type %in% categorical_types)
}

# Where the model can give answers that the sample lacks, those about each constant are added.
possible_values <- function(observed, coding, constants) {
  if (is.null(coding) || !is.null(coding$values)) {
    return(observed_values(coding$values %||% observed))
  }
  constants <- as.double(constants)
  nearby <- if (coding$link == "identity") {
    constants + outer(1e-9 * pmax(abs(constants), sqrt(coding$variance)), -1:1)
  } else {
    pmax(outer(floor(constants), -1:1, "+"), 0)
  }
  observed_values(c(observed, nearby))
}

# The gaps between a column's sorted values across which a condition changes for someone.
telling_gaps <- function(condition, panel, name, values) {
  others <- distinct_rows(interview_values(panel, setdiff(condition$columns, name)))
  contexts <- spread_evenly(seq_len(nrow(others)), max(50, 5e5 %/% length(values)))
  points <- lapply(others, function(x) rep(x[contexts], each = length(values)))
  points[[name]] <- rep(values, length(contexts))
  inside <- matrix(meets_condition(condition, list2DF(points)), length(values))
  gaps <- which(rowSums(inside[-1, , drop = FALSE] != inside[-length(values), , drop = FALSE]) > 0)
  numeric <- !vapply(setdiff(condition$columns, panel$time_name), is_categorical, NA, panel = panel)
  spread_evenly(gaps, max(4, floor(request_limits$condition_boxes^(1 / sum(numeric))) - 1))
}

# A gap is cut midway, so that each value keeps the mass that the model spreads around it.
# On a continuous scale, a threshold of the condition that falls inside the gap is used instead.
covariate_cuts <- function(values, constants) {
  cuts <- midpoints(values)
  if (length(values) > max_by_values && any(values != round(values))) {
    constants <- setdiff(constants[constants > min(values) & constants < max(values)], values)
    cuts[findInterval(constants, values)] <- constants
  }
  cuts
}

answer_cuts <- function(values, coding) {
  if (!is.null(coding$values)) {
    return(values[-length(values)])
  }
  if (coding$link == "identity") midpoints(values) else floor(midpoints(values))
}

# The class of each value.
axis_classes <- function(axis, values) {
  if (is.null(axis$cuts)) {
    return(match(values, axis$points))
  }
  findInterval(values, axis$cuts, left.open = TRUE) + 1L
}
