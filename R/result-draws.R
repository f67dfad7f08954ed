# The draws behind a result's rows, found by key so that they follow any subsetting.

quantity_columns <- c("var1", "var2", "variable")

# For each row of `x`, its place among the stored draws.
stored_rows <- function(x) {
  draws <- attr(x, "draws")
  rows <- NA
  if (!is.null(draws) && all(names(draws$keys) %in% names(x))) {
    rows <- match_rows(x, draws$keys)
  }
  if (anyNA(rows) || !is_rounding_of(x[["estimate"]], draws$estimate[rows])) {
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

# Rows bound on from another result can share a key with a stored row, but not its estimate.
is_rounding_of <- function(shown, stored) {
  agrees <- function(rounded) isTRUE(all.equal(shown, rounded, 1e-12, check.attributes = FALSE))
  rounds <- function(digits) agrees(round(stored, digits)) || agrees(signif(stored, digits))
  !is.numeric(shown) || agrees(stored) || any(vapply(1:12, rounds, NA))
}

# An array [draw, chain, row of x], named after the rows.
result_draws <- function(x) {
  rows <- stored_rows(x)
  draws <- attr(x, "draws")
  values <- corrected_draws(draws, rows)
  keys <- lapply(draws$keys[rows, , drop = FALSE], as.character)
  keys <- unname(keys[order(!names(keys) %in% quantity_columns)])
  about <- attr(x, "about")
  prefix <- if (is.null(about$between)) about$what else "difference"
  names <- paste0(prefix, "[", do.call(paste, c(keys, sep = ",")), "]")
  dimnames(values) <- list(NULL, NULL, make.unique(names))
  values
}

#' Posterior draws of a result
#'
#' Converts the value of [associations()], [marginals()] or [differences()] to the formats of
#' the coda and posterior packages. There is one column per row of the result, in row order,
#' also after rows have been subset or reordered. The draws include the design's effect on
#' their spread, and their means are the `estimate` column.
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
