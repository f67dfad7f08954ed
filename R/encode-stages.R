# The default method splits an answer into stages if one latent value cannot give it: if its levels
# have no order, or if it changes in one direction only, as a number of children does.
#
# Each stage has its own latent value, and is an ordered outcome to the core: its last category
# means a later stage, and it is missing for whoever has not reached it. A coding's `starts` are the
# lowest categories of its stages.

# An answer is one-way if, with 95% certainty, at most the share `against` of its changes go against
# the rest. Each stage costs a latent column, so there are at most `most`.
stage_limits <- list(against = 0.15, most = 4L)

# Stages that each see about as many of the changes. `codes` count the categories from zero.
stage_starts <- function(codes, person, time) {
  sorted <- order(person, time, codes)
  from <- codes[sorted][-length(codes)]
  to <- codes[sorted][-1]
  changed <- diff(person[sorted]) == 0 & diff(time[sorted]) > 0 & from != to
  counts <- sort(c(sum(changed & to > from), sum(changed & to < from)))
  if (stats::qbeta(0.95, 1 + counts[1], 1 + counts[2]) > stage_limits$against) {
    return(0)
  }
  left <- sort(pmin(from, to)[changed])
  starts <- 0
  for (stages in stage_limits$most:2) {
    last <- left[ceiling(length(left) / stages)]
    left <- left[left > last]
    if (length(left) == 0L) break
    starts <- c(starts, last + 1)
  }
  starts
}

# The order in which a nominal outcome's `levels` are split off. A stage is linear in the factors,
# so it cannot split off a level that lies between two others. Of the levels that are left, each
# takes the one of whose variance `predictors` explain the most, and of equals the first.
stage_order <- function(levels, answers, predictors) {
  sums <- lapply(levels, function(level) {
    rows <- which(answers == level)
    crossprod(cbind(rep(1, length(rows)), predictors[rows, , drop = FALSE]))
  })
  left <- seq_along(levels)
  chosen <- integer()
  while (length(left) > 2L) {
    total <- Reduce(`+`, sums[left])
    own <- vapply(sums[left], function(level) level[, 1], total[, 1])
    # The ridge takes care of predictors that are constant or collinear among these people.
    fitted <- colSums(own * solve(total + diag(1e-6 * (1 + total[1]), nrow(total)), own))
    count <- max(total[1], 1)
    best <- which.max(round(fitted / count - (own[1, ] / count)^2, 5))
    chosen <- c(chosen, left[best])
    left <- left[-best]
  }
  levels[c(chosen, left)]
}

# What foretells the k-th answer, as standardised ranks and indicators: time, the covariates, the
# other answers, and how often the person gives each level at other interviews.
stage_predictors <- function(panel, k) {
  numbers <- function(x) {
    if (is.factor(x)) outer(as.integer(x), seq_len(nlevels(x)), "==") else rank(x, na.last = "keep")
  }
  answers <- Map(function(outcome, x) numbers(if (outcome$type == "nominal") factor(x) else x),
    panel$outcomes, asplit(panel$answers, 2)
  )
  own <- replace(answers[[k]], is.na(answers[[k]]), 0)
  elsewhere <- rowsum(own, panel$person)[panel$person, , drop = FALSE] - own
  covariates <- lapply(panel$covariates, function(x) numbers(x[panel$person]))
  columns <- c(list(numbers(panel$time), elsewhere / rowSums(elsewhere)), covariates, answers[-k])
  values <- scale(do.call(cbind, unname(columns)))
  replace(values, is.na(values), 0)
}

coding_starts <- function(coding) {
  coding$starts %||% 0
}

# A list with the codes of each stage.
split_stages <- function(starts, codes) {
  if (length(starts) == 1L) {
    return(list(codes))
  }
  within <- function(from, to) ifelse(codes < from, NA, pmin(codes, to) - from)
  Map(within, starts, c(starts[-1], Inf))
}

# The inverse, for a matrix with a row for each stage in which nothing is missing.
join_stages <- function(starts, codes) {
  joined <- codes[1, ]
  for (stage in seq_along(starts)[-1]) {
    joined <- joined + (joined == starts[stage]) * codes[stage, ]
  }
  joined
}

# The numbers that each outcome's stages have among the core's outcomes.
stage_places <- function(codings) {
  counts <- lengths(lapply(codings, coding_starts))
  unname(split(seq_len(sum(counts)), rep(seq_along(counts), counts)))
}
