# Weights that make those who took part and answered stand for everyone, if doing so depended only
# on observed answers and covariates.
#
# They are stabilised (Robins, Hernan and Brumback 2000): each is an average person's chance of
# responding on the same schedule, over the person's own. So the schedule need not be known, since
# the end of the study and the spacing of its interviews do not depend on answers, and cancel.

#' A function that gives the response weights of observations
#'
#' Its arguments are the interviews `then` and `now` of each observation, which are the same
#' without a lag, and the outcomes that had to be answered at each. The weights multiply those of
#' the interviews `now`, and average one at each time. They are zero for a row that is no
#' interview: see is_held().
#' @noRd
response_weights <- function(panel) {
  held <- is_held(panel)
  period <- interview_periods(panel)[held]
  place <- cumsum(held)
  panel <- sort_interviews(panel, which(held))
  features <- response_features(panel)
  taking_part <- if (has_wave_weights(panel)) wave_pair_weights else attendance_weights
  taking_part <- taking_part(panel, features, period)
  answering <- item_weights(panel, features, period)
  function(then, now, earlier, later) {
    present <- held[then] & held[now]
    then <- place[then[present]]
    now <- place[now[present]]
    weights <- taking_part(then, now) * if (identical(then, now)) {
      answering(c(earlier, later))[now]
    } else {
      answering(earlier)[then] * answering(later)[now]
    }
    own <- period[now]
    means <- sum_by(weights, own, max(period)) / tabulate(own, max(period))
    replace(numeric(length(present)), present, weights / means[own])
  }
}

# A later row without any answer is a wave that the person missed, as in a table that has every wave
# for everyone. With a weight of its own it is an interview, which the weights do not make up for.
is_held <- function(panel) {
  has_wave_weights(panel) | is_answered(panel) | !duplicated(panel$person)
}

interview_periods <- function(panel) {
  nearest_index(panel$time, default_times(panel))
}

# A function of `then` and `now`: the weight for staying in the study and giving both interviews.
attendance_weights <- function(panel, features, period) {
  known <- known_after(features)
  attending <- gap_weights(panel, known, period)
  present <- attending * dropout_weights(panel, known, period)
  function(then, now) if (identical(then, now)) present[now] else present[now] * attending[then]
}

# What is known of a person when an interview ends. Which questions went unanswered is left out: it
# often tells the wave, and so would pass the end of the study off as dropout.
known_after <- function(features) {
  cbind(features$answers, features$history, features$person)
}

# Interviews of the same time and number are taken to be on the same schedule.
schedule_strata <- function(panel, period) {
  period + max(period) * as.double(interview_numbers(panel))
}

# Whether each interview is followed by another.
return_trials <- function(panel, period) {
  returns <- duplicated(panel$person, fromLast = TRUE)
  size <- surviving_chances(panel, period, returns)
  response_trials(seq_along(period), returns, schedule_strata(panel, period), size)
}

# The chance that a person's next interview would have come before their exit, by the waits of those
# who came back from the same time. Someone who died before it is no dropout.
surviving_chances <- function(panel, period, returns) {
  chances <- rep(1, length(period))
  exit <- as.double(panel[["exit"]])[panel$person]
  exiting <- which(!is.na(exit))
  waits <- split(diff(panel$time)[which(returns)], factor(period[returns], seq_len(max(period))))
  for (own in split(exiting, period[exiting])) {
    usual <- sort(waits[[period[own[1]]]])
    left <- exit[own] - panel$time[own] - time_rounding(panel)
    chances[own] <- findInterval(left, usual) / max(length(usual), 1)
  }
  last_chance <- exiting[returns[exiting] & has_exited(panel$time[exiting + 1L], exit[exiting])]
  replace(chances, last_chance, 1)
}

# The product, over a person's earlier interviews, of the weight for coming back.
dropout_weights <- function(panel, known, period) {
  trials <- return_trials(panel, period)
  step <- log(stabilised_weights(response_model(known, trials), trials))
  earlier <- cumsum(step) - step
  exp(earlier - earlier[match(panel$person, panel$person)])
}

# Among those who come back, the weight for being interviewed at that time, given the interview
# before (Lin, Scharfstein and Rosenheck 2004). A person is at risk at each time after one interview
# up to the next.
gap_weights <- function(panel, known, period) {
  before <- which(duplicated(panel$person, fromLast = TRUE))
  waits <- period[before + 1L] - period[before]
  row <- rep(before, waits)
  at <- period[row] + sequence(waits)
  event <- at == period[row + 1L]
  stratum <- at + max(period) * schedule_strata(panel, period)[row]
  trials <- response_trials(row, event, stratum)
  weights <- stabilised_weights(response_model(known, trials), trials)
  replace(rep(1, length(period)), row[event] + 1L, weights[event])
}

# Weights for each interview adjust for absence from that interview, but not from one a lag earlier.
# So pairs, which have their later weights, are made to resemble all the earlier interviews.
wave_pair_weights <- function(panel, features, period) {
  at_lag <- remembered(function(lag) {
    pairs <- lagged_interviews(panel, lag)
    weights <- interview_weights(panel)
    carried <- sum_by(weights[pairs$now], pairs$then, length(period)) / weights
    living <- carried > 0 | !is_out(panel, panel$person, panel$time + lag)
    row <- which(living & period %in% period[pairs$then])
    carried <- carried[row] / stats::ave(carried[row], period[row])
    spread <- mean((carried - 1)^2, na.rm = TRUE)
    if (!isTRUE(spread > 1e-12)) {
      return(rep(1, length(period)))
    }
    # These are binomial trials with the mean and variance of the weight that is carried over. At a
    # chance of a quarter, the logistic curve leaves room for ratios on both sides of one.
    trials <- response_trials(row, 0.75 * carried / spread, period[row], 3 / spread)
    model <- response_model(known_after(features), trials)
    replace(rep(1, length(period)), row, stabilised_weights(model, trials))
  })
  function(then, now) {
    if (all(then == now)) {
      return(rep(1, length(now)))
    }
    lag <- stats::median(panel$time[now] - panel$time[then])
    at_lag(if (has_discrete_times(panel)) lag else signif(lag, 2))[then]
  }
}

# A function that computes its value once for the same arguments.
remembered <- function(compute) {
  values <- new.env()
  function(...) {
    key <- deparse1(lapply(list(...), as.double))
    if (is.null(values[[key]])) assign(key, compute(...), values)
    values[[key]]
  }
}
