# The terms on which the present are made to resemble the absent.
#
# A term is a list of `values` and of each row's `place` in them, which is NA where it is unknown.

new_term <- function(values, place, paired = FALSE, first = FALSE) {
  list(values = as.double(values), place = as.integer(place), paired = paired, first = first)
}

#' The scores of a column, each of about unit SD
#'
#' Categories have indicators. An ordered value has its normal score, and either its thresholds or,
#' so that means are balanced too, the number itself without its wildest values.
#'
#' @return A list, whose first `main` scores enter products and running means.
#' @noRd
value_scores <- function(x, most_thresholds = 8L) {
  values <- observed_values(unclass(x))
  place <- match(unclass(x), values)
  if (length(values) <= 2) {
    return(structure(list(2 * place)[length(values) - 1], main = length(values) == 2))
  }
  if (is.factor(x) && !is.ordered(x)) {
    return(structure(lapply(seq_along(values), \(k) 2 * (place == k)), main = length(values)))
  }
  share <- cumsum(tabulate(place)) / sum(!is.na(place))
  normal <- stats::qnorm(midpoints(c(0, share)))[place]
  if (is.factor(x) && length(values) <= most_thresholds) {
    return(structure(c(list(normal), lapply(seq_along(values)[-(1:2)], \(k) 2 * (place >= k))),
      main = 1
    ))
  }
  ends <- values[findInterval(c(0.001, 0.999), share) + 1L]
  if (ends[1] == ends[2]) ends <- range(values)
  bounded <- (pmin(pmax(values, ends[1]), ends[2]) / diff(ends))[place]
  structure(list(normal, bounded / stats::sd(bounded, na.rm = TRUE)), main = 1)
}

#' A function that gives what is known of an outcome or covariate after each interview
#'
#' That is its `scores`; and for an outcome the person's `first` and `latest` interviews with an
#' answer, and the running `means` of its main scores.
#' @noRd
panel_histories <- function(panel) {
  start <- match(panel$person, panel$person)
  remembered(function(name) {
    x <- group_labels(panel, interview_values(panel, name))[[1]]
    scores <- value_scores(x)
    if (!name %in% names(panel$outcomes)) {
      return(list(scores = scores))
    }
    known <- !is.na(x)
    latest <- cummax(seq_along(x) * known)
    running <- function(values) {
      sums <- cumsum(values)
      sums - c(0, sums)[start]
    }
    count <- running(known)
    list(
      scores = scores, latest = replace(latest, latest < start, NA),
      first = which(known)[match(panel$person, panel$person[known])],
      means = lapply(scores[seq_len(attr(scores, "main"))], function(own) {
        running(replace(own, !known, 0)) / count
      })
    )
  })
}

# Terms are named by their kind, column and number, so that a question can find those of its own.
named_terms_of <- function(scores, kind, name, place, main = attr(scores, "main") %||% 0) {
  terms <- lapply(seq_along(scores), function(k) new_term(scores[[k]], place, paired = k <= main))
  stats::setNames(terms, sprintf("%s %d %s", kind, seq_along(scores), name))
}

over_columns <- function(columns, terms) {
  do.call(c, lapply(unname(columns), terms))
}

# The values of some columns at the interviews `at`.
current_terms <- function(history, columns, at) {
  over_columns(columns, function(name) named_terms_of(history(name)$scores, "now", name, at))
}

# The last answers, and the means of all so far, after the interviews `at`.
history_terms <- function(history, outcomes, at) {
  over_columns(outcomes, function(name) {
    own <- history(name)
    c(
      named_terms_of(own$scores, "last", name, own$latest[at]),
      named_terms_of(own$means, "mean", name, at)
    )
  })
}

# What is always known of the people of the interviews `at`.
person_terms <- function(panel, history, at, covariates = names(panel$covariates)) {
  person <- panel$person[at]
  start <- panel$schedule$start
  c(current_terms(history, covariates, at), list(
    weight = new_term(log(panel$weights), person),
    start = new_term((start - min(start)) / max(diff(range(panel$time)), 1e-100), person)
  ))
}

# Conditions on the schedule, which are balanced before any other term.
schedule_terms <- function(...) {
  lapply(list(...), function(holds) new_term(2 * holds, seq_along(holds), first = TRUE))
}
