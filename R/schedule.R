# The schedule: who was due at which round.
#
# A person is due from their entry to their exit or the end of the study, while their time would lie
# within the data's range, in the rounds that were held for people like them.

schedule_rules <- list(
  # People who entered together at about the same time share a stratum of at least this many.
  stratum = 100L,
  # A round was not held for a stratum whose attendance fell below this share of that before.
  held = 0.1
)

#' @return A list.
#'   * `is_named`: whether the rounds are the study's own, and not times since a first interview.
#'   * `is_regular`: whether everyone in a stratum can be taken to be due at each of its rounds.
#'   * For each interview: its `round`, which is NA for a row that is no interview; the `previous`
#'     interview; whether the person `returns`; and the rounds at which they are `still_due`.
#'   * For each person: the `stratum`, the `start` time, and the `fate`.
#'   * `due`: each round at which a person was due and had not left, with the `interview` if they
#'     gave it, the `previous` one, the rounds `missed` since, and those `still_due`.
#' @noRd
new_schedule <- function(panel) {
  held <- which(is_held(panel))
  visits <- c(list(person = panel$person[held], time = panel$time[held]), find_rounds(panel, held))
  visits$first <- which(!duplicated(visits$person))
  visits$last <- which(!duplicated(visits$person, fromLast = TRUE))
  previous <- replace(seq_along(held) - 1L, visits$first, NA)
  visits$clock <- round_clock(visits, previous)
  start <- (visits$time - visits$clock[visits$round])[visits$first]
  entry <- pmin(visits$entry, visits$round[visits$first], na.rm = TRUE)
  stratum <- schedule_strata(panel, entry, start)
  walk <- walk_rounds(panel, visits, entry, stratum)
  due <- walk$due
  due[c("interview", "previous")] <- list(held[due$interview], held[due$previous])
  by_interview <- function(x) replace(rep(NA_integer_, length(panel$person)), held, x)
  is_regular <- visits$is_given || is_regular_attendance(panel, visits, due)
  list(
    is_named = is_regular && visits$is_named, is_regular = is_regular,
    round = by_interview(visits$round), previous = by_interview(held[previous]),
    returns = by_interview(!seq_along(held) %in% visits$last),
    still_due = by_interview(walk$still_due), stratum = stratum, start = start, fate = walk$fate,
    due = due
  )
}

# Each interview's `round` and each person's `entry`, if one is given. Without `wave`, the rounds
# are the times, or the times since a person's first if those are fewer.
find_rounds <- function(panel, held) {
  person <- panel$person[held]
  time <- panel$time[held]
  entry <- panel[["entry"]] %||% rep(NA_real_, length(panel$ids))
  is_given <- !is.null(panel[["waves"]]) || !all(is.na(entry))
  rounds <- function(values, levels, is_named) {
    # A mistyped time must not take a person back to an earlier round.
    offset <- length(levels) * as.double(person)
    list(
      round = as.integer(cummax(findInterval(values, levels) + offset) - offset),
      entry = findInterval(entry - time_rounding(panel) * is.null(panel[["waves"]]), levels,
        left.open = TRUE
      ) + 1L,
      is_given = is_given, is_named = is_named
    )
  }
  if (!is.null(panel[["waves"]])) {
    return(rounds(panel$waves[held], observed_values(panel$waves[held]), TRUE))
  }
  if (is_given && !has_discrete_times(panel)) {
    abort_input(c(
      "{.arg entry} needs {.arg wave}, since {.field {panel$time_name}} is not the round.",
      i = "Name the column with each interview's round, and give {.field {panel$entry_name}} in its
           units."
    ), "mixedsurvey_error_entry")
  }
  elapsed <- elapsed_steps(time - time[match(person, person)], time_rounding(panel))
  times <- distinct_times(panel)
  if (is_given || has_discrete_times(panel) && length(times) <= length(unique(elapsed))) {
    return(rounds(time, times, TRUE))
  }
  rounds(elapsed, observed_values(elapsed), all(elapsed == 0))
}

# Times since a first interview, counted in the shorter of the usual gaps between interviews.
elapsed_steps <- function(elapsed, rounding, most = 200) {
  gaps <- diff(elapsed)[diff(elapsed) > rounding]
  usual <- stats::quantile(gaps, 0.25, type = 1, names = FALSE)
  if (length(gaps) == 0) 0 * elapsed else round(elapsed / max(usual, max(elapsed) / most))
}

