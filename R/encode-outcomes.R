# How each outcome is linked to its latent columns.
#
# A coding has its `link`, and `values`: the panel's value of each of the core's categories, unless
# the core takes the answers as they are. One with `stages` is several of the core's outcomes.

link_codes <- c(identity = 0, integer = 1, log = 2, ordered = 3, nominal = 4)

# The most cut-points of one outcome that the default method estimates.
max_knots <- 12L

# The latent SD that cut-points start from: about that of unit noise plus as much again.
latent_sd <- 1.4

# `rows` holds each interview's person, time, likelihood weight and content. `others` are the
# predictors of stage_order(), and are evaluated only for it.
outcome_coding <- function(outcome, answers, rows, others, method, options) {
  known <- !is.na(answers)
  if (outcome$type == "nominal") {
    # The last level's utility is zero, and the commonest mixes best in that place.
    values <- by_frequency(answers, length(outcome$levels), rows$content)
    if (method == "extended") {
      return(nominal_stages(stage_order(rev(values), answers, others)))
    }
    return(list(link = "nominal", values = values, variance = 1))
  }
  # The types that each model takes without estimating cut-points.
  fixed <- switch(method,
    extended = NULL,
    paper = outcome$type,
    covariance_regression = "continuous",
    latent_trait = c("continuous", "count")
  )
  if (method == "extended" && outcome$type %in% c("count", "ordinal")) {
    return(staged_coding(answers[known], lapply(rows, `[`, known)))
  }
  if (!outcome$type %in% fixed) {
    return(estimated_cuts(answers[known], rows$weights[known]))
  }
  paper_coding(outcome, answers[known], options$count_cuts)
}

staged_coding <- function(answers, rows) {
  whole <- estimated_cuts(answers, rows$weights)
  codes <- encode_answers(whole, answers)
  starts <- stage_starts(codes, rows$person, rows$time)
  if (length(starts) == 1L) {
    return(whole)
  }
  stages <- lapply(split_stages(starts, codes), function(own) {
    estimated_cuts(own[!is.na(own)], rows$weights[!is.na(own)])
  })
  c(whole[c("link", "values")], list(starts = starts, stages = stages))
}

# Each stage is binary: one level, or one of those after it.
nominal_stages <- function(values) {
  starts <- seq_along(values[-1]) - 1
  stages <- rep(list(estimated_cuts(0:1)), length(starts))
  list(link = "nominal", values = values, starts = starts, stages = stages)
}

# Every distinct answer is a category, so only the answers' order matters. The cut-points start at
# the normal scores.
estimated_cuts <- function(answers, weights) {
  values <- sort(unique(answers))
  cuts <- if (length(values) == 2) 0 else latent_sd * normal_cuts(answers, weights)
  knots <- evenly_spaced(cuts, max_knots)
  list(link = "ordered", values = values, cuts = cuts, knots = knots, variance = 1)
}

# The normal quantiles of the weighted shares up to each distinct value but the last.
normal_cuts <- function(x, weights) {
  sorted <- order(x, weights)
  # The floor keeps neighbouring cut-points apart when some weights are negligible.
  cumulative <- cumsum(pmax(weights[sorted], max(weights) * 1e-3))
  stats::qnorm(cumulative[which(diff(x[sorted]) > 0)] / cumulative[length(x)])
}

# The indices of at most `most` of some sorted values, about equally far apart within `limits`.
evenly_spaced <- function(sorted, most, limits = c(-Inf, Inf)) {
  if (length(sorted) <= most) {
    return(seq_along(sorted))
  }
  ends <- pmin(pmax(limits, sorted[1]), sorted[length(sorted)])
  unique(nearest_index(seq(ends[1], ends[2], length.out = most), sorted))
}

# The paper's fixed cut-points. It has no ordinal outcomes; they get those of a count.
paper_coding <- function(outcome, answers, count_cuts) {
  link <- switch(outcome$type, continuous = "identity", count = count_cuts, "ordered")
  variance <- stats::var(sort(if (link == "log") log(answers + 0.5) else answers))
  if (!isTRUE(variance > 1e-20 && variance < 1e20 && max(abs(answers)) < 1e15)) {
    abort_input(c(
      "{.field {outcome$name}} is on too extreme a scale for this model: its variance is
       {format(variance, digits = 3)}.",
      i = "Change its units, or use {.fn fit_mixed_survey} with its default method."
    ), "mixedsurvey_error_outcome")
  }
  coding <- list(link = link, variance = variance)
  if (link == "ordered") {
    coding$values <- if (outcome$type == "binary") 0:1 else seq_along(outcome$levels)
    coding$knots <- seq_len(length(coding$values) - 1)
    coding$cuts <- coding$knots - 1
  }
  coding
}

# A new answer that the fitted panel never held counts as the nearest that it did.
encode_answers <- function(coding, answers) {
  switch(coding$link,
    nominal = match(answers, coding$values) - 1,
    ordered = nearest_index(answers, coding$values) - 1,
    answers
  )
}

# The codes that end each bin but the last. A nominal outcome's bins are its levels, so each of its
# stages ends one, and its utilities need none.
encode_edges <- function(coding, edges) {
  if (coding$link == "nominal") as.double(coding$starts) else encode_answers(coding, edges)
}

decode_answers <- function(coding, codes) {
  if (is.null(coding$values)) codes else coding$values[codes + 1]
}

outcome_record <- function(codings) {
  codings <- do.call(c, lapply(codings, function(own) own[["stages"]] %||% list(own)))
  own <- lapply(seq_along(codings), function(k) {
    coding <- codings[[k]]
    fields <- switch(coding$link,
      nominal = list(levels = length(coding$values)),
      ordered = list(cuts = coding$cuts, knots = coding$knots - 1)
    )
    numbered(fields, k)
  })
  c(
    list(
      links = link_codes[vapply(codings, `[[`, "", "link")],
      outcome_variances = vapply(codings, `[[`, 0, "variance")
    ),
    unlist(own, recursive = FALSE)
  )
}

# Names fields as those of the k-th outcome.
numbered <- function(fields, k) {
  if (length(fields) > 0) stats::setNames(fields, paste0(names(fields), ".", k - 1))
}

# Levels from the rarest to the commonest. Ties are broken by the `content` of their rows, a number
# that owes nothing to labels.
by_frequency <- function(codes, levels, content) {
  totals <- vapply(split(as.double(content), factor(codes, seq_len(levels))), sum, 0)
  order(tabulate(codes, levels), totals)
}
