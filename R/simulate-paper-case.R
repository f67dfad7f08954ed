#' Simulate one of the paper's three cases
#'
#' Draws a survey from the simulation study of Kunihama, Halpern and Herring (2016). Each person
#' has a binary covariate `x` and three interviews, one in each of the times 1-3, 4-6 and 7-9.
#' The outcomes, named after their types, come from five latent normals that share one factor.
#'
#' * Case 1: the loadings jump at times 4 and 7.
#' * Case 2: means and loadings are quadratic in time, and differ between two hidden halves of
#'   the population.
#' * Case 3: they differ between three strata that hold 65%, 30% and 5% of a million people. The
#'   strata are sampled in equal numbers.
#'
#' The seed also draws the coefficient matrices, from the distributions that the paper states, so
#' each seed has its own truth.
#'
#' @param case 1, 2 or 3.
#' @param seed One whole number. With `NULL`, [set.seed()] governs.
#' @param n The number of people, at least 6. The default is the paper's: 4,000, or 4,500 in
#'   case 3.
#' @param truth Whether to compute the true gammas and marginals. They come from quadrature, so
#'   they have no simulation error, and take a second or two. The data do not depend on it.
#' @return A list of class `mixedsurvey_simulation`:
#' * `data`: a data frame with one row per interview.
#' * `design`: a [survey::svydesign()] with one row per person.
#' * `outcomes`, `covariates`, `id`, `time`: the arguments of [fit_mixed_survey()].
#' * `by`: the covariate that the truth is split by.
#' * `truth`: the population's gammas, in the columns `by`, `time`, `var1`, `var2` and `gamma`.
#' * `marginals`: its means and shares, in the columns `by`, `time`, `variable` and `value`.
#' * `truth_overall`, `marginals_overall`: the same for the whole population.
#' @references Kunihama, T., Halpern, C. T. and Herring, A. H. (2016). Nonparametric Bayes models
#'   for mixed-scale longitudinal surveys. arXiv:1606.02381.
#' @seealso [simulate_cohort()] for a survey from outside the model's family.
#' @examples
#' survey <- simulate_paper_case(1, seed = 1, n = 500)
#' survey
#' head(survey$data)
#' head(survey$truth)
#' @export
simulate_paper_case <- function(case = 1, seed = NULL, n = if (case == 3) 4500 else 4000,
                                truth = TRUE) {
  if (!is_number(case) || !case %in% 1:3) {
    abort_argument(case, "case", "1, 2 or 3")
  }
  n <- check_count(n, "n", min = 6L)
  check_flag(truth, "truth")
  require_memory(
    2000 * n, paste("A survey of", format_count(n), "people"), c(i = "Lower {.arg n}.")
  )
  with_seed(seed, {
    components <- draw_case_components(case)
    people <- draw_case_people(n, components, stratified = case == 3)
    interviews <- draw_case_interviews(people, components)
  })
  people <- people[c("id", "x", "weight", if (case == 3) "stratum")]
  outcomes <- stats::setNames(nm = c("continuous", "binary", "count", "nominal"))
  population <- function(x, time) case_population(components, x, time)
  new_simulation(
    title = paste("case", case, "of the paper"),
    data = without_row_names(cbind(interviews, people[interviews$id, -1L])),
    design = survey::svydesign(
      ids = ~1, strata = if (case == 3) ~stratum, weights = ~weight, data = people
    ),
    outcomes = outcomes, covariates = "x", time = "time", by = "x",
    truth = if (truth) population_truth(population, outcomes, data.frame(x = 0:1), 1:9)
  )
}

