# How covariates enter the model.
#
# A factor's coding is the `order` of its levels, the commonest first. A number's coding is its
# distinct `values` and their `scores`: normal scores by default, and standardised otherwise.

covariate_coding <- function(x, content, method) {
  if (is.factor(x)) {
    return(list(order = rev(by_frequency(as.integer(x), nlevels(x), content))))
  }
  x <- sort(x)
  values <- unique(x)
  scores <- if (method == "extended") {
    stats::qnorm((rank(x)[match(values, x)] - 0.5) / length(x))
  } else {
    size <- max(abs(x))
    (values / size - mean(x / size)) / stats::sd(x / size)
  }
  list(values = values, scores = scores)
}

encode_covariate <- function(coding, x) {
  if (!is.null(coding$order)) {
    return(match(as.integer(x), coding$order) - 1)
  }
  stats::approx(coding$values, coding$scores, as.double(x), rule = 2, ties = "ordered")$y
}

# Level codes for a factor; for a number, the nearest value that the fitted panel held.
decode_covariate <- function(coding, codes) {
  if (is.null(coding$order)) coding$values[nearest_index(codes, coding$scores)] else coding$order[codes + 1]
}

covariate_record <- function(codings, people) {
  levels <- vapply(codings, function(coding) length(coding$order), 0L)
  values <- matrix(people$covariates, length(codings))
  centres <- lapply(seq_along(codings), function(k) {
    known <- !is.na(values[k, ])
    average <- function(x) stats::weighted.mean(x, people$weights[known])
    x <- values[k, known]
    if (levels[k] == 0) average(x) else vapply(seq_len(levels[k] - 1), function(l) average(x == l), 0)
  })
  list(covariate_levels = levels, design_centre = c(0, unlist(centres)))
}

# The cells of subpopulations(), as boxes on the model's scale.
cell_record <- function(model, panel, groups) {
  named <- match(names(groups$cells), names(panel$covariates))
  side <- function(column) {
    bounds <- Map(function(coding, cells) {
      bound <- if (is.matrix(cells)) cells[, column] else cells
      ifelse(is.infinite(bound), bound, encode_covariate(coding, bound))
    }, model$coding$covariates[named], groups$cells)
    do.call(rbind, bounds)
  }
  list(
    groups = nrow(groups$labels), cell_groups = groups$cell_group - 1, cell_covariates = named - 1,
    cell_lower = side(1), cell_upper = side(2)
  )
}
