# From a question to its result: the one path of associations(), marginals() and regressions().

# A prior mean takes about this many of the model's draws. Their Monte Carlo error is then about a
# tenth of the model's own posterior SD.
guiding_draws <- 300L

#' The checked arguments that say how a question is to be answered
#'
#' @param designed Whether the answer uses the survey's design.
#' @noRd
result_request <- function(fit, level, seed, cores, calibrate, nonresponse, band,
                           designed = uses_design(fit)) {
  request <- list(
    level = check_level(level), seed = resolve_seed(seed %||% fit$run$seed),
    cores = resolve_cores(cores), band = check_band(band), designed = designed,
    calibrate = check_flag(calibrate, "calibrate") && designed,
    nonresponse = check_nonresponse(nonresponse)
  )
  if (!request$calibrate) check_has_model(fit, "{.code calibrate = FALSE}")
  if (!request$calibrate && request$nonresponse == "ignore") {
    warn_input(c(
      "{.code nonresponse = \"ignore\"} has no effect: a model alone describes everyone, whether or
       not they answered.",
      i = "For those who answered, use {.code method = \"extended\"} and {.code calibrate = TRUE}."
    ), "mixedsurvey_warning_nonresponse")
    request$nonresponse <- "adjust"
  }
  nonresponse <- if (designed) request$nonresponse else "ignore"
  c(request, list(weighting = response_weighting(fit$panel, nonresponse, request$cores)))
}

uses_design <- function(fit) {
  fit$method %in% c("extended", "smooth")
}

check_nonresponse <- function(nonresponse) {
  check_choice(nonresponse, "nonresponse", c("adjust", "ignore"))
}

check_result_size <- function(question, quantities = quantity_count(question)) {
  times <- as.double(length(question$times)) + length(question$grid)
  check_request_size((quantities + 4) * times * nrow(question$groups) * draw_count, "draws")
}

#' @param cells,values The observations, and a function that gives each quantity's.
#' @param people The cells of the population, which a regression's own may not cover.
#' @param about What the caller knows of the result besides.
#' @noRd
answer_question <- function(fit, question, request, cells = new_cells(fit$panel, question),
                            values = answer_values(fit$panel, question, cells, request$weighting),
                            people = cells, about = list()) {
  panel <- fit$panel
  if (request$designed) check_result_size(question)
  if (!request$calibrate && length(question$breaks) > 0) {
    abort_input(c(
      "{.arg breaks} frees the smoother's curves, and a model alone has no steps.",
      i = "Use {.code method = \"extended\"} or {.code \"smooth\"}, with {.code calibrate = TRUE}."
    ), "mixedsurvey_error_argument")
  }
  model <- guiding_model(fit, question, request)
  curves <- quantity_curves(panel, question, cells, values, request, model$prior)
  if (request$calibrate) curves <- with_whole_shares(question, curves)
  kept <- which(question$reported %||% rep(TRUE, length(curves)))
  question <- at_quantities(question, kept)
  curves <- curves[kept]

  measure <- measure_of(question$measure)
  own <- model$asked[, kept, , , drop = FALSE]
  undefined <- unanswerable_rows(panel, question, curves, own, request$calibrate)
  reported <- if (request$calibrate) {
    smoothed_draws(measure, curves, length(fit$chains), !is.na(undefined))
  } else {
    row_draws(question, widened_ratios(panel, question, curves, own), length(fit$chains))
  }
  direct <- by_quantity(curves, "direct")
  df <- if (request$designed) group_df(panel, question) else rep(Inf, cells$groups)
  draws <- list(
    keys = question_keys(panel, question), values = reported, normal = request$calibrate,
    own = if (!is.null(own)) row_draws(question, own, length(fit$chains)), run = model$run,
    advice = model$advice, undefined = undefined, n = by_quantity(curves, "n"),
    scale = rep_len(replace(question$scale, measure$log, "identity"), length(undefined)),
    df = row_df(question, df), thin = by_quantity(curves, "thin"),
    direct = if (!is.null(direct)) reported_ratio(measure, direct),
    record = sample_record(panel, question, curves, people, request$weighting)
  )
  about <- utils::modifyList(c(
    about_question(panel, question), about_population(panel, question),
    request[c("level", "band", "calibrate", "nonresponse", "designed")],
    list(method = if (is.null(own)) "smooth" else fit$method, fit = panel$errors$id)
  ), about)
  kind <- if (length(question$variables) == 2) "associations" else "marginals"
  if (!is.null(about$formula)) kind <- "regressions"
  new_result(draws, about, paste0("mixedsurvey_", kind))
}

