# Weights that make those who took part and answered stand for everyone who was due, if doing so
# depended only on what was observed.

#' A panel with all that its questions share
#'
#' It gains its `schedule`; its `response` calibrations for `dropout`, `gaps` and each of its
#' `columns`; and the `errors` from which results are drawn.
#' @noRd
prepare_panel <- function(panel, cores = resolve_cores(NULL)) {
  panel <- new_panel(panel)
  panel$schedule <- new_schedule(panel)
  history <- panel_histories(panel)
  dropout <- dropout_calibration(panel, history, cores)
  panel$response <- list(dropout = dropout, gaps = gap_calibration(panel, history, dropout, cores))
  weight <- attending(panel)$weight
  columns <- stats::setNames(nm = c(names(panel$covariates), names(panel$outcomes)))
  panel$response$columns <- lapply(columns, function(name) {
    calibrated_stages(panel, history, name, weight, cores)
  })
  panel$errors <- shared_errors(panel)
  panel
}

# Each interview's weight with dropout and gaps made up for, as a wave's own weights are taken to
# do.
attending <- function(panel) {
  calibrations <- if (!has_wave_weights(panel)) panel$response[c("dropout", "gaps")]
  calibrations <- unname(Filter(Negate(is.null), calibrations))
  factors <- lapply(calibrations, interview_factors, panel$person)
  held <- !is.na(panel$schedule$round)
  list(weight = Reduce(`*`, factors, held * interview_weights(panel)), calibrations = calibrations)
}

#' A function that gives the weights of a question's observations
#'
#' It takes their `needs`: for each time at which something is needed, the observations' interviews
#' `at` that time and the `columns` that they must have. The first is the time of the row, and each
#' other has its `lag`. It may also take the `outcome` that is averaged.
#'
#' @return It gives each observation's `weight`, and the `adjustments` behind them.
#' @noRd
response_weighting <- function(panel, nonresponse = "adjust", cores = resolve_cores(NULL)) {
  if (nonresponse == "ignore") {
    weight <- interview_weights(panel)
    return(function(needs, ...) list(weight = weight[needs[[1]]$at], adjustments = list()))
  }
  history <- panel_histories(panel)
  present <- attending(panel)
  stages <- remembered(function(name) {
    panel$response$columns[[name]] %||%
      calibrated_stages(panel, history, name, present$weight, cores)
  })
  having <- function(columns) {
    if (length(columns) == 0) {
      return(list(able = TRUE, weight = present$weight))
    }
    name <- columns[length(columns)]
    with_column(panel, history, had(columns[-length(columns)]), name, stages(name), cores)
  }
  had <- remembered(having)
  pairs <- remembered(function(lag) list(pair_calibration(panel, history, lag, cores)))
  function(needs, outcome = NULL) {
    now <- needs[[1]]$at
    adjustments <- function(calibrations, at) {
      lapply(Filter(Negate(is.null), calibrations), as_adjustment, at, history, outcome)
    }
    parts <- lapply(needs, function(need) {
      columns <- in_asking_order(panel, need$columns)
      own <- having(Filter(function(name) length(stages(name)) > 0, columns))
      weight <- own$weight[need$at]
      attendance <- list(calibrations = present$calibrations, at = now)
      if (!is.null(need$lag)) {
        # At an earlier time only gaps count, since those who are present later had not left.
        attendance <- list(calibrations = list(panel$response$gaps), at = need$at)
        if (has_wave_weights(panel)) attendance <- list(calibrations = pairs(need$lag), at = now)
        factor <- interview_factors(attendance$calibrations[[1]], panel$person)[attendance$at]
        weight <- ifelse(weight > 0, factor * weight / present$weight[need$at], 0)
      }
      list(weight = weight, adjustments = c(
        do.call(adjustments, attendance), adjustments(own$calibrations, need$at)
      ))
    })
    tilt <- panel[["tilt"]][now] %||% 1
    list(
      weight = Reduce(`*`, lapply(parts, `[[`, "weight"), tilt),
      adjustments = do.call(c, lapply(parts, `[[`, "adjustments"))
    )
  }
}

# The weight of each interview that has all of some `columns`, and zero for the others.
answering_weights <- function(panel, weighting, columns) {
  needs <- list(list(at = seq_along(panel$person), columns = columns))
  weighting(needs)$weight * (rowSums(is.na(interview_values(panel, columns))) == 0)
}
