#' Who took part, who left, and what the response weights cost
#'
#' What a paper reports of its sample. It needs only the fit's data, and so is the same for every
#' method. It holds counts and summaries, and no records.
#'
#' A person is due at each wave from their entry to their exit or the end of the study, while their
#' time would lie within the data's range. After a last interview, a person
#'
#' * *left* if they were due again;
#' * *exited* if only their `exit` kept them from being due again;
#' * and otherwise *completed* the study.
#'
#' This needs the fit's `wave`, unless the time is itself the round. Without it the end of the study
#' cannot be told from attrition, so these counts and the odds of leaving are `NA`. A later row
#' without any answer is not an interview, unless it has a weight of its own.
#'
#' @param fit A fit.
#' @param level The confidence level of the odds ratios.
#' @return A list of class `mixedsurvey_participation`, with these data frames.
#'
#' * `people`: how many `completed`, `left` and `exited`.
#' * `times`: at each `time` that has any, the `interviews`; how many were a person's `first`; how
#'   many were the last of someone who `left` or `exited`; and Kish's `effective` size with the
#'   survey's weights, and `adjusted` for dropout and gaps.
#' * `answers`: for each `time` and `outcome`, the interviews in which it was `asked` (or may have
#'   been, if that cannot be told) and `answered`.
#' * `leaving`: for each covariate and each answer of the last interview, the `odds_ratio` of
#'   leaving, with `lower`, `upper` and `p_value` from the design. Each `variable` is taken by
#'   itself, among people due at the same wave; `contrast` says what is compared. It is `NA` where
#'   nobody of a kind leaves, or everybody does.
#' * `weights`: the response weights of all interviews, and of the answers to each outcome: their
#'   `lowest`, `median` and `highest`, about a mean of 1 at each time; the share of the effective
#'   size that is `kept`; and the `least_kept` at any one time, which is the `worst_time`. Times
#'   with under a tenth of the fullest one's effective size are passed over.
#'
#' `plot()` returns a ggplot.
#' @seealso [weights()][weights.mixedsurvey_fit], [sensitivity()]; [survey_input] for `wave`,
#'   `entry` and `exit`.
#' @examples
#' cohort <- simulate_cohort(n = 1000, seed = 1, truth = FALSE)
#' lost <- cohort$data$wave == 4 & cohort$data$id %% 4 == 0
#' fit <- fit_mixed_survey(
#'   cohort$data[!lost, ], c(attracted_same = "binary", partners_opposite = "count"),
#'   id = "id", time = "wave", covariates = "sex", design = cohort$design, method = "smooth"
#' )
#' sample <- participation(fit)
#' sample
#' plot(sample)
#' plot(sample, "leaving")
#' @export
participation <- function(fit, level = 0.95) {
  panel <- current_fit(fit)$panel
  level <- check_level(level)
  schedule <- panel$schedule
  held <- which(is_held(panel))
  period <- nearest_index(panel$time[held], default_times(panel))
  times <- restore_time(panel, default_times(panel))[observed_values(period)]
  period <- dense_rank(period)
  count <- function(which) tabulate(period[which], length(times))
  if_known <- function(counts) if (schedule$is_named) counts else NA_integer_
  fate <- replace(schedule$fate[panel$person], schedule$returns %in% 1, NA)[held]
  weighting <- weighting_costs(panel, held, period, times)
  asked <- !applicability(panel)[held, , drop = FALSE] %in% FALSE
  by_outcome <- function(x) c(apply(matrix(x, length(held)), 2, count))
  structure(class = "mixedsurvey_participation", list(
    people = as.data.frame(lapply(table(schedule$fate), if_known)),
    times = data.frame(
      time = times, interviews = count(TRUE), first = count(!duplicated(panel$person[held])),
      left = if_known(count(fate %in% "left")), exited = if_known(count(fate %in% "exited")),
      weighting$sizes
    ),
    answers = data.frame(
      time = times, outcome = rep(names(panel$outcomes), each = length(times)),
      asked = by_outcome(asked), answered = by_outcome(!is.na(panel$answers[held, ]))
    ),
    leaving = leaving_table(panel, level),
    weights = weighting$spread
  ), about = list(
    time_name = panel$time_name, exit = panel[["exit_name"]], level = level,
    wave_weights = has_wave_weights(panel), wave = panel[["wave_name"]]
  ))
}

# The effective `sizes` at each time, and the `spread` of each kind of response weight.
weighting_costs <- function(panel, held, period, times) {
  weighting <- response_weighting(panel)
  survey <- interview_weights(panel)[held]
  total <- function(x) sum_by(x, period, length(times))
  kish <- function(weights) {
    weights <- weights / max(weights)
    pmax(total(weights)^2 / total(weights^2), 0, na.rm = TRUE)
  }
  cost <- function(outcomes) {
    weights <- answering_weights(panel, weighting, outcomes)[held]
    used <- weights > 0
    factor <- weights / survey
    factor <- (factor * (total(used) / total(factor))[period])[used]
    sizes <- data.frame(effective = kish(survey * used), adjusted = kish(weights))
    small <- sizes$effective < max(sizes$effective) / 10
    kept <- replace(sizes$adjusted / sizes$effective, small, NA)
    list(sizes = sizes, spread = data.frame(
      lowest = min(factor), median = stats::median(factor), highest = max(factor),
      kept = sum(sizes$adjusted) / sum(sizes$effective), least_kept = min(kept, na.rm = TRUE),
      worst_time = times[which.min(kept)]
    ))
  }
  parts <- lapply(c(list(character()), names(panel$outcomes)), cost)
  list(sizes = parts[[1]]$sizes, spread = cbind(
    of = c("(interviews)", names(panel$outcomes)), do.call(rbind, lapply(parts, `[[`, "spread"))
  ))
}
