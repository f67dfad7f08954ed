#' Multiple imputations of missing answers and covariates
#'
#' Fills every missing outcome and covariate with a draw from the model, given all that the
#' person did answer, at any time. Each completed data set uses another posterior draw.
#'
#' Observed values, other columns, the order of the rows and the types of the columns are kept.
#' Answers that were missing by design are filled too, and so are those of interviews with zero
#' weight. Interviews that did not take place get no row: use
#' [predict()][predict.mixedsurvey_fit] for those. Empty rows from a person's `exit` on stay empty.
#'
#' The model's draws then answer to the sample, by two rounds of predictive mean matching: each is
#' replaced by the answer of a like interview, judged by the other answers, the person's other
#' interviews, the covariates, and any products of those that the data call for. That keeps
#' associations and interactions which latent normal values would weaken. An outcome with fewer
#' than 20 answers for each predictor keeps the model's draws, and so do covariates.
#'
#' Analyse the data sets with the survey's weights, which are left as they are. They come with a
#' warning if the fit has not converged.
#'
#' The imputations assume that answers are missing at random given the observed ones. They keep
#' only the relations that the model has seen, so put every variable of the later analysis among
#' the fit's outcomes or covariates. The default method imputes only values that occur in the data.
#'
#' @section Questions that only some are asked:
#' An answer that does not exist by the fit's `applies` is `NA`, whatever code the data had for it.
#' Where a rule rests on a missing value, that value's imputation decides whether the answer
#' exists, so this can differ between the data sets. Where the answer was given, the imputed value
#' meets the rule.
#'
#' @inheritParams associations
#' @param m The number of completed data sets; at most the number of stored draws.
#' @param seed A seed, which leaves R's random stream alone. Without one, [set.seed()] governs.
#' @return A plain list of `m` data frames, which share no memory with each other or the fit.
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
  refuse_comparison(fit)
  m <- if (missing(m)) min(m, total_draws(fit)) else check_draw_count(fit, m, "m")
  panel <- fit$panel
  check_imputation_memory(panel, m)
  people <- code_new_data(panel, panel$data)
  drawn <- ruled_draws(fit, people, m, resolve_seed(seed), resolve_cores(cores))
  exists <- applicability(panel, people)
  columns <- stats::setNames(nm = c(names(panel$outcomes), names(panel$covariates)))
  living <- !is_out(people, people$person, people$time, seq_along(people$time))
  gaps <- lapply(columns, function(name) {
    skipped <- if (name %in% colnames(exists)) exists[, name] %in% FALSE else FALSE
    which(missing_cells(panel, name)[people$row] & living | skipped)
  })
  warn_unconverged_fit(fit, "imputations")
  inform_unplaced(nrow(panel$data) - length(people$row))
  lapply(drawn, function(draw) {
    filled <- lapply(columns[lengths(gaps) > 0], function(name) {
      gap <- gaps[[name]]
      codes <- interview_values(panel, name, gap, draw)[[1]]
      restore_column(panel, name, people$row[gap], codes)
    })
    with_columns(panel$data, filled)
  })
}

# A copy of a table of any class, with some columns replaced. What its class had worked out from
# the old values, such as their order or their groups, is worked out again or dropped.
with_columns <- function(data, columns) {
  kept <- attributes(data)
  kept$row.names <- .row_names_info(data, 0L)
  parts <- replace(unclass(data), names(columns), columns)
  copy <- rlang::duplicate(`attributes<-`(parts, kept))
  if (inherits(data, "data.table")) {
    return(renewed_data_table(copy, names(columns)))
  }
  groups <- setdiff(names(attr(data, "groups", exact = TRUE)), ".rows")
  if (!inherits(data, "grouped_df") || !any(names(columns) %in% groups)) {
    return(copy)
  }
  copy <- structure(copy, groups = NULL, class = setdiff(class(data), "grouped_df"))
  if (rlang::is_installed("dplyr")) dplyr::grouped_df(copy, groups) else copy
}

renewed_data_table <- function(table, changed) {
  attr(table, "index") <- NULL
  if (any(changed %in% attr(table, "sorted"))) attr(table, "sorted") <- NULL
  if (rlang::is_installed("data.table")) data.table::setalloccol(table) else table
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
