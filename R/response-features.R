# What may predict responding, as matrices with a row per interview. A column is named after what
# it measures, and lies between 0 and 1, so that coefficients are of one size.

#' The features of a panel's interviews
#'
#' @return Those of the interview's `answers`, with the `outcome` of each; which answers are
#'   `unanswered`; the mean of the person's earlier answers (`history`); and the `person`'s
#'   covariates and weight, with the time and the interview's number.
#' @noRd
response_features <- function(panel) {
  number <- interview_numbers(panel)
  answers <- group_labels(panel, interview_values(panel, names(panel$outcomes)))
  columns <- lapply(answers, value_features)
  current <- bind_features(columns, "answer", length(number))
  person <- c(as.list(panel$covariates), list(signif(panel$weights / max(panel$weights), 8)))
  person <- bind_features(lapply(person, value_features), "person", length(panel$ids))
  context <- lapply(list(panel$time, number), function(x) value_features(x, NULL))
  unanswered <- is.na(panel$answers) & !applicability(panel) %in% FALSE
  history <- earlier_means(current[, is_paired(current), drop = FALSE], number)
  list(
    answers = current, outcome = rep(seq_along(columns), vapply(columns, ncol, 0L)),
    unanswered = unanswered, history = history,
    person = cbind(
      person[panel$person, , drop = FALSE], bind_features(context, "context", length(number))
    )
  )
}

# Each interview's place among its person's, from 1.
interview_numbers <- function(panel) {
  seq_along(panel$person) - match(panel$person, panel$person) + 1L
}

# The levels of an unordered factor; or a value's rank, and whether it passes some quantiles.
value_features <- function(x, probabilities = c(0.1, 0.5, 0.9)) {
  if (is.factor(x) && !is.ordered(x) && nlevels(x) > 2) {
    return(structure(1 * outer(as.integer(x), seq_len(nlevels(x)), "=="), paired = nlevels(x)))
  }
  x <- as.double(unclass(x))
  values <- observed_values(x)
  if (length(values) < 2) {
    return(structure(matrix(0, length(x), 0), paired = 0))
  }
  place <- match(x, values)
  counts <- tabulate(place, length(values))
  ranks <- cumsum(counts) - counts / 2
  ranks <- (ranks - ranks[1]) / (ranks[length(ranks)] - ranks[1])
  # A quantile on the greatest value still splits that value from the rest.
  cuts <- pmin(findInterval(probabilities * sum(counts), cumsum(counts)) + 1L, length(values) - 1L)
  if (length(values) == 2) cuts <- NULL
  structure(cbind(ranks[place], outer(place, as.integer(unique(cuts)), ">")), paired = 1)
}

# Columns that enter no products are named "".
bind_features <- function(parts, kind, rows) {
  names <- Map(function(part, k) {
    ifelse(seq_len(ncol(part)) <= attr(part, "paired"), paste(kind, k), "")
  }, parts, seq_along(parts))
  matrix(unlist(parts, use.names = FALSE), rows, dimnames = list(NULL, unlist(names)))
}

is_paired <- function(features) {
  nzchar(colnames(features))
}

# The mean of each column over a person's earlier interviews.
earlier_means <- function(x, number) {
  before <- function(x) {
    sums <- matrixStats::colCumsums(x) - x
    sums - sums[seq_along(number) - number + 1L, , drop = FALSE]
  }
  counts <- before(1 * !is.na(x))
  means <- replace(before(replace(x, is.na(x), 0)) / counts, counts == 0, NA)
  structure(means, dimnames = list(NULL, character(ncol(x))))
}