#' What a result takes from the model
#'
#' @return The ratios [draw, quantity, time, group] at the `asked` times, and as the smoother's
#'   `prior`; their `run`; and any `advice` for when they have not converged.
#' @noRd
guiding_model <- function(fit, question, request) {
  of_tables <- is.null(question$formula) && is.null(question$variables[[1]][["prob"]])
  if (!has_model(fit) || !of_tables) {
    return(list(run = list(warmup = 0L, thin = 1L)))
  }
  kept <- kept_draws(fit)
  knots <- if (request$calibrate) model_knots(question)
  step <- max(min(round(length(fit$chains) * kept / guiding_draws), kept %/% 10), 1)
  if (!request$calibrate) step <- 1
  times <- observed_values(c(question$times, knots))
  model <- model_draws(fit, at_times(question, times), request$seed, request$cores,
    draws = step * seq_len(kept %/% step)
  )
  list(
    prior = if (request$calibrate) model_at(model, knots)$ratio,
    asked = model_at(model, question$times)$ratio,
    run = list(warmup = fit$run$warmup, thin = step * fit$run$thin),
    advice = if (step == 1 || !has_converged(fit)) more_sweeps_advice(fit)
  )
}

# An outcome's levels are smoothed one by one, and then scaled so that each draw's sum to one.
with_whole_shares <- function(question, curves) {
  variables <- question$variables[[1]]
  if (length(question$variables) == 2 || is.null(variables$level)) {
    return(curves)
  }
  for (levels in split(seq_along(curves), variables$outcome * (variables$level > 0))) {
    total <- Reduce(`+`, lapply(curves[levels], `[[`, "draws"))
    for (k in levels) curves[[k]]$draws <- curves[[k]]$draws / total
  }
  curves
}

# An array [draw, chain, row] on the summary scale. The draws are independent, and are dealt into
# about as many chains as the fit has, for the sake of coda's tools.
smoothed_draws <- function(measure, curves, chains, undefined) {
  values <- array(NA_real_, c(draw_count, length(curves), length(curves[[1]]$n)))
  for (k in seq_along(curves)) values[, k, ] <- to_summary_scale(measure, curves[[k]]$draws)
  chains <- 2^floor(log2(min(max(chains, 1), 64)))
  dim(values) <- c(draw_count / chains, chains, length(undefined))
  values[, , undefined] <- NA_real_
  values
}

# Why each row has no estimate, or NA. One needs the sample's cells or the `model`'s ratios.
unanswerable_rows <- function(panel, question, curves, model, smoothed) {
  reasons <- undefined_rows(panel, question)
  modelled <- if (is.null(model)) FALSE else modelled_quantities(question)
  if (!smoothed) {
    unknown <- "the model knows a defined variable only as some answers of one outcome"
    return(replace(reasons, is.na(reasons) & !rep_len(modelled, length(reasons)), unknown))
  }
  groups <- nrow(question$groups)
  silent <- do.call(rbind, lapply(curves, function(own) {
    colSums(matrix(own$record$size %||% 1, length(question$grid), groups)) == 0
  }))
  if (!any(silent & !modelled)) {
    return(reasons)
  }
  cause <- by_time(question, unobserved_times(panel, question))
  cause[is.na(cause)] <- "too few people in the group answered at any one time"
  ifelse(is.na(reasons) & by_row(question, silent & !modelled), cause, reasons)
}

# The model's own draws [draw, quantity, time, group], spread about their means as the design asks.
# The sampler takes people to be independent, and its likelihood weights temper the shared
# parameters only, so it acts on a variance halfway between the unweighted and the weighted one.
widened_ratios <- function(panel, question, curves, ratio) {
  kish <- mean(panel$weights^2) / mean(panel$weights)^2
  for (k in which(lengths(lapply(curves, `[[`, "design_effect")) > 0)) {
    link <- scale_link(question$scale[k])
    effect <- pmax(curves[[k]]$design_effect * 2 * kish / (1 + kish), 1)
    own <- matrix(ratio[, k, , ], nrow(ratio))
    linked <- link$to(own)
    centre <- rep(colMeans(linked, na.rm = TRUE), each = nrow(own))
    linked <- centre + (linked - centre) * rep(sqrt(effect), each = length(own) / length(effect))
    # Newton's method puts back the mean, which widening on a curved link has moved.
    for (iteration in seq_len(8 * !measure_of(question$measure)$log)) {
      values <- link$from(linked)
      step <- colMeans(own - values, na.rm = TRUE) / colMeans(link$slope(values), na.rm = TRUE)
      step[!is.finite(step)] <- 0
      linked <- linked + rep(pmin(pmax(step, -1), 1), each = nrow(own))
    }
    ratio[, k, , ] <- link$from(linked)
  }
  ratio
}

#' What a result keeps of the sample, for its tests and averages
#'
#' It has estimates and draws of cells, and nobody's answers.
#'
#' @return The `grid` and the result's `times`; each quantity's `cells`; the `population`, from
#'   population_sizes(); and for each of the `rows` its `quantity`, `time`, `group` and
#'   `population`.
#' @noRd
sample_record <- function(panel, question, curves, people, weighting) {
  population <- population_sizes(panel, question, people, weighting)
  rows <- row_indices(question)
  rows$time <- question$times[rows$time]
  rows$population <- population$column
  list(
    grid = question$grid, times = question$times, time_scale = panel$time_scale, rows = rows,
    cells = lapply(curves, `[[`, "record"), population = population[c("size", "draws")]
  )
}
