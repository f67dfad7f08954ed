#' Multiple imputations of missing answers and covariates
#'
#' Fills every missing outcome and covariate with a draw from the model, given all that the
#' person did answer, at any time. Each completed data set uses another posterior draw.
#'
#' Observed values, other columns, the order of the rows and the types of the columns are kept.
#' Answers that were missing by design are filled too, and so are those of people with zero
#' weight. Interviews that did not take place get no row: use
#' [predict()][predict.mixedsurvey_fit] for those.
#'
#' The imputations assume that answers are missing at random given the observed ones. They keep
#' only the relations that the model has seen, so put every variable of the later analysis among
#' the fit's outcomes or covariates. The default method imputes only values that occur in the data.
#'
#' @inheritParams associations
#' @param m The number of completed data sets; at most the number of stored draws.
#' @param seed A seed, which leaves R's random stream alone. Without one, [set.seed()] governs.
#' @return A plain list of `m` data frames.
#' @example man/examples/small-fit.R
#' @examples
#' completed <- imputations(fit, m = 3, seed = 1)
#' if (requireNamespace("mitools", quietly = TRUE)) {
#'   designs <- survey::svydesign(
#'     ids = ~school, weights = ~weight, data = mitools::imputationList(completed)
#'   )
#'   mitools::MIcombine(with(designs, survey::svymean(~attracted_same)))
#' }
#' # With mice: mice::pool(lapply(completed, function(data) lm(y ~ x, data)))
#' @export
imputations <- function(fit, m = 20, seed = NULL, cores = NULL) {
  fit <- usable_fit(fit)
  m <- if (missing(m)) min(m, total_draws(fit)) else check_draw_count(fit, m, "m")
  panel <- fit$panel
  people <- code_new_data(panel, panel$data)
  drawn <- person_draws(fit, people, m, resolve_seed(seed), resolve_cores(cores), "answers")
  columns <- c(names(panel$outcomes), names(panel$covariates))
  gaps <- lapply(columns, function(name) which(missing_cells(panel, name)[people$row]))
  warn_unconverged_fit(fit, "imputations")
  inform_unplaced(nrow(panel$data) - length(people$row))
  lapply(drawn, function(draw) {
    data <- panel$data
    codes <- interview_codes(draw, people$person)
    for (k in which(lengths(gaps) > 0)) {
      gap <- gaps[[k]]
      data[[columns[k]]] <- restore_column(panel, columns[k], people$row[gap], codes[[k]][gap])
    }
    data
  })
}

# The outcomes and then the covariates of a draw, each with a value per interview.
interview_codes <- function(draw, person) {
  c(
    lapply(seq_len(ncol(draw$answers)), function(k) draw$answers[, k]),
    lapply(unname(as.list(draw$covariates)), `[`, person)
  )
}

total_draws <- function(fit) {
  kept_draws(fit) * length(fit$chains)
}

check_draw_count <- function(fit, count, name) {
  count <- check_count(count, name)
  if (count > total_draws(fit)) {
    abort_input(c(
      "{.arg {name}} is {count}, but the fit has only {total_draws(fit)} stored draw{?s}.",
      i = "Ask for fewer, or run the chains longer with {.fn update}."
    ), "mixedsurvey_error_argument")
  }
  count
}

inform_unplaced <- function(count) {
  if (count > 0) {
    inform_input(
      "{count} row{?s} without an id or a time cannot be completed, and {?is/are} left as given.",
      "mixedsurvey_message_rows"
    )
  }
}
