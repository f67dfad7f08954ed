# How an observation enters a cell. A pair of answers enters as it is, and anything else as a value
# whose weighted mean is the estimate.

#' A function of a quantity's index that gives its observations
#'
#' @param weighting From response_weighting().
#' @return Each call gives the values `x`, and for a pair `y` and the `moments`; whether each
#'   observation is `used`, and its `weight`; the `adjustments` behind those; and the `scale`.
#' @noRd
answer_values <- function(panel, question, cells, weighting) {
  is_pair <- length(question$variables) == 2
  standard <- if (!is_pair && ncol(question$strata) > 0) standard_shares(panel, question, weighting)
  function(k) {
    values <- quantity_values(panel, question, k, cells)
    used <- Reduce(`&`, lapply(values, Negate(is.na)))
    needs <- observation_needs(question, cells, quantity_sources(panel, question, k))
    variable <- lapply(question$variables[[1]], `[`, k)
    averaged <- if (!is_pair) names(panel$outcomes)[stats::na.omit(variable$outcome)]
    own <- c(values, weighting(needs, averaged), list(used = used, scale = question$scale[k]))
    own$weight <- own$weight * used
    if (is_pair) {
      return(c(own, list(moments = question$moments)))
    }
    own$table <- own["x"]
    if (!is.null(standard)) own <- standard_weights(own, question, cells, standard)
    if (!is.null(variable$prob)) own <- quantile_values(own, cells, variable$prob)
    if (!is.null(standard)) own$x <- standard_values(own, question, cells)
    own
  }
}

quantity_values <- function(panel, question, k, cells) {
  values <- lapply(quantity_sides(question, k, cells), function(side) {
    as.double(variable_values(panel, side$variable, side$interviews))
  })
  stats::setNames(values, c("x", "y")[seq_along(values)])
}

# The interviews, or pairs of them, behind each row of a result.
question_counts <- function(panel, question) {
  cells <- new_cells(panel, question, windows = TRUE)
  counts <- lapply(seq_len(quantity_count(question)), function(k) {
    values <- quantity_values(panel, question, k, cells)
    range_totals(cells$ranges, Reduce(`&`, lapply(values, Negate(is.na))))
  })
  c(do.call(rbind, counts))
}

# The strata's shares of the whole population at each time of the grid: [time, stratum].
standard_shares <- function(panel, question, weighting) {
  sample <- lapply(question$sample, `[`, which(!is.na(question$sample$stratum)))
  sources <- list(then = source_columns(question$define, names(question$strata)))
  weight <- weighting(observation_needs(question, sample, sources))$weight
  times <- length(question$grid)
  key <- nearest_index(panel$time[sample$now], question$grid) + times * (sample$stratum - 1L)
  proportions(matrix(sum_by(weight, key, times * nrow(question$strata)), times), 1)
}

# Direct standardisation: in each group and at each time, the strata get their `standard` shares.
standard_weights <- function(own, question, cells, standard) {
  at <- nearest_index(cells$time, question$grid)
  cell <- at + nrow(standard) * (cells$group - 1L)
  block <- first_alike(cell, cells$stratum)
  total <- function(x, index) sum_by(x, index, max(index, 0))[index]
  share <- standard[cbind(at, cells$stratum)] * own$weight / total(own$weight, block)
  share[own$weight == 0] <- 0
  own$weight <- ifelse(share > 0, share / total(share, cell) * total(own$weight, cell), 0)
  key <- cells$group + cells$groups * (cells$stratum - 1L)
  held <- matrix(tabulate(key[own$used], cells$groups * ncol(standard)) > 0, cells$groups)
  c(own, list(standard = standard, thin_groups = rowSums(held) < sum(colSums(held) > 0)))
}

# Taking each stratum's usual departure from its values leaves the standardised mean as it is, and
# takes the differences between strata out of its variance.
standard_values <- function(own, question, cells) {
  key <- cells$group + cells$groups * (cells$stratum - 1L)
  total <- function(x) matrix(sum_by(x, key, cells$groups * ncol(own$standard)), cells$groups)
  at <- nearest_index(cells$time, question$grid)
  cell <- first_alike(at, cells$group)
  x <- replace(own$x, !own$used, 0)
  level <- (sum_by(own$weight * x, cell, length(x)) / sum_by(own$weight, cell, length(x)))[cell]
  held <- total(own$weight) > 0
  departure <- total(ifelse(own$weight > 0, own$weight * (x - level), 0)) / total(own$weight)
  departure[!held] <- 0
  usual <- tcrossprod(departure, own$standard) / tcrossprod(1 * held, own$standard)
  own$x - departure[key] + usual[cbind(cells$group, at)]
}

#' A quantile's pseudo-values: the quantile of nearby times, plus each observation's influence on it
#'
#' The influence has Woodruff's (1952) estimate of the density. Answers that are tied with the
#' quantile count as partly below it.
#'
#' @param tail Cells are joined until this many observations lie on the quantile's thinner side.
#' @noRd
quantile_values <- function(own, cells, prob, tail = 25) {
  rows <- which(own$weight > 0)
  cell <- pmax(cell_numbers(cells)[rows], 1L)
  count <- tabulate(cell, length(cells$ranges$end))
  group <- rep(seq_len(cells$groups), each = length(cells$times))
  block <- dense_rank(merged_runs(count, group, tail / min(prob, 1 - prob))[cell])
  x <- own$x[rows]
  total <- function(values) sum_by(values, block, max(block, 0))
  share <- own$weight[rows] / total(own$weight[rows])[block]
  sorted <- order(block, x, method = "radix")
  reached <- cumsum(share[sorted])
  at <- function(p) {
    p <- seq_along(p) - 1 + pmin(pmax(p - 1e-9, 1e-7), 1 - 1e-7)
    x[sorted][findInterval(p, reached) + 1L]
  }
  margin <- 1.96 * sqrt(prob * (1 - prob) * total(share^2))
  ends <- list(pmax(prob - margin, 0), pmin(prob + margin, 1))
  sparsity <- (at(ends[[2]]) - at(ends[[1]])) / (ends[[2]] - ends[[1]])
  quantile <- at(prob + 0 * margin)[block]
  tied <- (prob - total(share * (x < quantile))) / total(share * (x == quantile))
  below <- (x < quantile) + tied[block] * (x == quantile)
  own$x[rows] <- quantile + sparsity[block] * (prob - below)
  own
}
