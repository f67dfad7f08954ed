# Weights under which the absent differ from like respondents.
#
# A respondent's weight is a sum of parts: their own, and those for the silent, for people who
# missed the wave, and for people who left after each earlier interview. Each part but the first is
# multiplied by the odds to the power of the answer, and calibrated back to its totals of what was
# known of those for whom it stands.

# A function of the odds, which gives the factor of each interview's weight.
tilting <- function(panel, variable, cores = resolve_cores(NULL), most = 16L) {
  if (!panel$schedule$is_regular) {
    abort_input(c(
      "{.fn sensitivity} must know who was due at each wave, and {.field {panel$time_name}} does not
       tell.",
      i = "Fit again with {.arg wave}, the column with each interview's round."
    ), "mixedsurvey_error_wave")
  }
  parts <- stand_in_parts(panel, variable, cores)
  twice <- lapply(parts, rep, 2)
  history <- panel_histories(panel)
  outcomes <- names(panel$outcomes)
  own <- intersect(variable$columns, outcomes)
  terms <- c(
    lapply(history_terms(history, own, twice$known), replace, "first", TRUE),
    history_terms(history, setdiff(outcomes, own), twice$known),
    person_terms(panel, history, twice$interview),
    current_terms(history, setdiff(outcomes, own), replace(twice$interview, twice$kind > 1, NA))
  )
  rounds <- max(panel$schedule$round, na.rm = TRUE)
  step <- dense_rank(panel$schedule$round[twice$interview] + rounds * twice$kind)
  weight <- panel$weights[panel$person[parts$interview]] * parts$size
  total <- function(x) 1 + sum_by(x, parts$interview, length(panel$person))
  function(odds) {
    if (nrow(parts) == 0) {
      return(NULL)
    }
    tilt <- odds^variable$values[parts$interview]
    trials <- new_trials(step, 1 + 0 * step, rep(1:0, each = nrow(parts)), c(weight * tilt, weight))
    back <- calibrate(trials, terms, most, cores)$odds[seq_along(tilt)]
    total(parts$size * tilt * back) / total(parts$size)
  }
}

# Each part's `interview`, its `size` against the person's own, its `kind` (1 for the silent, 2 for
# a gap, and then by the round of leaving), and the interview up to which the absent were `known`.
stand_in_parts <- function(panel, variable, cores) {
  schedule <- panel$schedule
  rows <- which(!is.na(variable$values) & !is.na(schedule$round))
  weighting <- response_weighting(panel, cores = cores)
  answering <- weighting(list(list(at = rows, columns = variable$columns)))
  answering <- answering$weight / attending(panel)$weight[rows]
  present <- answering * interview_factors(panel$response$gaps, panel$person)[rows]
  dropout <- panel$response$dropout
  stayed <- interview_factors(dropout, panel$person)
  earlier <- rows - match(panel$person, panel$person)[rows]
  own <- rep(seq_along(rows), earlier)
  left <- rows[own] - sequence(earlier)
  parts <- data.frame(
    interview = c(rows, rows, rows[own]), known = c(rep(schedule$previous[rows], 2), left),
    kind = c(rep(1:2, each = length(rows)), 2L + schedule$round[left]),
    size = c(
      answering - 1, present - answering,
      present[own] * stayed[rows[own]] * (1 / stayed[left] - 1 / stayed[left + 1L])
    )
  )
  parts[which(parts$size > 1e-9), ]
}
