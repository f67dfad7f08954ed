# How far the weighted pairs of interviews are from the model's gamma, in each group and time.
#
# The residual is concordant minus discordant pairs, less the model's gamma times the untied pairs.
# Unlike the direct gamma, it has mean zero at the true gamma however thin the cell. The model
# supplies its scale and variance, so that a cell with an empty corner does not look precise.

# Draws per chain, and points, behind that scale and variance.
residual_effort <- list(draws = 8L, points = 1024L)

# The share of the sample correlation between times that is kept; the rest guards against noise.
residual_correlation <- 0.9

# By pair, then group: the places `at` in `grid` that have a residual, its `value` on the atanh
# scale, and its `covariance` under the sampler's weights. `centre` is [pair, time, group].
gamma_residuals <- function(fit, groups, grid, centre, cores) {
  panel <- fit$panel
  expected <- colMeans(dims = 2, population_draws(
    fit, groups, grid, fit$run$seed, cores, "gamma_error",
    draws = spread_evenly(seq_len(kept_draws(fit)), residual_effort$draws),
    points = residual_effort$points
  ))
  cell <- interview_cells(panel, groups, grid)
  weights <- likelihood_weights(panel$weights)
  quantities <- quantity_values(panel, "gamma")
  lapply(seq_len(quantities$count), function(pair) {
    values <- quantities$get(pair)
    used <- which(!is.na(cell) & stats::complete.cases(values))
    model <- list(
      gamma = c(centre[pair, , ]), untied = c(expected[2 * pair - 1, , ]),
      variance = exp(c(expected[2 * pair, , ]))
    )
    cells <- cell_residuals(
      values[used, , drop = FALSE], weights[panel$person[used]], cell[used], model
    )
    influence <- person_influence(panel, panel$person[used], cell[used], cells$score)
    lapply(seq_len(nrow(groups$labels)), function(group) {
      own <- (group - 1L) * length(grid) + seq_along(grid)
      at <- which(cells$usable[own])
      sd <- sqrt(cells$variance[own[at]])
      correlation <- influence_correlation(influence_matrix(panel, influence, own[at]))
      list(at = at, value = cells$value[own[at]], covariance = correlation * outer(sd, sd))
    })
  })
}

cell_residuals <- function(values, weights, cell, model) {
  total <- function(x) sum_by(x, cell, length(model$gamma))
  partners <- partner_weights(values[, 1], values[, 2], weights, cell)
  score <- weights * (
    partners$concordant - partners$discordant -
      model$gamma[cell] * (partners$concordant + partners$discordant)
  )
  pairs <- total(weights)^2 - total(weights^2)
  value <- total(score) / (pairs * model$untied * (1 - model$gamma^2))
  variance <- model$variance * total(working_weights(weights)) / pairs
  usable <- total(rep(1, length(cell))) >= 5 & is.finite(value) & is.finite(variance) & variance > 0
  centred <- score - weights * (total(score) / total(weights))[cell]
  list(value = value, variance = variance, usable = usable, score = centred)
}

# The correlation between cells that comes of their sharing people.
influence_correlation <- function(influence) {
  products <- crossprod(influence[rowSums(influence != 0) > 0, , drop = FALSE])
  sd <- sqrt(diag(products))
  correlation <- ifelse(outer(sd, sd) > 0, residual_correlation * products / outer(sd, sd), 0)
  diag(correlation) <- 1
  correlation
}
