# What the survey says about one quantity in each cell: its residual, and that residual's precision.
#
# The residual is the sample's numerator less the model's ratio times the sample's denominator.
# Unlike the direct estimate, that has mean zero at the truth however thin the cell. The model
# supplies its scale and variance, so that a cell with an empty corner does not look precise.

residual_rules <- list(
  # A cell needs this many observations, and a standardised mean this share of its strata.
  least_count = 5L, least_coverage = 0.95,
  # The model's variance counts for this many people against a smaller one in the sample, and for
  # this many against a larger.
  against_smaller = 50, against_larger = 5,
  # A cell's variance is at least its own empirical one over this, so an outlier is not misfit.
  outlier_ratio = 2,
  # Linearising can carry a residual at most this many standard errors past the direct estimate.
  overshoot = 3,
  # With this standard error, in units of the discrepancy, a cell gets half of a step that would
  # lengthen its residual. An empty corner is no better evidence for being linearised again.
  half_step = 0.1
)

#' @param model For each cell: the linked `centre`, and the mean `denominator`.
#' @return Which cells are `live`; `residual(shift)`, the linked residuals, linearised at the
#'   model's centre plus `shift`; their variances (see cell_variances()); the `observations` with
#'   their `score`, the people's `influence`, and its `support`; and the `unit` of discrepancy.
#' @noRd
observed_cells <- function(context, k, model) {
  question <- context$question
  measure <- context$measure
  link <- scale_link(question$scale[k])
  count <- cell_count(question)
  observations <- context$observe(k)
  cell <- observations$cell
  moments <- sample_moments(observations, count, question$moments, context$standard)
  parts <- measure_parts(measure, moments$values)
  denominator <- model$denominator * if (is.null(observations$y)) 1 else moments$coverage
  offsets <- time_offsets(context$panel, question$times, observations, count)
  centre <- model$centre + time_drift(question$times, model$centre, offsets)
  one <- observation_variance(context, k, link)
  live <- tabulate(cell, count) >= residual_rules$least_count &
    (!is.null(observations$y) | moments$coverage >= residual_rules$least_coverage) &
    is.na(rep(question$undefined[k, ], each = length(question$times))) &
    is.finite(centre + one + parts$denominator + 1 / denominator) & one > 0
  ratio <- link$from(centre)
  score <- measure_scores(measure, moments, cell, ratio) / (denominator * link$slope(ratio))[cell]
  score[!live[cell]] <- 0
  influence <- person_influence(context$panel, observations, score, count)
  cells <- list(
    live = live, observations = observations, score = score, influence = influence,
    support = influence_support(influence), unit = discrepancy_unit(link, observations)
  )
  cells <- c(cells, cell_variances(context, cells, one / moments$coverage))
  direct <- link$to(measure_ratio(parts))
  about <- function(shift) {
    ratio <- link$from(centre + shift)
    residual <- (parts$numerator - ratio * parts$denominator) / (denominator * link$slope(ratio))
    most <- abs(direct - centre - shift) + residual_rules$overshoot * sqrt(cells$total)
    replace(sign(residual) * pmin(abs(residual), most, na.rm = TRUE), !live | is.na(residual), 0)
  }
  first <- about(0)
  precise <- ifelse(live, 1 / (1 + cells$total / (cells$unit * residual_rules$half_step)^2), 0)
  cells$residual <- function(shift) {
    step <- shift + about(shift) - first
    first + step * ifelse(step * shift > 0, precise, 1)
  }
  cells
}

# The variance of one observation's influence on the linked measure, in the model's own tables.
observation_variance <- function(context, k, link) {
  table <- context$tables[[k]]
  count <- cell_count(context$question)
  moments <- sample_moments(table, count, context$question$moments, context$standard)
  parts <- measure_parts(context$measure, moments$values)
  ratio <- measure_ratio(parts)
  score <- measure_scores(context$measure, moments, table$cell, ratio)
  total <- function(x) sum_by(table$weight * x, table$cell, count)
  total(1) * total(score^2) / (parts$denominator * link$slope(ratio))^2
}

# A residual's variance among independent people: in `total`; with the people's weights alone
# (`sampled`), the rest being the noise of response and wave weights; and as the sampler takes it
# to be (`working`). Each group's level is checked against the sample's.
cell_variances <- function(context, cells, one) {
  observations <- cells$observations
  times <- length(context$question$times)
  by_cell <- function(x) sum_by(x, observations$cell, length(one))
  by_group <- function(x) rep(colSums(matrix(ifelse(cells$live, x, 0), times)), each = times)
  v <- likelihood_weights(context$panel$weights)[observations$person]
  total <- one * by_cell(observations$weight^2) / by_cell(observations$weight)^2
  empirical <- Matrix::colSums(cells$influence^2)
  level <- by_group(empirical / total^2) / by_group(1 / total)
  support <- by_group(cells$support)
  doubt <- ifelse(level < 1, residual_rules$against_smaller, residual_rules$against_larger)
  level <- (support * level + doubt) / (support + doubt)
  list(
    total = pmax(level * total, empirical / residual_rules$outlier_ratio),
    sampled = level * pmin(one * by_cell(v^2) / by_cell(v)^2, total),
    working = level * one * by_cell(working_weights(v)) / by_cell(v)^2
  )
}

# A person's likelihood weight v tempers shared parameters but not their own effects, which puts
# the variance that the sampler acts on between the curvature of the weighted likelihood (v) and
# the variance of its score (v squared).
working_weights <- function(v) {
  (v + v^2) / 2
}

# The link's own unit, or for an unbounded mean the linked size of one SD of the answers.
discrepancy_unit <- function(link, observations) {
  if (!is.na(link$unit)) {
    return(link$unit)
  }
  unit <- stats::sd(observations$x) / link$slope(mean(observations$x))
  if (is.finite(unit)) unit else 0
}
