# The draws behind a result's rows, found by key so that they follow any subsetting.

# The key that follows the groups.
time_key <- function(keys) {
  if ("time" %in% names(keys)) "time" else "period"
}

# For each row of `x`, its place among the stored draws.
stored_rows <- function(x) {
  rows <- if (is.null(attr(x, "draws"))) NA else own_rows(x)
  if (anyNA(rows)) {
    abort_input(c(
      "Some rows of {.arg x} cannot be matched to their posterior draws.",
      i = "Rows can be subset and reordered, but not edited or joined with another result.",
      i = "Start again from the value of {.fn associations} or {.fn marginals}."
    ), "mixedsurvey_error_draws")
  }
  if (length(rows) == 0) {
    abort_input("{.arg x} has no rows, and so no draws.", "mixedsurvey_error_draws")
  }
  rows
}

# An array [draw, chain, row of x] on the reported scale, named after the rows.
result_draws <- function(x) {
  rows <- stored_rows(x)
  draws <- attr(x, "draws")
  about <- attr(x, "about")
  values <- to_reported_scale(measure_of(about$measure), draws$values[, , rows, drop = FALSE])
  dimnames(values) <- list(NULL, NULL, draw_names(x))
  values
}

draw_names <- function(x) {
  rows <- stored_rows(x)
  keys <- attr(x, "draws")$keys
  about <- attr(x, "about")
  keys <- lapply(keys[order(!names(keys) %in% quantity_columns)], index_names)
  indices <- do.call(paste, c(lapply(unname(keys), `[`, rows), sep = ","))
  name <- if (is.null(about$between)) about$measure else "difference"
  make.unique(paste0(name, "[", indices, "]"))
}

# Labels as indices in a draw's name, where commas and brackets have meanings of their own.
index_names <- function(labels) {
  labels <- value_text(labels)
  distinct <- unique(labels)
  indices <- chartr(",[]", ";()", distinct)
  make.unique(replace(indices, !nzchar(indices), "(blank)"))[match(labels, distinct)]
}

#' Posterior draws of a result
#'
#' Converts a result to the formats of the coda and posterior packages. There is one column per row
#' of the result, in row order, also after rows have been subset or reordered. The draws have the
#' design's covariance, and their means are the `estimate` column (for odds ratios, their geometric
#' means). In their names, a label's commas become semicolons and its square brackets round ones.
#'
#' A smoothed result has 2,048 draws. They are independent, whatever the chains did, so judge
#' convergence by the result's `rhat` and `ess`. They are joint: they carry the sampling covariance
#' between times, groups, pairs, variables and terms, and between different results of one fit, draw
#' by draw. With `calibrate = FALSE` the draws are the model's own.
#'
#' @param x A result, or some of its rows.
#' @param ... Not used.
#' @return A [coda::mcmc.list], or a [posterior::draws_array].
#' @name result-draws
#' @inherit associations examples
#' @export
as.mcmc.list.mixedsurvey_result <- function(x, ...) {
  values <- result_draws(x)
  run <- attr(x, "draws")$run
  coda::mcmc.list(lapply(seq_len(ncol(values)), function(chain) {
    draws <- matrix(values[, chain, ], nrow(values), dimnames = dimnames(values)[c(1, 3)])
    coda::mcmc(draws, start = run$warmup + run$thin, thin = run$thin)
  }))
}

#' @rdname result-draws
#' @export
as_draws.mixedsurvey_result <- function(x, ...) {
  posterior::as_draws_array(result_draws(x))
}

# posterior would read a data frame's own columns as draws if this were left to it.
#' @importFrom posterior as_draws_df
#' @export
as_draws_df.mixedsurvey_result <- function(x, ...) {
  posterior::as_draws_df(posterior::as_draws(x))
}
