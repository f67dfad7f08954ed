# A question's curves, quantity by quantity: the sample's cells, smoothed about the model's curves.
#
# Every quantity is smoothed by itself and over the whole grid, so that a row does not depend on
# which other pairs or times are asked for.

smoothed_draws <- list(
  # Of the model, for its mean and covariance. Their Monte Carlo error is then about a tenth of the
  # model's own posterior SD.
  model = 300L,
  # Of a result, at least.
  result = 1000L
)

# Each quantity's cells on the grid: see weigh_cells().
question_cells <- function(panel, question, response) {
  question <- at_times(question, question$grid)
  observe <- question_sample(panel, question, response)
  standard <- standard_shares(panel, question, response)
  lapply(cli::cli_progress_along(question$scale, "Estimating"), function(k) {
    estimates <- cell_estimates(panel, question, k, observe(k), standard)
    weigh_cells(panel, estimates, question$grid, is.na(question$undefined[k, ]))
  })
}

#' Draws of the ratio, as an array [draw, quantity, time, group] at the question's times
#'
#' @param model The model's ratios at smoothing_times(), or NULL.
#' @noRd
smoothed_ratios <- function(panel, question, cells, model, count, seed) {
  times <- smoothing_times(question)
  groups <- nrow(question$groups)
  normals <- standard_normals(count, length(times) * groups, seed)
  asked <- match(question$times, times)
  linked <- array(NA_real_, c(count, length(cells), length(asked), groups))
  for (k in cli::cli_progress_along(cells, "Smoothing")) {
    own <- model_prior(model[, k, , , drop = FALSE], cells[[k]], times, question$grid)
    prior <- curve_prior(times, question$grid, groups, cells[[k]]$unit, own$mean, own$covariance)
    draws <- curve_draws(cells[[k]], prior, shuffled(normals, quantity_seed(seed, question, k)))
    linked[, k, , ] <- draws[, asked, ]
  }
  unlinked_draws(question, linked, panel$outcomes)
}

# Each quantity has its draws and its cells' covariance, and is smoothed with a few more of those.
check_smoothing_size <- function(question) {
  cells <- length(smoothing_times(question)) * nrow(question$groups)
  count <- quantity_count(question)
  check_request_size((count + 5) * cells^2 + count * cells * smoothed_draws$result, "covariances")
}

smoothing_times <- function(question) {
  sort(unique(c(question$times, question$grid)))
}

# An array [draw, time, group] on the link scale. If the sample has no cell at all, as at a lag that
# nobody spans, this is the model alone, in rows that are marked as having no interviews.
curve_draws <- function(cells, prior, normals) {
  curves <- if (any(cells$size > 0) || is.null(prior$covariance)) {
    smooth_curves(cells, prior)
  } else {
    list(mean = prior$mean, covariance = block_diagonal(prior$covariance))
  }
  draws <- correlated_draws(normals, c(curves$mean), curves$covariance)
  array(draws, c(nrow(normals), dim(curves$mean)))
}

# The linked mean of the model's draws [draw, 1, time, group], and each group's covariance. Where
# the model has no answer, the prior mean is that of the rest, or else the sample's overall value.
model_prior <- function(ratio, cells, times, grid) {
  if (!any(is.finite(ratio))) {
    return(list(mean = cells$centre))
  }
  shape <- dim(ratio)
  linked <- array(cells$link$to(ratio), shape[-2])
  # Nobody checks the model between the grid's times, where its curves can swing far after uneven
  # visits. So there it is taken to run straight.
  for (at in which(!times %in% grid & times > min(grid) & times < max(grid))) {
    ends <- grid[findInterval(times[at], grid) + 0:1]
    share <- (times[at] - ends[1]) / diff(ends)
    ends <- match(ends, times)
    linked[, at, ] <- (1 - share) * linked[, ends[1], ] + share * linked[, ends[2], ]
  }
  dim(linked) <- c(shape[1], prod(shape[3:4]))
  mean <- colMeans(linked, na.rm = TRUE)
  mean[is.na(mean)] <- mean(mean, na.rm = TRUE)
  deviations <- linked - rep(mean, each = shape[1])
  deviations[is.na(deviations)] <- 0
  list(mean = mean, covariance = lapply(seq_len(shape[4]), function(group) {
    crossprod(deviations[, seq_len(shape[3]) + shape[3] * (group - 1L), drop = FALSE]) / shape[1]
  }))
}

