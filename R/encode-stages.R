# An answer that changes in one direction only, such as a number of children, is split into stages.
#
# One latent value that rises in jumps must also be able to fall. So each stage has its own, and is
# an ordered outcome to the core: its last category means a later stage, and it is missing for
# whoever has not reached it. A coding's `starts` are the lowest categories of its stages.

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
