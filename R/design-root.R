# A panel's sampling errors, in the form that the estimator takes.

# The number of a result's draws. They are a rotation of the errors, so a design with more
# dimensions is folded into this many random groups.
draw_count <- 2048L

# The root over the panel's sources: interviews where they have their own rows of a design, and
# otherwise people.
panel_root <- function(panel) {
  link <- panel$design
  if (is.null(link)) {
    people <- seq_along(panel$weights)
    all <- rep(1L, length(people))
    return(stage_root(people, all, all, all * length(people), Inf))
  }
  rlang::local_options(!!!link$options)
  loadNamespace("survey")
  rows <- if (is.null(link[["interviews"]])) {
    share <- link$share * sampling_weights(link$survey)[link$rows] / panel$weights[link$person]
    size <- c(link$size, length(panel$weights))
    Matrix::sparseMatrix(link$rows, link$person, x = share, dims = size)
  } else {
    indicators(link$interviews, size = link$size)
  }
  root_after(survey_root(link$survey), rows)
}

root_sources <- function(panel) {
  if (is.null(panel$design[["interviews"]])) panel$person else seq_along(panel$person)
}

# The design's exact errors, or after `fold` fewer that have nearly the same inner products.
design_errors <- function(panel, root = panel_root(panel), fold = NULL) {
  folded <- function(x) if (is.null(fold)) x else fold %*% x
  compressed <- function(x) {
    x <- methods::as(methods::as(Matrix::drop0(x), "generalMatrix"), "CsparseMatrix")
    list(starts = x@p, rows = x@i, values = x@x)
  }
  own <- folded(root$own)
  part <- function(name) lapply(unname(root$parts), `[[`, name)
  list(
    dimensions = nrow(own), source = root_sources(panel),
    entries = compressed(do.call(rbind, c(list(own), part("by")))),
    features = compressed(
      do.call(cbind, c(list(matrix(0, nrow(own), 0)), lapply(part("spread"), folded)))
    )
  )
}

#' The errors that a fit's results share
#'
#' The folding and the `key` of the rotation follow from the data's content, so they do not depend
#' on ids, on the order of rows or on a seed. A result holds the `id` and never the key, without
#' which its draws cannot be turned back into units' errors.
#' @noRd
shared_errors <- function(panel) {
  modulus <- .Machine$integer.max
  mix <- function(hash, x) (hash * 48271 + replace(dense_rank(x), is.na(x), 0)) %% modulus
  weights <- interview_weights(panel)
  columns <- c(
    list(panel$time, signif(weights / max(weights), 8)), asplit(panel$answers, 2),
    lapply(panel$covariates, function(x) {
      match(x, sort(unique(as.vector(x)), method = "radix"))[panel$person]
    })
  )
  hash <- Reduce(mix, c(columns, list(0, 0, 0)), 0)
  hash <- (hash %% 46337 * (hash %/% 46337 + 1)) %% modulus
  sources <- root_sources(panel)
  root <- panel_root(panel)
  content <- as.vector((root$own != 0) %*% (sum_by(hash, sources, max(sources)) %% modulus))
  place <- rank(content %% modulus, ties.method = "first") - 1L
  sign <- with_seed(1L, sample(c(-1, 1), length(place), replace = TRUE))[place + 1L]
  list(
    design = design_errors(panel, root, indicators(place %% draw_count + 1L, sign)),
    key = as.double(paste0("0x", substr(rlang::hash(sort(hash)), 1, 12))),
    id = substr(rlang::hash(list(sort(hash), length(place))), 1, 12)
  )
}
