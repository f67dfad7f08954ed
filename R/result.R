# From a question to the table that associations() and marginals() return.

# The whole path of a result. `request` is from result_request().
answer_question <- function(fit, question, request) {
  panel <- fit$panel
  designed <- fit$method == "extended"
  chains <- length(fit$chains)

  # 1. The model's draws; the correction needs them at the default times too.
  times <- sort(unique(c(question$times, if (designed) question$grid)))
  model <- model_draws(fit, at_times(question, times), request$seed, request$cores)
  own <- row_draws(question, model_at(model, question$times)$ratio, chains)

  # 2. The direct estimates, of the population that is asked for.
  adjusted <- request$calibrate && request$nonresponse == "adjust"
  response <- if (adjusted) response_weights(panel)
  direct <- direct_points(panel, question, response)

  # 3. The correction for misfit, nonresponse and the design.
  values <- own
  if (designed) {
    ratio <- corrected_draws(fit, question, model, response, request$calibrate, request$cores)
    values <- row_draws(question, ratio, chains)
  }

  # 4. The table.
  measure <- measure_of(question$measure)
  draws <- list(
    keys = question_keys(panel, question), values = values, own = own,
    scale = rep_len(if (measure$log) "identity" else question$scale, nrow(direct)),
    df = if (designed) row_df(question, group_df(panel, question)) else rep(Inf, nrow(direct)),
    n = direct$n, direct = direct$estimate, undefined = undefined_rows(panel, question),
    run = fit$run[c("warmup", "thin")], advice = more_sweeps_advice(fit)
  )
  about <- c(
    about_question(panel, question), request[c("level", "band", "calibrate", "nonresponse")],
    list(designed = designed, wave_weights = has_wave_weights(panel))
  )
  kind <- if (length(question$variables) == 2) "associations" else "marginals"
  new_result(draws, about, paste0("mixedsurvey_", kind))
}

# The checked arguments that say how a question is to be answered.
result_request <- function(fit, level, seed, cores, calibrate, nonresponse, band) {
  request <- list(
    level = check_level(level), seed = resolve_seed(seed %||% fit$run$seed),
    cores = resolve_cores(cores), band = check_band(band),
    calibrate = check_flag(calibrate, "calibrate") && fit$method == "extended",
    nonresponse = check_nonresponse(nonresponse)
  )
  if (!request$calibrate && request$nonresponse == "ignore") {
    warn_input(c(
      "{.code nonresponse = \"ignore\"} has no effect: a model alone describes everyone, whether or
       not they answered.",
      i = "For those who answered, use {.code method = \"extended\"} and {.code calibrate = TRUE}."
    ), "mixedsurvey_warning_nonresponse")
    request$nonresponse <- "adjust"
  }
  request
}

check_nonresponse <- function(nonresponse) {
  check_choice(nonresponse, "nonresponse", c("adjust", "ignore"))
}

check_band <- function(band) {
  check_choice(band, "band", c("pointwise", "simultaneous"))
}

# `draws` has the rows' `keys`, and arrays [draw, chain, row] on the measure's summary scale: the
# reported `values`, and the model's `own`. Convergence is judged on the latter, so that the
# correction's fresh noise cannot improve it.
new_result <- function(draws, about, class) {
  measure <- measure_of(about$measure)
  reported <- function(x) to_reported_scale(measure, replace(x, is.nan(x), NA_real_))
  values <- lapply(summarise_rows(draws, about$level, about$band), reported)
  if (!is.null(about$between)) {
    values$prob_positive <- probability_positive(draws$values, draws$df)
  }
  values <- c(values, draws_convergence(draws$own), list(
    n = draws$n, model = reported(colMeans(draws$own, na.rm = TRUE, dims = 2))
  ))
  result <- new_table(draws$keys, values, about, c(class, "mixedsurvey_result"))
  attr(result, "draws") <- draws
  warn_unconverged(result)
  result
}