# The usual time of each round, up to a constant for each person.
round_clock <- function(visits, previous) {
  members <- split(seq_along(previous), factor(visits$round, seq_len(max(visits$round))))
  clock <- numeric(length(members))
  for (round in seq_along(members)[-1]) {
    own <- members[[round]]
    before <- previous[own]
    reached <- visits$time[own] - visits$time[before] + clock[visits$round[before]]
    reached <- reached[which(visits$round[before] < round)]
    later <- mean(visits$time[own]) - mean(visits$time[members[[round - 1]]])
    fallback <- clock[round - 1] + max(later, 0, na.rm = TRUE)
    clock[round] <- if (length(reached) > 0) mean(reached) else fallback
  }
  clock
}

schedule_strata <- function(panel, entry, start) {
  merged <- function(key, owner) {
    code <- dense_rank(key + (max(key) + 1) * owner)
    count <- tabulate(code)
    merged_runs(count, owner[match(seq_along(count), code)], schedule_rules$stratum)[code]
  }
  cohort <- merged(entry, rep(1, length(entry)))
  merged(round((start - min(start)) / min(diff(default_times(panel)), Inf)), cohort)
}

# Goes through the rounds, to find who was due at each and what became of everyone.
walk_rounds <- function(panel, visits, entry, stratum) {
  slack <- time_rounding(panel) + has_discrete_times(panel) * shortest_gap(panel) / 2
  limits <- range(panel$time) + c(-slack, slack)
  first <- visits$round[visits$first]
  last <- visits$round[visits$last]
  exit <- panel[["exit"]] %||% NA_real_
  members <- split(seq_along(visits$round), factor(visits$round, seq_along(visits$clock)))
  latest <- rep(NA_integer_, length(entry))
  count <- integer(length(entry))
  counted <- integer(length(visits$round))
  usual <- rep(1, max(stratum))
  exited <- logical(length(entry))
  due <- vector("list", length(members))
  for (round in seq_along(members)) {
    own <- members[[round]]
    present <- replace(NA * latest, visits$person[own], own)
    anchor <- pmax(latest, visits$first, na.rm = TRUE)
    time <- visits$time[anchor] + visits$clock[round] - visits$clock[visits$round[anchor]]
    followed <- first <= round & round <= last
    within <- followed | entry <= round & limits[1] <= time & time <= limits[2]
    # Someone who exited before the latest turns of a round may never have been asked. Rounds that
    # were guessed from the times hide about half of the delays.
    delay <- stats::quantile(c(0, visits$time[own] - time[visits$person[own]]), 0.99)
    living <- within & (round <= last | !has_exited(time + (2 - visits$is_given) * delay, exit))
    earlier <- function(who) tabulate(stratum[who & entry < round], length(usual))
    rate <- earlier(!is.na(present)) / earlier(living)
    open <- is.na(rate) | rate >= schedule_rules$held * usual
    usual <- ifelse(open & !is.na(rate), rate, usual)
    open <- open[stratum] | entry == round
    exited <- exited | open & within & !living
    count <- count + (living & open)
    counted[own] <- count[visits$person[own]]
    # A first interview is sure to be given, unless the person's entry was given too.
    rows <- which(living & open & round <= last & (first < round | !is.na(visits$entry)))
    due[[round]] <- list(
      person = rows, round = rep(round, length(rows)), interview = present[rows],
      previous = latest[rows], missed = count[rows] - counted[latest[rows]] - 1L,
      still_due = count[rows]
    )
    latest[visits$person[own]] <- own
  }
  due <- list2DF(do.call(Map, c(list(c), due)))
  due$still_due <- count[due$person] - due$still_due
  still_due <- count[visits$person] - counted
  fate <- ifelse(still_due[visits$last] > 0, "left", ifelse(exited, "exited", "completed"))
  list(due = due, still_due = still_due, fate = factor(fate, c("completed", "left", "exited")))
}

# Rounds that were only guessed are believed if people give each at most once, and most of those
# who were seen before and after it gave it.
is_regular_attendance <- function(panel, visits, due) {
  repeated <- diff(visits$round) == 0 & diff(visits$person) == 0
  between <- due[due$round < visits$round[visits$last][due$person], ]
  people <- tabulate(between$round, length(visits$clock))
  present <- tabulate(between$round[!is.na(between$interview)], length(people))
  sum(repeated) <= 0.01 * length(repeated) && all(2 * present >= people - 2 * sqrt(people))
}
