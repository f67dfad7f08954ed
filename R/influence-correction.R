# The design correction: how much wider or narrower than the posterior an interval should be.
#
# A model estimate behaves like a linear smoother of the direct estimates of the same quantity in
# each group and bin of time, with coefficients k. Those have covariance D under the design, and
# W under the sampler's weighted likelihood of independent people. So the part of the posterior
# variance that is sampling error is multiplied by k'Dk / k'Wk.

# The most bins of time, and the number of groups times bins beyond which bins are merged.
max_time_bins <- 12L
max_influence_cells <- 120L

# With this many people behind it, a factor counts as much as the average over quantities.
half_trust_support <- 10

# A census has no design variance, but the model's uncertainty does not vanish with it.
least_inflation <- 0.01

# `draws` is the array [draw, chain, quantity, time, group] of population_draws().
design_inflation <- function(panel, groups, times, draws, what) {
  quantities <- quantity_values(panel, what)
  group <- groups$person_group[panel$person]
  group_count <- nrow(groups$labels)
  parts <- lapply(seq_len(quantities$count), function(k) {
    binned <- binned_influence(panel, quantities$get(k), group, group_count)
    live <- which(binned$support > 0)
    if (length(live) == 0L) {
      return(NULL)
    }
    influence <- influence_matrix(panel, binned$influence, live)
    working <- working_covariance(panel, influence, groups$person_group)
    own_draws <- matrix(draws[, , k, , ], ncol = length(times) * group_count)
    response <- smoother_coefficients(own_draws, times, binned, live, diag(working))
    list(
      design = unname(design_covariance(panel, influence)),
      working = working,
      response = response,
      sampled = sampled_share(own_draws, response, working),
      borrows = what == "gamma",
      support = binned$support[live]
    )
  })
  list(quantities = parts)
}

# The factor on the posterior variance of `rows` of the flattened [quantity, time, group], or of
# their differences from the rows `minus` of the same quantities.
inflation_factors <- function(correction, rows, minus = NULL) {
  count <- length(correction$quantities)
  if (length(rows) == 0L) {
    return(numeric())
  }
  cell_of <- function(rows) (rows - 1L) %/% count + 1L
  contrasts <- data.frame(cell = cell_of(rows))
  contrasts$minus <- if (!is.null(minus)) cell_of(minus)
  distinct <- distinct_rows(contrasts)
  ratios <- lapply(correction$quantities, variance_ratios, distinct$cell, distinct$minus)
  collect <- function(name) do.call(rbind, lapply(ratios, `[[`, name))
  own <- collect("log_ratio")
  trust <- collect("trust")
  average <- colSums(trust * own) / pmax(colSums(trust), 1)
  shrunk <- trust * own + (1 - trust) * rep(average, each = count)
  shrunk[trust == 0] <- 0
  exp(shrunk[cbind((rows - 1L) %% count + 1L, match_rows(contrasts, distinct))])
}

# For one quantity: log(k'Dk / k'Wk), and from 0 to 1 how far the people behind it bear it out.
variance_ratios <- function(part, cell, minus) {
  if (is.null(part)) {
    return(list(log_ratio = numeric(length(cell)), trust = numeric(length(cell))))
  }
  k <- part$response[, cell, drop = FALSE]
  if (!is.null(minus)) {
    k <- k - part$response[, minus, drop = FALSE]
  }
  ratio <- colSums(k * (part$design %*% k)) / colSums(k * (part$working %*% k))
  sampled <- pmax(part$sampled[cell], if (is.null(minus)) 0 else part$sampled[minus])
  # A gamma also borrows from the other pairs, whose errors clustering enlarges as it does its own.
  sampled[which(part$borrows & ratio > 1)] <- 1
  ratio <- 1 + sampled * (ratio - 1)
  contribution <- k^2 * diag(part$working)
  support <- 1 / colSums(proportions(contribution, 2L)^2 / part$support)
  known <- is.finite(ratio) & is.finite(support)
  list(
    log_ratio = ifelse(known, log(pmax(ratio, least_inflation)), 0),
    trust = ifelse(known, support / (support + half_trust_support), 0)
  )
}

# Each person's influence on a quantity's direct estimate in cells of [bin of time, group].
binned_influence <- function(panel, values, group, group_count) {
  used <- which(!is.na(group) & stats::complete.cases(values))
  if (length(used) == 0L) {
    return(list(support = 0))
  }
  person <- panel$person[used]
  weights <- panel$weights[person]
  time <- panel$time[used]
  bin <- equal_count_bins(time, min(max_time_bins, max(max_influence_cells %/% group_count, 1L)))
  bins <- max(bin)
  cells <- bins * group_count
  cell <- bin + bins * (group[used] - 1L)
  values <- values[used, , drop = FALSE]
  score <- pooled_scores(values, weights, cell, bin, cells)
  influence <- person_influence(panel, person, cell, detrend(score, time, weights, cell, cells))
  list(
    influence = influence,
    support = pmin(
      influence_support(panel, influence, cells), pmax(minority_counts(values, cell, cells), 1)
    ),
    centres = sum_by(time, bin, bins) / tabulate(bin),
    limits = range(time)
  )
}