quantity_seed <- function(seed, question, k) {
  names <- vapply(question$variables, function(side) side$variable[k], "")
  Reduce(function(seed, byte) (seed * 48271 + byte) %% .Machine$integer.max,
    as.double(charToRaw(enc2utf8(paste(names, collapse = " ")))), as.double(seed)
  )
}

# Ratios from linked draws [draw, quantity, time, group]. The smoother's centre is unbiased for a
# mean or share itself, so their draws are moved to have it as their mean, with an outcome's shares
# summing to one.
unlinked_draws <- function(question, linked, outcomes) {
  is_mean <- length(question$variables) == 1
  centre <- if (is_mean) restore_totals(question, colMeans(linked), outcomes)
  for (k in seq_along(question$scale)) {
    link <- scale_link(question$scale[k])
    own <- matrix(linked[, k, , ], nrow(linked))
    # The move is half the variance, to second order. Where that is large the sample says next to
    # nothing, and a longer move would only carry the interval to an end of the range.
    if (is_mean && !link$linear) own <- shifted_to_mean(own, link$from(c(centre[k, , ])), link, 2)
    linked[, k, , ] <- link$from(own)
  }
  linked
}

# An outcome's levels are smoothed one by one. Moving their logits together, [quantity, time,
# group], makes the shares sum to one again.
restore_totals <- function(question, logits, outcomes) {
  variables <- question$variables[[1]]
  for (levels in split(seq_len(nrow(variables)), variables$outcome * (variables$level > 0))) {
    if (length(levels) < length(outcomes[[variables$outcome[levels[1]]]]$levels)) next
    own <- matrix(logits[levels, , ], length(levels))
    logits[levels, , ] <- shifted_to_mean(own, 1 / length(levels), scale_link("logit"))
  }
  logits
}

# Adds to each column the constant that gives it the mean `target` once unlinked: Newton's method.
shifted_to_mean <- function(linked, target, link, most = Inf) {
  shift <- numeric(ncol(linked))
  for (iteration in 1:30) {
    values <- link$from(linked + rep(shift, each = nrow(linked)))
    step <- (target - colMeans(values, na.rm = TRUE)) / colMeans(link$slope(values), na.rm = TRUE)
    step[!is.finite(step)] <- 0
    before <- shift
    shift <- if (link$linear) shift + step else shift + pmin(pmax(step, -1), 1)
    shift <- pmin(pmax(shift, -most), most)
    if (max(abs(shift - before)) < 1e-6) break
  }
  linked + rep(shift, each = nrow(linked))
}

# The model's own draws [draw, quantity, time, group], spread about their means as the design asks.
# The sampler takes people to be independent, and its likelihood weights temper the shared
# parameters only, so it acts on a variance halfway between the unweighted and the weighted one.
widened_ratios <- function(panel, question, cells, ratio) {
  kish <- mean(panel$weights^2) / mean(panel$weights)^2
  for (k in seq_along(cells)) {
    link <- cells[[k]]$link
    effect <- pmax(cells[[k]]$design_effect * 2 * kish / (1 + kish), 1)
    own <- matrix(ratio[, k, , ], nrow(ratio))
    linked <- link$to(own)
    centre <- rep(colMeans(linked, na.rm = TRUE), each = nrow(own))
    linked <- centre + (linked - centre) * rep(sqrt(effect), each = length(own) / length(effect))
    if (!measure_of(question$measure)$log) {
      linked <- shifted_to_mean(linked, colMeans(own, na.rm = TRUE), link)
    }
    ratio[, k, , ] <- link$from(linked)
  }
  ratio
}