# A component has a population share, a noise standard deviation, and means and loadings with
# one column per latent variable and one row per `case_row()`.
draw_case_components <- function(case) {
  coefficients <- function(terms) matrix(stats::rnorm(terms * 5L, sd = 0.05), terms, 5L)
  x <- rep(0:1, each = 9L)
  time <- rep(1:9, 2L)
  if (case == 1) {
    z <- cbind(1, x)
    means <- z %*% coefficients(2L)
    loadings <- cbind(z, z * (time >= 4), z * (time >= 7)) %*% coefficients(6L)
    return(list(list(share = 1, noise = 0.1, means = means, loadings = loadings)))
  }
  z <- cbind(1, x, time / 9, (time / 9)^2)
  component <- function(share, noise) {
    list(
      share = share, noise = noise, means = z %*% coefficients(4L),
      loadings = z %*% coefficients(4L)
    )
  }
  if (case == 2) Map(component, 0.5, c(0.1, 0.05)) else Map(component, c(0.65, 0.3, 0.05), 0.1)
}

case_row <- function(x, time) {
  9L * x + time
}

draw_case_people <- function(n, components, stratified) {
  shares <- vapply(components, `[[`, numeric(1), "share")
  if (stratified) {
    stratum <- sort(rep_len(seq_along(shares), n))
    weight <- (1e6 * shares / tabulate(stratum))[stratum]
  } else {
    stratum <- sample.int(length(shares), n, replace = TRUE, prob = shares)
    weight <- 1
  }
  data.frame(id = seq_len(n), x = stats::rbinom(n, 1L, 0.5), weight, stratum)
}

draw_case_interviews <- function(people, components) {
  id <- rep(people$id, each = 3L)
  time <- c(0L, 3L, 6L) + sample.int(3L, length(id), replace = TRUE)
  trait <- stats::rnorm(nrow(people))[id]
  latent <- matrix(stats::rnorm(length(id) * 5L), ncol = 5L)
  for (k in seq_along(components)) {
    part <- components[[k]]
    members <- people$stratum[id] == k
    row <- case_row(people$x[id], time)[members]
    latent[members, ] <- part$noise * latent[members, ] +
      part$means[row, ] + part$loadings[row, ] * trait[members]
  }
  data.frame(
    id, time,
    continuous = latent[, 1L],
    binary = as.integer(latent[, 2L] > 0),
    count = as.integer(pmax(ceiling(latent[, 3L]), 0)),
    nominal = factor(max.col(cbind(latent[, 4:5], 0), "first"), 1:3, c("a", "b", "c"))
  )
}

case_population <- function(components, x, time) {
  trait <- seq(-6, 6, by = 0.125)
  row <- case_row(x, time)
  over_nodes <- function(get) do.call(rbind, lapply(components, get))
  means <- over_nodes(function(part) {
    cbind(1, trait) %*% rbind(part$means[row, ], part$loadings[row, ])
  })
  noise <- drop(over_nodes(function(part) cbind(rep(part$noise, length(trait)))))
  mass <- drop(over_nodes(function(part) cbind(part$share * stats::dnorm(trait))))
  between <- function(column, cuts, values) {
    below <- stats::pnorm(outer(-means[, column], cuts, "+") / noise)
    structure(cbind(below, 1) - cbind(0, below), values = values)
  }
  # Every group and time has the same categories, so that their tables can be averaged.
  step <- 0.0125
  midpoints <- seq(-1.5, 1.5, by = step)
  answers <- list(
    continuous = between(1L, midpoints[-1L] - step / 2, midpoints),
    binary = between(2L, 0, 0:1),
    count = between(3L, 0:3, 0:4),
    nominal = winner_probabilities(means[, 4L] / noise, means[, 5L] / noise)
  )
  list(mass = mass / sum(mass), answers = answers)
}

# The chances that N(first, 1), N(second, 1) or zero is the largest, by the midpoint rule over
# the first utility.
winner_probabilities <- function(first, second) {
  lower <- pmax(first - 6, 0)
  step <- (pmax(first + 6, 0) - lower) / 100
  utility <- lower + outer(step, seq_len(100L) - 0.5)
  first_wins <- step * rowSums(stats::dnorm(utility - first) * stats::pnorm(utility - second))
  zero_wins <- stats::pnorm(-first) * stats::pnorm(-second)
  structure(cbind(first_wins, 1 - first_wins - zero_wins, zero_wins), values = c("a", "b", "c"))
}
