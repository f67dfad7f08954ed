# The correction: one stage for misfit, nonresponse and the design's variance, for every measure.
#
# On the link scale, the truth is the model's value plus a discrepancy. The residuals, direct
# estimate less model, measure the discrepancy with an error whose covariance follows from the
# design and from what the model has already taken from the same interviews. Each quantity is
# corrected by itself, on the default times, so its rows do not depend on what else was asked.
# vignette("model") has the derivation.

correction_effort <- list(
  # Draws of each chain whose tables give the variance of one observation.
  table_draws = 6L,
  # Groups are taken a few at a time, since the cost grows with the cube of the cells.
  most_groups = 8L, most_cells = 96L,
  # Gauss-Newton steps, each of which linearises the residuals about the corrected value.
  steps = 3L
)

#' The model's draws, corrected
#'
#' @param model From model_draws(), at the question's times and those of its grid.
#' @param response From response_weights(), or NULL.
#' @param calibrate Whether the model may misfit. If not, only the spread of the draws changes.
#' @return The measure's ratio: an array [draw, quantity, time, group] at the question's times.
#' @noRd
corrected_draws <- function(fit, question, model, response, calibrate, cores) {
  measure <- measure_of(question$measure)
  context <- correction_context(fit, question, response, cores)
  prior <- if (calibrate) discrepancy_chances(fit, question, response, cores)
  to_times <- diag(nrow(question$groups)) %x% interpolation_weights(question$grid, question$times)
  own <- model_at(model, question$times)
  known <- model_at(model, question$grid)
  ratio <- own$ratio
  centre <- own$centre
  links <- lapply(question$scale, scale_link)
  for (k in cli::cli_progress_along(links, "Correcting")) {
    seed <- quantity_seed(fit$run$seed, question, k)
    change <- with_seed(seed, correct_quantity(context, k, known, prior))
    if (!identical(question$times, question$grid)) change <- lapply(change, `%*%`, to_times)
    ratio[, k, , ] <- c(links[[k]]$to(ratio[, k, , ])) + c(change$spread)
    centre[k, , ] <- c(links[[k]]$to(centre[k, , ])) + c(change$shift)
  }
  if (calibrate) centre <- restore_totals(question, centre)
  for (k in seq_along(links)) {
    linked <- matrix(ratio[, k, , ], nrow(ratio))
    ratio[, k, , ] <- centred_draws(linked, c(centre[k, , ]), links[[k]], on_link = measure$log)
  }
  ratio
}

# What the correction of every quantity shares.
correction_context <- function(fit, question, response, cores) {
  panel <- fit$panel
  question <- at_times(question, question$grid)
  draws <- spread_evenly(seq_len(kept_draws(fit)), correction_effort$table_draws)
  list(
    panel = panel, question = question, measure = measure_of(question$measure),
    df = group_df(panel, question), observe = question_sample(panel, question, response),
    standard = standard_shares(panel, question, response),
    tables = model_tables(fit, question, fit$run$seed, cores, draws),
    chains = length(fit$chains), blocks = group_blocks(question)
  )
}

# For one quantity on the grid, what to add on the link scale: the `shift` of each cell's estimate,
# and the `spread` of each draw about it. Without a `prior` there is no discrepancy.
correct_quantity <- function(context, k, model, prior) {
  compared <- compare_quantity(context, k, model)
  spread <- do.call(cbind, lapply(compared$errors, `[[`, "widening"))
  found <- list(shift = numeric(ncol(spread)))
  if (is.null(prior)) {
    return(c(found, list(spread = spread)))
  }
  posterior <- discrepancy_posterior(context$blocks, compared$errors, compared$cells$unit)
  for (step in seq_len(correction_effort$steps)) {
    found <- posterior$update(compared$cells$residual(found$shift), prior)
  }
  list(shift = found$shift, spread = spread + posterior$draw(found))
}

# A quantity's observed `cells`, and for each block the `errors` of the model and the residuals.
compare_quantity <- function(context, k, model) {
  link <- scale_link(context$question$scale[k])
  draws <- matrix(link$to(model$ratio[, k, , ]), nrow(model$ratio))
  chain <- rep(seq_len(context$chains), each = nrow(draws) / context$chains)
  cells <- observed_cells(context, k, list(
    centre = link$to(c(model$centre[k, , ])), denominator = c(model$denominator[k, , ])
  ))
  list(cells = cells, errors = lapply(context$blocks, function(block) {
    sampling <- sampling_errors(context, cells, block$cells)
    model_errors(draws[, block$cells, drop = FALSE], chain, sampling)
  }))
}

# Runs of groups, each with its `cells` and the `shapes` that a discrepancy can have over them.
group_blocks <- function(question) {
  times <- length(question$times)
  groups <- seq_len(nrow(question$groups))
  most <- max(min(correction_effort$most_groups, correction_effort$most_cells %/% times), 1L)
  runs <- ceiling(length(groups) / most)
  lapply(unname(split(groups, ceiling(groups * runs / length(groups)))), function(own) {
    list(
      cells = seq_len(times * length(own)) + times * (own[1] - 1L),
      shapes = discrepancy_shapes(question$times, length(own))
    )
  })
}

# Like the parameters, a quantity's discrepancies are drawn once for the fit.
quantity_seed <- function(seed, question, k) {
  for (side in question$variables) {
    for (part in c(side$outcome[k], max(side$level[k], 0, na.rm = TRUE))) {
      seed <- (as.double(seed) * 48271 + part) %% .Machine$integer.max
    }
  }
  seed
}

# A column per time: its weights on `grid`, by a natural spline that is flat beyond the ends.
interpolation_weights <- function(grid, times) {
  if (length(grid) == 1) {
    return(matrix(1, 1, length(times)))
  }
  inside <- pmin(pmax(times, min(grid)), max(grid))
  t(matrix(apply(diag(length(grid)), 2, function(unit) {
    stats::spline(grid, unit, method = "natural", xout = inside)$y
  }), length(times)))
}

# An outcome's levels are corrected one by one. Moving their logits together, [quantity, time,
# group], makes the shares sum to one again.
restore_totals <- function(question, logits) {
  if (length(question$variables) > 1) {
    return(logits)
  }
  variables <- question$variables[[1]]
  for (levels in split(seq_len(nrow(variables)), variables$outcome * (variables$level > 0))) {
    own <- matrix(logits[levels, , ], length(levels))
    logits[levels, , ] <- shifted_to_mean(own, 1 / length(levels), scale_link("logit"))
  }
  logits
}

# Linked draws, a column for each row, as ratios whose mean is exactly the linked `centre`. So an
# estimate owes nothing to the noise of the discrepancies' draws.
centred_draws <- function(linked, centre, link, on_link) {
  linked <- linked + rep(centre - colMeans(linked, na.rm = TRUE), each = nrow(linked))
  link$from(if (on_link) linked else shifted_to_mean(linked, link$from(centre), link))
}

# Adds to each column the constant that gives it the mean `target` once unlinked: Newton's method.
shifted_to_mean <- function(linked, target, link) {
  for (iteration in 1:30) {
    values <- link$from(linked)
    step <- (target - colMeans(values, na.rm = TRUE)) / colMeans(link$slope(values), na.rm = TRUE)
    step[!is.finite(step)] <- 0
    linked <- linked + rep(pmin(pmax(step, -1), 1), each = nrow(linked))
    if (max(abs(step)) < 1e-6) break
  }
  linked
}
