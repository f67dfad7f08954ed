#' Sizes and priors of the model
#'
#' The settings that few analyses need to change. `NULL` takes the default of the method that is
#' fitted. `vignette("model")` defines each symbol.
#'
#' | Setting | Symbol | `"extended"` | `"paper"` |
#' |---|---|---|---|
#' | `clusters` | H | 10 | 60 |
#' | `dynamic_factors` | Q | 1 to 4 | 4 |
#' | `mean_curves` | Q_mu | 2 | 4 |
#' | `random_effects` | Q_eta | 3 or 4 | 4 |
#' | `drifting_factors` | | Q + 1, at most 4 | none |
#' | `interview_factors` | | Q, at most 2 | none |
#' | `basis` | | 10 | none |
#' | `alpha_prior` | | `c(2, 4)` | `c(0.25, 0.25)` |
#' | `noise_shape` | | 40 | 2 |
#' | `cluster_cost` | c | 0.07 | 0 |
#' | `cluster_loadings` | | `FALSE` | none |
#'
#' Q goes up by one for every 12 latent columns: one for each outcome, and for a nominal
#' outcome one fewer than its levels. Q_eta is never below Q.
#'
#' @param clusters The most clusters that the mixture can use. With 1, the default model is a single
#'   dynamic factor model.
#' @param dynamic_factors,mean_curves,random_effects The numbers of dynamic factors, of curves in
#'   a cluster's mean, and of a person's random effects.
#' @param drifting_factors The number of factors that drift over a person's interviews.
#' @param interview_factors The number of factors drawn afresh at each interview.
#' @param basis The number of basis functions of time, or the number of distinct times if that is
#'   less. Raise it for trajectories with many sharp turns.
#' @param alpha_prior The shape and rate of the gamma prior on the concentration of the Dirichlet
#'   process.
#' @param noise_shape The shape of the inverse gamma prior on the noise variances.
#' @param noise_scale For `method = "paper"`: that prior's scale, as a share of the outcome's
#'   sample variance. The default method's latent values have their own units.
#' @param kappa_grid For `method = "paper"`: the values that the inverse squared length scales of
#'   the Gaussian processes can take. The default suits time in years.
#' @param count_cuts For `method = "paper"`: `"integer"` cut-points for counts, or `"log"` ones for
#'   skewed counts. The default method estimates them.
#' @param population_size For `method = "paper"`: the number of people in the population. By
#'   default the sum of the weights, or the sample size if that is more.
#' @param prior_share For `method = "paper"`: the prior sample size of the survey adjustment, as a
#'   share of the population.
#' @param cluster_cost For the default method: how much better, in log density, a cluster must fit
#'   each of its people for the cluster search to admit it. The margin is this for 4,000 people with
#'   three interviews each, and less in larger samples. Zero admits every cluster that is not tiny.
#' @param cluster_loadings For the default method: whether each cluster has its own loadings on the
#'   drifting and interview factors.
#' @param subsample For the default method: whether the model of a large survey is fitted to a
#'   probability subsample, as it is by default; see [fit_mixed_survey()]. With `FALSE` it is fitted
#'   to every interview, in a time that grows with their number.
#' @section A richer mixture:
#' With `cluster_cost = 0, cluster_loadings = TRUE`, clusters describe any departure from the
#' factor model, however slight. Real panels then get many overlapping ones, and slower sweeps.
#' @return A list of class `mixedsurvey_options`, for the `options` argument of
#'   [fit_mixed_survey()].
#' @examples
#' # The settings of the paper's analysis of Add Health.
#' model_options(count_cuts = "log", population_size = 14677347)
#' @export
model_options <- function(clusters = NULL, dynamic_factors = NULL, mean_curves = NULL,
                          random_effects = NULL, drifting_factors = NULL,
                          interview_factors = NULL, basis = NULL,
                          alpha_prior = NULL, noise_shape = NULL, noise_scale = 1 / 200,
                          kappa_grid = seq_len(25) / 25, count_cuts = "integer",
                          population_size = NULL, prior_share = 0.01, cluster_cost = NULL,
                          cluster_loadings = NULL, subsample = NULL) {
  options <- list(
    clusters = check_size(clusters, "clusters", 1, 1000),
    dynamic_factors = check_size(dynamic_factors, "dynamic_factors", 1, 20),
    mean_curves = check_size(mean_curves, "mean_curves", 1, 20),
    random_effects = check_size(random_effects, "random_effects", 1, 20),
    drifting_factors = check_size(drifting_factors, "drifting_factors", 0, 20),
    interview_factors = check_size(interview_factors, "interview_factors", 0, 20),
    basis = check_size(basis, "basis", 1, 40),
    alpha_prior = check_positive(alpha_prior, "alpha_prior", 2),
    noise_shape = check_positive(noise_shape, "noise_shape", 1),
    noise_scale = check_positive(noise_scale, "noise_scale", 1),
    kappa_grid = check_positive(kappa_grid, "kappa_grid"),
    count_cuts = check_choice(count_cuts, "count_cuts", c("integer", "log")),
    population_size = check_positive(population_size, "population_size", 1),
    prior_share = check_positive(prior_share, "prior_share", 1),
    cluster_cost = check_cluster_cost(cluster_cost),
    cluster_loadings = if (!is.null(cluster_loadings)) {
      check_flag(cluster_loadings, "cluster_loadings")
    },
    subsample = if (!is.null(subsample)) check_flag(subsample, "subsample")
  )
  structure(without_null(options), class = "mixedsurvey_options")
}