# At most `most` bins of about equal counts. Equal times share a bin.
equal_count_bins <- function(time, most) {
  rank <- dense_rank(time)
  counts <- tabulate(rank)
  dense_rank(ceiling(most * (cumsum(counts) - counts / 2) / length(time)))[rank]
}

# A rare pair's table in one bin often has an empty corner, where gamma has no derivative. So
# gamma's scores come from a table that also holds the neighbouring bins at half weight.
pooled_scores <- function(values, weights, cell, bin, cells) {
  if (ncol(values) == 1L) {
    return(cell_scores(values, weights, cell, cells)$score)
  }
  earlier <- which(bin < max(bin))
  later <- which(bin > 1L)
  pooled_cell <- c(cell, cell[earlier] + 1L, cell[later] - 1L)
  pooled_weights <- c(weights, weights[c(earlier, later)] / 2)
  pooled_values <- values[c(seq_along(cell), earlier, later), , drop = FALSE]
  score <- cell_scores(pooled_values, pooled_weights, pooled_cell, cells)$score[seq_along(cell)]
  score * (sum_by(pooled_weights, pooled_cell, cells) / sum_by(weights, cell, cells))[cell]
}

# Residuals from a weighted line in time within each cell. The model follows that trend, so it is
# not sampling error, even where clusters differ in their times.
detrend <- function(score, time, weights, cell, cells) {
  centre <- function(x) cell_scores(cbind(x), weights, cell, cells)$score
  total <- function(x) sum_by(weights * x, cell, cells)[cell]
  size <- total(1)
  residual <- centre(score) * size
  time <- centre(time) * size
  spread <- total(time^2)
  residual <- residual - ifelse(spread > 0, total(time * residual) / spread, 0) * time
  # A line through two points leaves only rounding error.
  residual * (total(residual^2) > 1e-20 * total(score^2))
}

# A person's likelihood weight v tempers shared parameters but not their own effects, which puts
# the variance that the sampler acts on between the curvature of the weighted likelihood (v) and
# the variance of its score (v squared).
working_weights <- function(v) {
  (v + v^2) / 2
}

# The covariance of the weighted totals of `influence` that the sampler acts on.
working_covariance <- function(panel, influence, person_group) {
  v <- likelihood_weights(panel$weights)
  scaled <- influence * (sqrt(working_weights(v)) * sum(panel$weights) / sum(v))
  covariance <- matrix(0, ncol(influence), ncol(influence))
  for (people in split(seq_along(v), person_group)) {
    block <- scaled[people, , drop = FALSE]
    columns <- which(colSums(block != 0) > 0)
    covariance[columns, columns] <- crossprod(block[, columns, drop = FALSE])
  }
  covariance
}

# k, as `live` cells by rows [time, group]: the posterior covariance of the row with the cell's
# value, times the precision of the cell's direct estimate.
smoother_coefficients <- function(draws, times, binned, live, variances) {
  bins <- length(binned$centres)
  centre <- binned$centres[(live - 1L) %% bins + 1L]
  nearest <- max.col(-abs(outer(centre, times, "-")), "first")
  draws <- sweep(draws, 2L, colMeans(draws, na.rm = TRUE)) / sqrt(nrow(draws))
  draws[!is.finite(draws)] <- 0
  standing_in <- draws[, nearest + length(times) * ((live - 1L) %/% bins), drop = FALSE]
  posterior_variances <- colSums(standing_in^2)
  # A cell cannot be more precise than the posterior that has already seen it.
  precision <- 1 / pmax(variances, posterior_variances)
  gap <- centre - pmin(pmax(times[nearest], binned$limits[1]), binned$limits[2])
  kernel <- smoothing_kernel(gap, posterior_variances * precision, diff(binned$limits), bins)
  k <- crossprod(standing_in, draws) * (kernel * precision)
  # Cells share people, so these overlap. Scaled, they move a row by one posterior SD when every
  # cell moves by one of its own.
  response <- colSums(k * sqrt(posterior_variances)) / sqrt(colSums(draws^2))
  sweep(k, 2L, ifelse(is.finite(response) & response > 1, response, 1), "/")
}

# The share of each row's posterior variance that is the sampling variance of its smoother. The
# rest is uncertainty about smoothness, which no design changes.
sampled_share <- function(draws, k, working) {
  share <- colSums(k * (working %*% k)) / apply(draws, 2L, stats::var, na.rm = TRUE)
  ifelse(is.finite(share), pmin(share, 1), 1)
}

# Stands in for the posterior correlation across the `gap` from a bin to the nearest requested
# time. It is Gaussian, and as wide as a smoother that gives a bin the coefficient `own` on itself.
smoothing_kernel <- function(gap, own, span, bins) {
  if (span == 0) {
    return(1)
  }
  spacing <- span / bins
  width <- pmax(pmin(spacing / (sqrt(2 * pi) * own), span / 3), spacing / 2)
  exp(-(gap / width)^2 / 2)
}
