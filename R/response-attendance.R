# Weights for dropout and for gaps, on all that was known of a person after their last interview.
#
# Where the schedule is not regular they are stabilised (Robins, Hernan and Brumback 2000): those
# who are present take on the composition of their stratum, and keep their own total.

# Those who come back stand for those who do not, from then on.
dropout_calibration <- function(panel, history, cores) {
  schedule <- panel$schedule
  interviews <- seq_along(panel$person)
  following <- match(interviews, schedule$previous)
  at_risk <- schedule$still_due > 0 & !(schedule$round[following] == schedule$round) %in% TRUE
  trials <- new_trials(
    ifelse(at_risk, schedule$round, NA), schedule$stratum[panel$person], schedule$returns,
    panel$weights[panel$person], schedule$is_regular
  )
  terms <- function() {
    own <- schedule$due[match(interviews, schedule$due$interview), ]
    c(
      attendance_terms(panel, history, interviews, interviews),
      schedule_terms(
        newcomer = is.na(schedule$previous), returner = (own$missed > 0) %in% TRUE,
        one_left = schedule$still_due == 1, two_left = schedule$still_due == 2
      )
    )
  }
  if_any_absent(trials, new_calibration(
    trials, calibrate(trials, terms(), most_terms[["attendance"]], cores, panel$person), interviews,
    cumulative = TRUE
  ))
}

# Among those who have not left, those who give a round stand for those who miss it. At the last
# round at which they are due, all of them are present.
#
# In an irregular schedule a gap may be the study's own timing, which can follow from a covariate or
# from the time since the last interview. So only answers move weight, among people last seen alike.
gap_calibration <- function(panel, history, dropout, cores) {
  schedule <- panel$schedule
  due <- schedule$due[schedule$due$still_due > 0, ]
  source <- pmax(due$previous, match(due$person, panel$person), due$interview, na.rm = TRUE)
  following <- match(due$previous, schedule$previous, incomparables = NA)
  carried <- interview_factors(dropout, panel$person)[following]
  stratum <- schedule$stratum[due$person]
  if (!schedule$is_regular) stratum <- dense_rank(stratum + max(schedule$stratum) * due$missed)
  trials <- new_trials(
    due$round, stratum, !is.na(due$interview),
    panel$weights[due$person] * replace(carried, is.na(carried), 1), schedule$is_regular
  )
  terms <- function() {
    if (!schedule$is_regular) {
      return(history_terms(history, names(panel$outcomes), due$previous))
    }
    c(attendance_terms(panel, history, due$previous, source), schedule_terms(
      unseen = is.na(due$previous), missed_one = due$missed > 0, missed_two = due$missed > 1,
      one_left = due$still_due == 1
    ))
  }
  rounds <- max(schedule$round, na.rm = TRUE)
  place <- function(person, round) round + rounds * as.double(person)
  if_any_absent(trials, new_calibration(
    trials, calibrate(trials, terms(), most_terms[["attendance"]], cores), due$previous, source,
    match(place(panel$person, schedule$round), place(due$person, due$round))
  ))
}

# With a weight for each wave, a pair of interviews has the later one's. The pairs then take on the
# totals of all the earlier interviews of people who were still due, at those interviews' weights.
pair_calibration <- function(panel, history, lag, cores) {
  schedule <- panel$schedule
  earlier <- earlier_interviews(panel, lag)
  slack <- lag_reach(panel, lag)
  if (!anyNA(earlier[panel$time - lag >= min(panel$time) - slack])) {
    return(NULL)
  }
  now <- which(!is.na(earlier))
  exit <- panel[["exit"]][panel$person] %||% NA_real_
  later <- panel$time + lag
  due <- later <= max(panel$time) + slack & !has_exited(later, exit)
  then <- which(due | seq_along(due) %in% earlier)
  known <- c(earlier[now], then)
  weight <- interview_weights(panel)
  trials <- new_trials(
    schedule$round[known], schedule$stratum[panel$person[known]],
    seq_along(known) <= length(now), weight[c(now, then)]
  )
  if_any_absent(trials, {
    terms <- attendance_terms(panel, history, known, known)
    terms$weight <- new_term(log(weight), known)
    found <- calibrate(trials, terms, most_terms[["attendance"]], cores)
    found$factor <- found$factor * found$odds / (1 + found$odds)
    row <- match(seq_along(earlier), now)
    new_calibration(trials, found, known, c(now, then), row, counts_itself = FALSE)
  })
}

# `known` is each row's last interview, and `own` any of its person's.
attendance_terms <- function(panel, history, known, own) {
  c(history_terms(history, names(panel$outcomes), known), person_terms(panel, history, own))
}
