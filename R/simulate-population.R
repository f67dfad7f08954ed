#' Draw a synthetic population from a fit
#'
#' Draws new people, with covariates and answers, from the population that the model estimates.
#' The survey weights are already accounted for, so the result is analysed without weights: for
#' example, the shares of a covariate's levels estimate those of the population.
#'
#' The people come from the model alone, so they agree with the column `model` of [marginals()], and
#' not with its design-based `estimate`. If each interview has its own weight, they represent the
#' population of the first interviews, followed over time. An answer that `applies` rules out is
#' `NA`. There is a warning if the fit has not converged.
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
  refuse_comparison(fit)
  panel <- fit$panel
  n <- check_count(n %||% length(panel$ids), "n")
  nsim <- check_draw_count(fit, nsim, "nsim")
  draws <- min(check_count(draws, "draws"), total_draws(fit) %/% nsim, n)
  times <- resolve_times(panel, times)
  check_simulation_memory(panel, as.double(n) * nsim * length(times))
  people <- unknown_people(panel, ceiling(n / draws), times)
  drawn <- person_draws(fit, people, nsim * draws, resolve_seed(seed), resolve_cores(cores))
  drawn <- without_skipped(panel, stack_people(drawn))
  warn_unconverged_fit(fit, "synthetic people")
  warn_ignored_exit(panel)
  # Each population takes every nsim-th draw, and its people from those draws in turn.
  place <- expand.grid(time = seq_along(times), id = seq_len(n), simulation = seq_len(nsim))
  draw <- place$simulation + nsim * ((place$id - 1L) %% draws)
  interview <- place$time + length(times) * ((place$id - 1L) %/% draws)
  row <- interview + length(people$person) * (draw - 1)
  codes <- interview_values(panel, c(names(panel$covariates), names(panel$outcomes)), row, drawn)
  keys <- list(place$id, time_column(panel, times)[place$time])
  list2DF(c(
    if (nsim > 1) list(.simulation = place$simulation),
    stats::setNames(keys, c(panel$id_name, panel$time_name)),
    Map(new_column, name = names(codes), codes = codes, MoreArgs = list(panel = panel))
  ))
}

# Several draws of the same people, as so many more people.
stack_people <- function(drawn) {
  first <- drawn[[1]]
  count <- nrow(first$covariates)
  covariate <- function(name) unlist(lapply(drawn, function(draw) draw$covariates[[name]]))
  covariates <- lapply(stats::setNames(nm = names(first$covariates)), covariate)
  list(
    covariates = list2DF(covariates, count * length(drawn)),
    person = c(outer(first$person, count * (seq_along(drawn) - 1L), "+")),
    time = rep(first$time, length(drawn)),
    answers = do.call(rbind, lapply(drawn, `[[`, "answers"))
  )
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

# A column like the data's column `name` that holds only `codes`. A class that ties the values to
# their rows, as those of time series and of plm do, has no meaning for other rows.
new_column <- function(panel, name, codes) {
  x <- table_column(panel$data, name)
  tied <- any(c("index", "tsp") %in% names(attributes(x)))
  x <- take_elements(x, seq_along(x))
  if (tied) x <- bare_values(x)
  added <- length(x) + seq_along(codes)
  rlang::duplicate(take_elements(restore_column(panel, name, added, codes, x), added))
}
