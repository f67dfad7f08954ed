# Weights that make those who took part and answered stand for everyone, if doing so depended only
# on observed answers and covariates.
#
# They are stabilised (Robins, Hernan and Brumback 2000): each is the usual chance of responding at
# that time over the person's own. So no schedule of waves is needed, since the end of the study and
# the spacing of its interviews do not depend on answers, and cancel.

# No response weight is more than this many times the mean at its time.
largest_response_weight <- 10

#' A function that gives the response weights of observations
#'
#' Its arguments are the interviews `then` and `now` of each observation, which are the same
#' without a lag, and the outcomes that had to be answered at each.
#' @noRd
response_weights <- function(panel) {
  period <- nearest_index(panel$time, default_times(panel))
  features <- response_features(panel)
  # Weights for each interview are taken to adjust for absence already.
  none <- rep(1, length(period))
  staying <- if (has_wave_weights(panel)) none else dropout_weights(panel, features, period)
  attending <- if (has_wave_weights(panel)) none else gap_weights(panel, features, period)
  answering <- item_weights(panel, features, period)
  function(then, now, earlier, later) {
    weights <- staying[now] * attending[now] * if (identical(then, now)) {
      answering(c(earlier, later))[now]
    } else {
      attending[then] * answering(earlier)[then] * answering(later)[now]
    }
    pmin(weights / stats::ave(weights, period[now]), largest_response_weight)
  }
}

# Each interview's place among its person's, from 1.
interview_numbers <- function(panel) {
  seq_along(panel$person) - match(panel$person, panel$person) + 1L
}

# The product, over a person's earlier interviews, of the inverse relative chance of coming back.
dropout_weights <- function(panel, features, period) {
  returns <- duplicated(panel$person, fromLast = TRUE)
  chance <- relative_chances(
    cbind(features$answers, features$history, features$person), features$context,
    list(
      row = seq_along(period), event = returns, period = period,
      stratum = period + max(period) * interview_numbers(panel)
    )
  )
  earlier <- cumsum(log(chance)) - log(chance)
  exp(earlier[match(panel$person, panel$person)] - earlier)
}

# Among those who come back, the inverse relative rate of being interviewed at that time, given
# the interview before (Lin, Scharfstein and Rosenheck 2004). A person is at risk at each time
# after one interview up to the next.
gap_weights <- function(panel, features, period) {
  before <- which(duplicated(panel$person, fromLast = TRUE))
  waits <- period[before + 1L] - period[before]
  row <- rep(before, waits)
  at <- period[row] + sequence(waits)
  event <- at == period[row + 1L]
  chance <- relative_chances(
    cbind(features$answers, features$history, features$person), features$context,
    list(row = row, event = event, period = at, stratum = at + max(period) * period[row])
  )
  replace(rep(1, length(period)), row[event] + 1L, 1 / chance[event])
}

# A function that gives each interview's inverse relative chance of answering all of some outcomes:
# the first, the second given the first, and so on.
item_weights <- function(panel, features, period) {
  answered <- !is.na(panel$answers)
  asked <- applicability(panel)
  fitted <- new.env()
  weights_of <- function(outcome, given) {
    rows <- which(asked[, outcome] & rowSums(!answered[, given, drop = FALSE]) == 0)
    missing_share <- function(rows) mean(!answered[rows, outcome])
    # Outcomes that go missing apart from each other need no model of their own for the pair.
    if (length(given) > 0 &&
          !isTRUE(abs(missing_share(rows) / missing_share(which(asked[, outcome])) - 1) > 0.2)) {
      return(weights_of(outcome, NULL))
    }
    key <- paste(c(outcome, given), collapse = " ")
    if (is.null(fitted[[key]])) {
      chance <- answer_chances(answered, features, period, outcome, rows)
      assign(key, replace(rep(1, length(period)), rows, 1 / chance), fitted)
    }
    fitted[[key]]
  }
  function(outcomes) {
    outcomes <- sort(unique(outcomes))
    parts <- lapply(seq_along(outcomes), function(k) {
      weights_of(outcomes[k], outcomes[seq_len(k - 1)])
    })
    Reduce(`*`, parts, rep(1, length(period)))
  }
}

# The other answers of the same interview predict an answer's absence, unless they go with it.
answer_chances <- function(answered, features, period, outcome, rows) {
  event <- answered[rows, outcome]
  if (all(event)) {
    return(1)
  }
  share <- function(rows) colMeans(answered[rows, , drop = FALSE])
  others <- which(share(rows[!event]) > 0.8 * share(rows[event]))
  relative_chances(
    cbind(
      features$answers[, features$outcome %in% others, drop = FALSE], features$previous,
      features$person
    ),
    features$context,
    list(row = rows, event = event, period = period[rows], stratum = period[rows])
  )
}

# Indicators, a row per interview: of its `answers` (with the `outcome` of each), those of the
# `previous` interview, the mean of the person's earlier ones (`history`), the `person`'s covariates
# and weight, and the `context` of time.
response_features <- function(panel) {
  number <- interview_numbers(panel)
  answers <- group_labels(panel, interview_values(panel, names(panel$outcomes)))
  indicators <- lapply(answers, split_indicators)
  bind <- function(parts) do.call(cbind, c(list(matrix(FALSE, length(number), 0)), unname(parts)))
  current <- bind(indicators)
  earlier_mean <- function(x) {
    x <- rank(x, na.last = "keep")
    before <- function(x) cumsum(x) - x - (cumsum(x) - x)[seq_along(x) - number + 1L]
    before(replace(x, is.na(x), 0)) / before(as.double(!is.na(x)))
  }
  ordered <- Filter(function(x) !is.factor(x) || is.ordered(x) || nlevels(x) == 2, answers)
  person <- c(as.list(panel$covariates), list(signif(panel$weights / max(panel$weights), 8)))
  list(
    answers = current,
    outcome = rep(seq_along(indicators), vapply(indicators, ncol, 0L)),
    previous = current[pmax(seq_along(number) - 1L, 1L), , drop = FALSE] & number > 1L,
    history = bind(lapply(ordered, function(x) split_indicators(earlier_mean(x), 0.5))),
    person = bind(lapply(person, function(x) split_indicators(x[panel$person]))),
    context = bind(lapply(list(panel$time, number), split_indicators))
  )
}

# Indicators of each level of a factor, or of each side of a few quantiles. A missing value has
# none of them.
split_indicators <- function(x, probabilities = c(0.1, 0.3, 0.5, 0.7, 0.9)) {
  if (is.factor(x) && !is.ordered(x)) {
    sides <- outer(as.integer(x), seq_len(nlevels(x)), "==")
    if (nlevels(x) > 2) sides <- cbind(sides, !sides)
  } else {
    x <- as.double(unclass(x))
    cuts <- stats::quantile(x, probabilities, na.rm = TRUE, names = FALSE, type = 1)
    values <- sort(unique(x))
    # A quantile on the greatest value still splits that value from the rest.
    cuts <- unique(pmin(cuts, values[length(values) - 1L]))
    sides <- cbind(outer(x, cuts, "<="), outer(x, cuts, ">"))
  }
  sides & !is.na(sides)
}
