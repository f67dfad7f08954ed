#' Who took part, who left, and what the response weights cost
#'
#' What a paper reports of its sample. It needs only the fit's data, and so is the same for every
#' method. It holds counts and summaries, and no records.
#'
#' The package is not told the study's schedule, and takes interviews of the same time and number
#' (a person's first, second and so on) to share one. After a last interview, a person
#'
#' * *completed* the study if nobody on that schedule was interviewed at a later time;
#' * *exited* if their `exit` came before most of those who returned had done so;
#' * and otherwise *left*.
#'
#' If the study ends at different ages for people on one schedule, as it can when some miss waves,
#' some who completed it are counted as having left. That does not bias the response weights, as
#' long as it does not depend on answers. A later row without any answer is not an interview, unless
#' it has a weight of its own.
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
#'   itself, among people on the same schedule; `contrast` says what is compared. It is `NA` where
#'   nobody of a kind leaves, or everybody does.
#' * `weights`: the response weights of all interviews, and of the answers to each outcome: their
#'   `lowest`, `median` and `highest`, about a mean of 1 at each time, and the share of the
#'   effective size that is `kept`.
#'
#' `plot()` returns a ggplot.
#' @seealso `vignette("model")` for the response weights; [survey_input] for `exit`.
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
  held <- which(is_held(panel))
  period <- interview_periods(panel)[held]
  fate <- interview_fates(sort_interviews(panel, held), period)
  times <- restore_time(panel, default_times(panel))[observed_values(period)]
  period <- dense_rank(period)
  count <- function(which) tabulate(period[which], length(times))
  weighting <- response_weighting(panel, held, period, length(times))
  asked <- !applicability(panel)[held, , drop = FALSE] %in% FALSE
  by_outcome <- function(x) c(apply(matrix(x, length(held)), 2, count))
  structure(class = "mixedsurvey_participation", list(
    people = as.data.frame(as.list(table(fate)[-1])),
    times = data.frame(
      time = times, interviews = count(TRUE), first = count(!duplicated(panel$person[held])),
      left = count(fate == "left"), exited = count(fate == "exited"), weighting$sizes
    ),
    answers = data.frame(
      time = times, outcome = rep(names(panel$outcomes), each = length(times)),
      asked = by_outcome(asked), answered = by_outcome(!is.na(panel$answers[held, ]))
    ),
    leaving = leaving_table(panel, held, period, fate, level),
    weights = weighting$spread
  ), about = list(
    time_name = panel$time_name, exit = panel[["exit_name"]], level = level,
    wave_weights = has_wave_weights(panel)
  ))
}

# What followed each interview.
interview_fates <- function(panel, period) {
  returns <- duplicated(panel$person, fromLast = TRUE)
  schedule <- schedule_strata(panel, period)
  goes_on <- schedule %in% schedule[returns & c(diff(period) > 0, FALSE)]
  fate <- ifelse(surviving_chances(panel, period, returns) < 0.5, "exited", "left")
  fate[!goes_on] <- "completed"
  factor(replace(fate, returns, "returned"), c("returned", "completed", "left", "exited"))
}

# The effective `sizes` at each time, and the `spread` of each kind of response weight.
response_weighting <- function(panel, held, period, periods) {
  response <- response_weights(panel)
  survey <- interview_weights(panel)[held]
  survey <- survey / max(survey)
  weighting <- function(outcome) {
    used <- which(rowSums(is.na(panel$answers[held, outcome, drop = FALSE])) == 0)
    factor <- response(held[used], held[used], NULL, outcome)
    kish <- function(weights) {
      total <- function(x) sum_by(x, period[used], periods)
      pmax(total(weights)^2 / total(weights^2), 0, na.rm = TRUE)
    }
    sizes <- data.frame(effective = kish(survey[used]), adjusted = kish(survey[used] * factor))
    list(sizes = sizes, spread = data.frame(
      lowest = min(factor), median = stats::median(factor), highest = max(factor),
      kept = sum(sizes$adjusted) / sum(sizes$effective)
    ))
  }
  parts <- lapply(c(list(integer()), seq_along(panel$outcomes)), weighting)
  list(sizes = parts[[1]]$sizes, spread = cbind(
    of = c("(interviews)", names(panel$outcomes)), do.call(rbind, lapply(parts, `[[`, "spread"))
  ))
}
