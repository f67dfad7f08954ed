# Whether the model fits a question as a whole, which sets the prior of every discrepancy.
#
# One quantity says little about the size of its own discrepancy; many together say much. They are
# the same whichever pairs and times are asked for, so that a row does not depend on those.

misfit_rules <- list(
  # The chance of each SD of `discrepancy_prior$smooth`, where the model fits and where it does not.
  # A mean always has some discrepancy: it is so precise that a little smoothing is a large bias.
  association = list(
    fitting = c(0.95, 0.01, 0.01, 0.015, 0.01, 0.004, 0.001),
    misfitting = c(0, 0, 0, 0.75, 0.2, 0.04, 0.01)
  ),
  mean = list(
    fitting = c(0, 0.92, 0.04, 0.025, 0.01, 0.004, 0.001),
    misfitting = c(0, 0, 0.55, 0.33, 0.08, 0.03, 0.01)
  ),
  # The two priors whose evidence decides between those. The alternative is mild, because to
  # overlook misfit costs more than to allow for it needlessly.
  null = c(0.95, 0.01, 0.01, 0.015, 0.01, 0.004, 0.001),
  alternative = c(0, 0.5, 0.4, 0.07, 0.02, 0.008, 0.002),
  # Real surveys seldom fit.
  prior_odds = 4,
  # The most quantities and draws that the test uses.
  quantities = 20L, draws = 240L
)

# The prior chances of the discrepancy's candidates, for any quantity of a question.
discrepancy_chances <- function(fit, question, response, cores) {
  chance <- misfit_chance(fit, question, response, cores)
  prior <- misfit_rules[[if (length(question$variables) == 2) "association" else "mean"]]
  candidate_chances((1 - chance) * prior$fitting + chance * prior$misfitting)
}

# The posterior chance that the model misfits the question's measure among its people.
misfit_chance <- function(fit, question, response, cores) {
  question <- at_times(question, question$grid)
  question <- with_quantities(fit$panel, question, most = misfit_rules$quantities)
  each <- max(misfit_rules$draws %/% length(fit$chains), 2)
  draws <- spread_evenly(seq_len(kept_draws(fit)), each)
  model <- model_draws(fit, question, fit$run$seed, cores, draws = draws)
  context <- correction_context(fit, question, response, cores)
  priors <- lapply(misfit_rules[c("null", "alternative")], candidate_chances)
  ratios <- vapply(seq_len(quantity_count(question)), function(k) {
    compared <- with_seed(fit$run$seed, compare_quantity(context, k, model))
    posterior <- discrepancy_posterior(context$blocks, compared$errors, compared$cells$unit)
    likelihood <- posterior$update(compared$cells$residual(0), priors$null)$likelihood
    log(sum(priors$alternative * likelihood) / sum(priors$null * likelihood))
  }, 0)
  stats::plogis(log(misfit_rules$prior_odds) + sum(ratios))
}
