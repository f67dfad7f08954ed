# The sample's estimate of one quantity in each cell, and each observation's influence on it.
#
# An estimate is a numerator over a denominator. The numerator less the true value times the
# denominator has mean zero however thin the cell, as in Mantel and Haenszel's odds ratio, so cells
# that are weighed by their denominators can be pooled without bias.

#' One quantity's cells, as weigh_cells() takes them
#'
#' @param standard From standard_shares().
#' @return For each cell, the `numerator`, the `denominator`, the `mass` of weight behind them and
#'   the `offset` of their time. For each of the `observations`, the `slopes` of the first two in
#'   its weight. Also the `link`, its `unit`, and each group's `overall` table.
#' @noRd
cell_estimates <- function(panel, question, k, observations, standard) {
  measure <- measure_of(question$measure)
  link <- scale_link(question$scale[k])
  count <- cell_count(question)
  group <- (observations$cell - 1L) %/% length(question$times) + 1L
  overall <- overall_tables(measure, link, observations, group, nrow(question$groups))
  blocks <- stratum_blocks(question, observations, standard)
  by_cell <- function(x) sum_by(x, blocks$cell, count)
  moments <- sample_moments(
    c(observations[intersect(c("x", "y", "weight"), names(observations))],
      list(cell = blocks$index, stratum = 1)),
    length(blocks$cell), question$moments
  )
  values <- lapply(moments$values, `-`, blocks$excess)
  mass <- replace(1 / by_cell(blocks$share^2 / blocks$mass), by_cell(1 + 0 * blocks$cell) == 0, 0)
  nearby <- nearby_moments(question, lapply(values, function(x) by_cell(blocks$share * x)), mass,
    overall
  )
  # The last term restores the variance that centring on a thin cell's own value takes away.
  spread <- sqrt(length(question$variables)) / blocks$mass
  parts <- lapply(measure[c("numerator", "denominator")], function(part) {
    gradient <- lapply(part_gradient(part, nearby), `[`, blocks$cell)
    value <- Reduce(`+`, Map(`*`, gradient, values)) + if (is.numeric(part)) part else 0
    slope <- Reduce(`+`, Map(`*`, lapply(gradient, `[`, blocks$index), moments$slopes))
    list(
      value = by_cell(blocks$share * value),
      slope = blocks$share[blocks$index] * (slope + (spread * value)[blocks$index])
    )
  })
  list(
    numerator = parts$numerator$value, denominator = parts$denominator$value, mass = mass,
    offset = time_offsets(panel, question$times, observations, count),
    observations = observations, slopes = lapply(parts, `[[`, "slope"), link = link,
    unit = link_unit(link, observations$x), overall = overall
  )
}

# A part of a measure is homogeneous in the moments, so it is the sum of its slopes times them.
part_gradient <- function(part, moments) {
  lapply(stats::setNames(nm = names(moments)), function(name) {
    slope <- eval(stats::D(part, name), moments, baseenv()) + 0 * moments[[1]]
    replace(slope, !is.finite(slope), 0)
  })
}

# The moments of the times near each cell. A square root of a thin cell's own would be biased.
nearby_moments <- function(question, values, mass, overall) {
  mass <- matrix(mass, length(question$times))
  windows <- pooling_windows(mass, overall$support)
  lapply(values, function(value) c(pooled(windows, mass * value) / pooled(windows, mass)))
}

# The strata within cells that hold somebody: each observation's `index` among them, and their
# `cell`, `mass` and `share` of the cell. A standardised mean takes off each stratum's usual
# `excess` over its group, so that a stratum that is absent at one time does not shift that cell.
stratum_blocks <- function(question, observations, standard) {
  count <- cell_count(question)
  key <- observations$cell + count * (observations$stratum - 1)
  first <- !duplicated(key)
  index <- match(key, key[first])
  cell <- observations$cell[first]
  mass <- sum_by(observations$weight, index, length(cell))
  is_standardised <- is.null(observations$y) && ncol(standard) > 1
  share <- if (is_standardised) standard[key[first]] else mass
  excess <- if (is_standardised) stratum_excess(question, observations, standard)[key[first]] else 0
  list(
    index = index, cell = cell, mass = mass, share = share / sum_by(share, cell, count)[cell],
    excess = excess
  )
}

# A matrix [cell, stratum]: the stratum's mean in the cell's group at all times, less the
# standardised mean of those.
stratum_excess <- function(question, observations, standard) {
  groups <- nrow(question$groups)
  group <- rep(seq_len(groups), each = length(question$times))
  key <- group[observations$cell] + groups * (observations$stratum - 1L)
  total <- function(x) matrix(sum_by(observations$weight * x, key, groups * ncol(standard)), groups)
  means <- (total(observations$x) / total(1))[group, , drop = FALSE]
  means - rowSums(standard * means, na.rm = TRUE) / rowSums(standard * !is.na(means))
}

# Each group's table over all times, with half a person added in every corner as Haldane did: its
# `ratio`, its `dispersion` (see weigh_cells()), and the people who are the `support` of that. It is
# all that a group with an empty corner can say of its variance.
overall_tables <- function(measure, link, observations, group, groups) {
  values <- observations[intersect(c("x", "y"), names(observations))]
  corners <- expand.grid(c(lapply(values, extreme_values), list(cell = seq_len(groups))))
  typical <- sum_by(observations$weight, group, groups) / tabulate(group, groups)
  typical[is.na(typical)] <- 1
  people <- rep(c(1, 0.5), c(length(group), nrow(corners)))
  weight <- c(observations$weight, typical[corners$cell])
  table <- c(Map(c, c(values, list(cell = group)), corners), list(weight = people * weight))
  moments <- sample_moments(c(table, stratum = 1), groups, measure$moments)
  parts <- measure_parts(measure, moments$values)
  ratio <- parts$numerator / parts$denominator
  squares <- (weight * measure_scores(measure, moments, table$cell, ratio))^2
  total <- function(x) sum_by(people * x, table$cell, groups)
  list(
    ratio = ratio, support = total(squares)^2 / total(squares^2),
    dispersion = total(squares) * total(weight) / (parts$denominator * link$slope(ratio))
  )
}

# Of an answer that everyone gives alike, the other values that it could take.
extreme_values <- function(x) {
  range(x, if (all(x == x[1])) 0:1)
}

# The link's own unit, or for an unbounded mean the linked size of one SD of the answers.
link_unit <- function(link, x) {
  unit <- if (is.na(link$unit)) stats::sd(x) / link$slope(mean(x)) else link$unit
  if (is.finite(unit) && unit > 0) unit else 1
}
