# The bins that the core sums probabilities over, and the quantities that it makes from them.
#
# An outcome with many distinct answers is cut into bins of about equal width on the normal scale.
# Within a bin, its mean and its chance of ties are those of the sample.

# Bins for gamma and for a mean, when time explains none of the outcome's spread.
base_bins <- c(gamma = 16, marginal = 40)

report_record <- function(fit, what) {
  panel <- fit$panel
  codings <- fit$model$coding$outcomes
  bins <- lapply(seq_along(codings), function(k) outcome_bins(fit, k, what))
  own <- lapply(seq_along(bins), function(k) numbered(bins[[k]][c("edges", "ties")], k))
  quantities <- if (what == "gamma") {
    pairs <- pair_table(panel)
    variables <- variable_table(panel)[rbind(pairs$first, pairs$second), ]
    level <- function(k, level) if (is.na(level)) NA else match(level, codings[[k]]$values) - 1
    list(
      pair_outcomes = variables$outcome - 1,
      pair_levels = unlist(Map(level, variables$outcome, variables$level))
    )
  } else {
    list(mean_weights = mean_weights(bins, marginal_table(panel)))
  }
  c(unlist(own, recursive = FALSE), quantities)
}

# A column per quantity: its value in each bin. The first row is the core's constant feature.
mean_weights <- function(bins, quantities) {
  means <- lapply(bins, `[[`, "means")
  outcome <- c(0, rep(seq_along(means), lengths(means)))
  means <- c(0, unlist(means))
  vapply(seq_len(nrow(quantities)), function(row) {
    level <- quantities$level[row]
    values <- if (is.na(level)) means else round(means) == level
    ifelse(outcome == quantities$outcome[row], values, 0)
  }, means)
}

outcome_bins <- function(fit, k, what) {
  panel <- fit$panel
  coding <- fit$model$coding$outcomes[[k]]
  if (coding$link == "nominal") {
    return(list(edges = NULL, ties = NULL, means = coding$values))
  }
  known <- !is.na(panel$answers[, k])
  answers <- panel$answers[known, k]
  weights <- likelihood_weights(panel$weights)[panel$person[known]]
  if (is_comparison(fit)) weights[] <- 1
  values <- sort(unique(answers))
  every_level <- what == "marginal" && panel$outcomes[[k]]$type == "ordinal"
  most <- if (every_level) Inf else base_bins[[what]] * refinement(answers, panel$time[known])
  edges <- values[evenly_spaced(normal_cuts(answers, weights), round(most) - 1, c(-2.8, 3))]

  sorted <- order(answers, weights)
  bin <- findInterval(answers[sorted], edges, left.open = TRUE)
  total <- function(x, by = bin) as.vector(rowsum(as.double(x), by))
  counts <- tabulate(match(answers, values))
  value_bin <- findInterval(values, edges, left.open = TRUE)
  size <- total(counts, value_bin)
  ties <- ifelse(size > 1, total(counts * (counts - 1), value_bin) / (size * (size - 1)), 1)
  list(
    edges = encode_answers(coding, edges),
    ties = if (coding$link == "identity") 0 * ties else ties,
    means = total((weights * answers)[sorted]) / total(weights[sorted])
  )
}

# How much finer the bins must be for an outcome whose spread at one time is narrow: 1 to 4.
refinement <- function(answers, time) {
  scores <- stats::qnorm((rank(answers) - 0.5) / length(answers))
  period <- ceiling(20 * rank(time) / length(time))
  within <- sum((scores - stats::ave(scores, period))^2) / sum((scores - mean(scores))^2)
  round(min(4, 1 / sqrt(within)), 1)
}
