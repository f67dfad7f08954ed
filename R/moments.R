# The moments of weighted observations, from which every measure is made, and their derivatives.
#
# Of one variable: `mean`. Of two, as shares of all pairs of observations: `excess` (concordant
# less discordant), `untied`, and `untied_1` and `untied_2` (on that variable alone). With centred
# mid-ranks u, the means of their products: `rank_product`, `rank_square_1` and `rank_square_2`.
# The core computes the same moments of the model's tables.

#' Moments in each of `cells` cells
#'
#' Those of pairs are taken within strata, and averaged with the strata's shares of the cell. Means
#' are averaged with the `standard` shares, a matrix [cell, stratum].
#'
#' @param observations A list of `x`, `y` (for pairs), `weight`, `cell` and `stratum`.
#' @return By moment, its `values` in each cell and its `slopes` in each observation's weight. Also
#'   `coverage`: the share of the pairs that join two different observations, or for a mean the
#'   standard share of the strata that were observed.
#' @noRd
sample_moments <- function(observations, cells, names, standard = NULL) {
  key <- observations$cell + cells * (observations$stratum - 1)
  block <- match(key, unique(key))
  within <- list(
    block = block, first = which(!duplicated(block)), cells = cells,
    total = function(x) sum_by(observations$weight * x, block, max(block, 0L))[block]
  )
  within$mass <- within$total(1)
  if (is.null(observations$y)) {
    return(standardised_mean(observations, within, standard[key]))
  }
  by_cell <- function(x) sum_by(observations$weight * x, observations$cell, cells)
  mass <- by_cell(1)
  terms <- pair_terms(observations, within, names)
  values <- lapply(terms, function(term) by_cell(term$value) / mass)
  list(
    values = values,
    slopes = Map(function(term, value) {
      (term$slope - value[observations$cell]) / mass[observations$cell]
    }, terms, values),
    coverage = 1 - by_cell(observations$weight / within$mass) / mass
  )
}

standardised_mean <- function(observations, within, shares) {
  cell <- observations$cell
  first <- within$first
  shares <- shares %||% rep(1, length(cell))
  by_cell <- function(x) sum_by(x[first], cell[first], within$cells)
  # Measuring from one of the stratum's own values gives a constant one slopes of exactly zero.
  origin <- observations$x[first][within$block]
  offset <- within$total(observations$x - origin) / within$mass
  coverage <- by_cell(shares)
  deviation <- observations$x - origin - offset
  list(
    values = list(mean = by_cell(shares * (origin + offset)) / coverage),
    slopes = list(mean = shares * deviation / within$mass / coverage[cell]),
    coverage = coverage
  )
}

# For each moment, every observation's `value`, whose weighted mean in a stratum is the moment, and
# the `slope` in its weight of the stratum's weighted total.
pair_terms <- function(observations, within, names) {
  weight <- observations$weight
  average <- function(x) within$total(x) / within$mass
  of_pairs <- function(partners) {
    share <- partners / within$mass
    list(value = share, slope = 2 * share - average(share))
  }
  sides <- function(x) side_sums(x, within$block)
  delayedAssign("partners", partner_weights(observations$x, observations$y, weight, within$block))
  delayedAssign("first", sides(observations$x))
  delayedAssign("second", sides(observations$y))
  mid_rank <- function(side, values = 1) {
    sums <- side(weight * values)
    (sums$before - sums$after) / (2 * within$mass)
  }
  of_ranks <- function(one, other) {
    u <- mid_rank(one)
    v <- mid_rank(other)
    list(value = u * v, slope = u * v - mid_rank(one, v) - mid_rank(other, u) - 2 * average(u * v))
  }
  lapply(stats::setNames(nm = names), function(name) {
    switch(name,
      excess = of_pairs(partners$concordant - partners$discordant),
      untied = of_pairs(partners$concordant + partners$discordant),
      untied_1 = of_pairs(Reduce(`+`, first(weight))),
      untied_2 = of_pairs(Reduce(`+`, second(weight))),
      rank_product = of_ranks(first, second),
      rank_square_1 = of_ranks(first, first),
      rank_square_2 = of_ranks(second, second)
    )
  })
}

# A function that sums values, for each observation, over those of its block with a smaller `x`
# (`before`) and with a greater (`after`).
side_sums <- function(x, block) {
  sorted <- order(block, x, method = "radix")
  new_block <- run_starts(block[sorted])
  blocks <- run_limits(new_block)
  ties <- run_limits(new_block | run_starts(x[sorted]))
  back <- order(sorted)
  function(values) lapply(flanking_sums(values[sorted], blocks, ties), `[`, back)
}
