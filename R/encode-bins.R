# The bins that the core sums probabilities over.
#
# An outcome with many distinct answers is cut into bins of about equal width on the normal scale.
# Within a bin, its mean and its chance of ties are those of the sample.

#' The bins of the k-th outcome
#'
#' @param purpose From question_purpose().
#' @param cuts Edges that the bins must have, in the panel's coding.
#' @return The greatest answer of each bin but the last (`edges`), and for each bin its mean answer
#'   (`means`) and the chance that two (`ties`) or three (`triples`) answers in it are equal. A
#'   nominal outcome's bins are its levels, in the core's order.
#' @noRd
outcome_bins <- function(fit, k, purpose, cuts = NULL) {
  panel <- fit$panel
  coding <- fit$model$coding$outcomes[[k]]
  if (coding$link == "nominal") {
    sure <- rep(1, length(coding$values))
    return(list(edges = numeric(), means = coding$values, ties = sure, triples = sure))
  }
  known <- !is.na(panel$answers[, k])
  answers <- panel$answers[known, k]
  weights <- likelihood_weights(panel$weights)[panel$person[known]]
  if (is_comparison(fit)) weights[] <- 1
  edges <- if (purpose == "means" && panel$outcomes[[k]]$type == "ordinal") {
    utils::head(coding$values, -1)
  } else {
    bin_edges(answers, weights, purpose, refinement(answers, panel$time[known]))
  }
  bins <- bin_contents(sort(unique(c(edges, cuts))), answers, weights, max(coding$values, answers))
  if (coding$link == "identity") bins$ties[] <- bins$triples[] <- 0
  bins
}

# `fineness` is from refinement().
bin_edges <- function(answers, weights, purpose, fineness) {
  effort <- integration_effort
  runs <- rle(sort(answers))
  cuts <- normal_cuts(answers, weights)
  squares <- function(counts) sum(as.double(counts)^2)
  tied <- squares(runs$lengths)
  most <- effort$bins[[purpose]]
  for (bins in if (purpose == "pairs") effort$fewest_bins:most else most) {
    last <- evenly_spaced(cuts, round(bins * fineness) - 1, c(-2.8, 3))
    blurred <- squares(diff(c(0, cumsum(runs$lengths)[last], length(answers)))) - tied
    if (blurred * fineness <= effort$blurred_pairs * (length(answers)^2 - tied)) break
  }
  runs$values[last]
}

# A bin that holds no answer of the sample stands for its upper edge, and the last for `top`.
bin_contents <- function(edges, answers, weights, top) {
  total <- function(x, at) {
    sum_by(x, findInterval(at, edges, left.open = TRUE) + 1L, length(edges) + 1L)
  }
  sorted <- order(answers, weights)
  answers <- answers[sorted]
  weights <- weights[sorted]
  runs <- rle(answers)
  counts <- as.double(runs$lengths)
  size <- total(counts, runs$values)
  ties <- ifelse(size > 1, total(choose(counts, 2), runs$values) / choose(size, 2), 1)
  means <- total(weights * answers, answers) / total(weights, answers)
  list(
    edges = edges,
    means = ifelse(size > 0, means, c(edges, max(top, edges + 1e-6 * abs(edges)))),
    ties = ties,
    triples = ifelse(size > 2, total(choose(counts, 3), runs$values) / choose(size, 3), ties)
  )
}

# How much finer the bins must be for an outcome whose spread at one time is narrow: 1 to 4.
refinement <- function(answers, time) {
  if (length(unique(answers)) <= min(integration_effort$bins)) {
    return(1)
  }
  scores <- stats::qnorm((rank(answers) - 0.5) / length(answers))
  period <- ceiling(20 * rank(time) / length(time))
  within <- sum((scores - stats::ave(scores, period))^2) / sum((scores - mean(scores))^2)
  round(min(4, 1 / sqrt(within)), 1)
}
