#' Draw a synthetic population from a fit
#'
#' Draws new people, with covariates and answers, from the population that the model estimates.
#' The survey weights are already accounted for, so the result is analysed without weights: for
#' example, the shares of a covariate's levels estimate those of the population.
#'
#' @param object A fit.
#' @param nsim The number of populations.
#' @inheritParams imputations
#' @param n The number of people in each; by default as many as in the fit.
#' @param times The times at which everyone is interviewed; by default as in [associations()].
#' @param draws The number of posterior draws over which each population's people are spread.
#'   With many, it is close to the best estimate of the population. With 1, populations differ
#'   from each other by the posterior uncertainty.
#' @param ... Not used.
#' @return A data frame with a row per person and time: the id (1 to `n`), the time, the
#'   covariates and the outcomes, under the names and in the types of the fit's data. If `nsim`
#'   is above 1, the populations are stacked and numbered in a first column, `.simulation`.
#' @example man/examples/small-fit.R
#' @examples
#' population <- simulate(fit, n = 500, times = 25, seed = 1)
#' head(population)
#' proportions(table(population$sex))
#' @importFrom stats simulate
#' @export
simulate.mixedsurvey_fit <- function(object, nsim = 1, seed = NULL, n = NULL, times = NULL,
                                     draws = 50, cores = NULL, ...) {
  check_no_dots(...)
  fit <- usable_fit(object)
  panel <- fit$panel
  n <- check_count(n %||% length(panel$ids), "n")
  nsim <- check_draw_count(fit, nsim, "nsim")
  draws <- min(check_count(draws, "draws"), total_draws(fit) %/% nsim, n)
  times <- resolve_times(panel, times)
  check_population_size(panel, as.double(n) * nsim * length(times))
  people <- unknown_people(panel, ceiling(n / draws), times)
  drawn <- person_draws(
    fit, people, nsim * draws, resolve_seed(seed), resolve_cores(cores), "answers"
  )
  warn_unconverged_fit(fit, "synthetic people")
  # Each population takes every nsim-th draw, and its people from those draws in turn.
  place <- expand.grid(time = seq_along(times), id = seq_len(n), simulation = seq_len(nsim))
  draw <- place$simulation + nsim * ((place$id - 1L) %% draws)
  interview <- place$time + length(times) * ((place$id - 1L) %/% draws)
  row <- interview + length(people$person) * (draw - 1)
  codes <- lapply(drawn, interview_codes, people$person)
  names <- c(names(panel$outcomes), names(panel$covariates))
  columns <- lapply(stats::setNames(seq_along(names), names), function(k) {
    values <- unlist(lapply(codes, function(draw) as.double(draw[[k]])))
    new_column(panel, names[k], values[row])
  })
  keys <- list(place$id, time_column(panel, times)[place$time])
  list2DF(c(
    if (nsim > 1) list(.simulation = place$simulation),
    stats::setNames(keys, c(panel$id_name, panel$time_name)),
    columns[c(names(panel$covariates), names(panel$outcomes))]
  ))
}

check_population_size <- function(panel, rows, most_values = 2e8) {
  if (rows * (length(panel$coding) + 2) > most_values) {
    abort_input(c(
      "The synthetic population would have {format_count(rows)} rows, too many for memory.",
      i = "Lower {.arg n} or {.arg nsim}, or give fewer {.arg times}."
    ), "mixedsurvey_error_memory")
  }
}

# People of whom nothing is known, each interviewed at all `times`.
unknown_people <- function(panel, count, times) {
  list(
    covariates = list2DF(lapply(panel$covariates, `[`, rep(NA_integer_, count)), count),
    person = rep(seq_len(count), each = length(times)),
    time = rep(times, count),
    answers = panel$answers[rep(NA_integer_, count * length(times)), , drop = FALSE]
  )
}

time_column <- function(panel, times) {
  times <- restore_time(panel, times)
  whole <- is.integer(panel$data[[panel$time_name]]) && all(vapply(times, is_whole_number, NA))
  if (whole) as.integer(times) else times
}

# A column like the data's column `name` that holds only `codes`.
new_column <- function(panel, name, codes) {
  added <- nrow(panel$data) + seq_along(codes)
  column <- restore_column(panel, name, added, codes)
  kept <- attributes(column)
  `attributes<-`(as.vector(unclass(column))[added], kept[!names(kept) %in% c("names", "dim")])
}
