# Terms split into change within people and differences between them.

#' The frame with two columns in place of each that `within` names
#'
#' A column is the sum of a person's effect, a cell's effect and a residual, by weighted two-way
#' fixed effects. Its within part is the residual. Its between part is the person's effect, which is
#' their mean net of time, since the cells' effects average zero.
#'
#' An interaction that contains a named term is split too. The product is formed first, as a
#' fixed-effects regression would have it, so that nothing fixed in a person confounds its within
#' part.
#'
#' @param frame From formula_frame().
#' @param person,cell,weight For each of its observations. A cell is a time within a group.
#' @noRd
split_within <- function(frame, person, cell, weight) {
  terms <- frame$terms
  split <- terms$factor %in% which(split_terms(frame$model))
  if (!any(split)) {
    return(frame)
  }
  source <- rep(seq_along(split), 1L + split)
  role <- ifelse(split[source], ifelse(duplicated(source), "between", "within"), NA_character_)
  frame$model$split <- list(
    source = source, role = role, effects = two_way_effects(person, cell, weight)
  )
  x <- split_columns(frame$x, frame$model$split)
  named <- which(role %in% "within" & terms$factor[source] %in% which(frame$model$within))
  for (k in named[colSums(x[, named, drop = FALSE] != 0) == 0]) {
    values <- frame$x[, source[k]]
    abort_unchanging(terms$term[source[k]], all(values == values[match(person, person)]))
  }
  frame$terms <- with_roles(terms, source, role)
  colnames(x) <- frame$terms$term
  frame$x <- x
  frame
}

# The rows `source` of a table of terms, each named by its `role`.
with_roles <- function(terms, source, role) {
  terms <- list2DF(lapply(terms, `[`, source))
  terms$role <- role
  terms$term <- make.unique(with_role(terms$term, role), " ")
  terms
}

with_role <- function(text, role) {
  paste0(text, ifelse(is.na(role), "", paste0(" (", role, ")")))
}

split_columns <- function(x, split) {
  within <- which(split$role == "within")
  parts <- two_way_parts(x[, split$source[within], drop = FALSE], split$effects)
  x <- x[, split$source, drop = FALSE]
  x[, within] <- parts$within
  x[, within + 1L] <- parts$between
  x
}

abort_unchanging <- function(term, fixed) {
  abort_formula(c(
    "{.arg within} cannot split {.code {term}}, which
     {if (fixed) 'never changes within a person' else 'changes only with time, alike for everyone'}
     among the interviews of this regression.",
    i = "Leave it out of {.arg within}: it only tells people apart."
  ))
}

# The normal equations of the cells' effects, once the people's are eliminated. They are singular
# by a constant in each set of cells that people connect. A slight ridge picks the solution whose
# weighted mean is zero in each.
two_way_effects <- function(person, cell, weight) {
  person <- match(person, unique(person))
  cell <- match(cell, unique(cell))
  weight <- pmax(rep_len(weight / mean(weight), length(person)), 1e-12)
  person_weight <- c(rowsum(weight, person))
  shared <- Matrix::sparseMatrix(person, cell, x = weight / sqrt(person_weight[person]))
  normal <- Matrix::Diagonal(x = (1 + 1e-8) * c(rowsum(weight, cell))) - Matrix::crossprod(shared)
  list(
    person = person, cell = cell, weight = weight, person_weight = person_weight,
    factor = Matrix::Cholesky(Matrix::forceSymmetric(normal))
  )
}

two_way_parts <- function(x, effects) {
  weight <- effects$weight
  person_means <- function(x) {
    means <- unname(rowsum(weight * x, effects$person)) / effects$person_weight
    means[effects$person, , drop = FALSE]
  }
  centre <- rep(colSums(weight * x) / sum(weight), each = nrow(x))
  x <- x - centre
  size <- rep(sqrt(colMeans(x^2)), each = nrow(x))
  # The second pass takes up what the ridge left.
  for (pass in 1:2) {
    totals <- rowsum(weight * (x - person_means(x)), effects$cell)
    x <- x - as.matrix(Matrix::solve(effects$factor, totals))[effects$cell, , drop = FALSE]
  }
  between <- person_means(x)
  within <- x - between
  # Rounding must not pass for change in those who have none.
  within[abs(within) <= 1e-9 * size] <- 0
  list(within = within, between = between + centre)
}
