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
  if (!is.null(coding$order)) {
    return(coding$order[codes + 1])
  }
  coding$values[nearest_index(codes, coding$scores)]
}

covariate_record <- function(codings, people, method) {
  levels <- vapply(codings, function(coding) length(coding$order), 0L)
  values <- matrix(people$covariates, length(codings))
  weights <- people$weights
  centres <- lapply(seq_along(codings), function(k) {
    if (levels[k] == 0) {
      return(stats::weighted.mean(values[k, ], weights, na.rm = TRUE))
    }
    proportions(level_table(values[k, ], levels[k], 0, 1, weights))[-1]
  })
  parents <- vapply(seq_along(codings), function(k) {
    if (method == "extended") covariate_parent(k, values, levels, weights) else NA
  }, 0)
  counts <- lapply(seq_along(codings), function(k) {
    cases <- if (is.na(parents[k])) 1 else levels[parents[k]]
    if (method != "extended") {
      return(rep(1, cases * max(levels[k], 2)))
    }
    given <- if (is.na(parents[k])) 0 else values[parents[k], ]
    if (levels[k] == 0) {
      return(variance_prior(values[k, ], given, cases, weights))
    }
    table <- level_table(values[k, ], levels[k], given, cases, weights) + 0.1
    covariate_prior_size * levels[k] * proportions(table, 2)
  })
  list(
    covariate_levels = levels, design_centre = c(0, unlist(centres)),
    covariate_parents = parents - 1, covariate_counts = unlist(counts)
  )
}

# The default method centres a cluster's shares of a covariate on the sample's, with this many
# people per level as the prior's weight.
covariate_prior_size <- 2

# It centres a cluster's variance of a continuous covariate on the sample's too, with this share of
# the people as the weight. Otherwise each heap of a covariate, such as twelve years of school,
# earns a cluster of its own, in which that variance vanishes.
variance_prior_share <- 0.25

# For each case of the parent, the inverse gamma's shape less one, and its scale.
variance_prior <- function(x, given, cases, weights) {
  known <- !is.na(x + given)
  total <- function(y) sum_by((weights * y)[known], (1 + given + 0 * x)[known], cases)
  people <- total(1)
  squares <- pmax(total(x^2) - total(x)^2 / people, 0, na.rm = TRUE)
  1 + variance_prior_share / 2 * rbind(people, squares, deparse.level = 0)
}

# Weighted counts of codes from zero: `x` in the rows, `given` in the columns.
level_table <- function(x, levels, given, cases, weights) {
  cell <- 1 + x + levels * given
  matrix(sum_by(weights[!is.na(cell)], cell[!is.na(cell)], levels * cases), levels)
}

# The earlier factor that says most about the k-th covariate, if BIC finds it worth its parameters.
# Without it, clusters are spent on the dependence between covariates and not on the answers.
covariate_parent <- function(k, values, levels, weights) {
  x <- values[k, ]
  if (levels[k] == 0) {
    x <- findInterval(x, stats::qnorm(1:2 / 3))
  }
  candidates <- which(levels[seq_len(k - 1)] > 0)
  gains <- vapply(candidates, function(parent) {
    table <- level_table(x, if (levels[k] == 0) 3 else levels[k], values[parent, ], levels[parent],
                         weights)
    independent <- outer(rowSums(table), colSums(table)) / sum(table)
    penalty <- prod(dim(table) - 1) * log(sum(weights) + 1) / 2
    sum((table * log(table / independent))[table > 0]) - penalty
  }, 0)
  if (any(gains > 0)) candidates[which.max(gains)] else NA
}