#' @export
print.mixedsurvey_options <- function(x, ...) {
  shown <- vapply(x, function(value) toString(format(value, digits = 4), 50), "")
  writeLines("Model options (the rest are the method's defaults)")
  writeLines(paste0(" ", names(x), ": ", shown))
  invisible(x)
}

without_null <- function(x) {
  x[!vapply(x, is.null, NA)]
}

check_size <- function(x, name, least, most) {
  if (!is.null(x) && check_count(x, name, least) > most) {
    abort_argument(x, name, paste("at most", most))
  }
  if (!is.null(x)) as.double(x)
}

check_positive <- function(x, name, size = NULL) {
  fits <- is.numeric(x) && length(x) == (size %||% max(1, length(x))) && all(is.finite(x) & x > 0)
  if (!is.null(x) && !fits) {
    abort_argument(x, name, if (identical(size, 1)) "a positive number" else
      paste(c(size, "positive numbers"), collapse = " "))
  }
  if (!is.null(x)) as.double(x)
}

check_cluster_cost <- function(x) {
  if (!is.null(x) && !(is_number(x) && x >= 0 && x <= 10)) {
    abort_argument(x, "cluster_cost", "a number from 0 to 10")
  }
  if (!is.null(x)) as.double(x)
}

# The options with a method's defaults filled in.
resolve_options <- function(options, method, outcomes) {
  if (!inherits(options, "mixedsurvey_options")) {
    abort_argument(options, "options", "made by model_options()")
  }
  columns <- vapply(outcomes, function(x) if (x$type == "nominal") length(x$levels) - 1 else 1, 0)
  factors <- min(1 + sum(columns) %/% 12, 4)
  defaults <- if (method == "extended") {
    list(
      clusters = 10, dynamic_factors = factors, mean_curves = 2, random_effects = max(factors, 3),
      drifting_factors = min(1 + factors, 4), interview_factors = min(factors, 2), basis = 10,
      alpha_prior = c(2, 4), noise_shape = 40, cluster_cost = 0.07, cluster_loadings = FALSE,
      subsample = TRUE
    )
  } else {
    list(
      clusters = 60, dynamic_factors = 4, mean_curves = 4, random_effects = 4,
      alpha_prior = c(0.25, 0.25), noise_shape = 2
    )
  }
  given <- utils::modifyList(unclass(model_options()), unclass(options))
  utils::modifyList(defaults, given)
}
