# From a question to the table that associations() and marginals() return.

# The whole path of a result. `request` is from result_request().
answer_question <- function(fit, question, request) {
  panel <- fit$panel
  designed <- fit$method %in% c("extended", "smooth")
  smoothed <- request$calibrate
  chains <- max(length(fit$chains), 1L)
  if (designed) check_smoothing_size(question)

  # 1. The model's draws, if there is a model.
  model <- guiding_model(fit, question, request)

  # 2. The sample's estimates, of the population that is asked for.
  response <- if (designed && request$nonresponse == "adjust") response_weights(panel)
  direct <- direct_points(panel, question, response)
  cells <- if (designed) question_cells(panel, question, response)

  # 3. The reported draws.
  ratio <- model$asked
  undefined <- unanswerable_rows(panel, question, if (!has_model(fit)) cells)
  if (smoothed) {
    count <- chains * max(ceiling(smoothed_draws$result / chains), kept_draws(fit))
    ratio <- smoothed_ratios(panel, question, cells, model$ratio, count, request$seed)
    ratio[rep(!is.na(undefined), each = count)] <- NA_real_
  } else if (designed) {
    ratio <- widened_ratios(panel, question, cells, ratio)
  }

  # 4. The table.
  scale <- replace(question$scale, measure_of(question$measure)$log, "identity")
  draws <- c(model[c("own", "run", "advice")], list(
    keys = question_keys(panel, question), values = row_draws(question, ratio, chains),
    normal = smoothed, scale = rep_len(scale, nrow(direct)),
    df = if (designed) row_df(question, group_df(panel, question)) else rep(Inf, nrow(direct)),
    n = direct$n, direct = direct$estimate, undefined = undefined,
    thin = thin_rows(question, question_sample(panel, at_times(question, question$grid))),
    sample = sample_record(panel, question, cells, response)
  ))
  about <- c(
    about_question(panel, question), request[c("level", "band", "calibrate", "nonresponse")],
    list(designed = designed, wave_weights = has_wave_weights(panel), method = fit$method)
  )
  kind <- if (length(question$variables) == 2) "associations" else "marginals"
  new_result(draws, about, paste0("mixedsurvey_", kind))
}

#' What a result takes from the model
#'
#' As a prior mean its curves are needed on the whole grid, and fewer draws will do.
#'
#' @return The `ratio` from model_draws(), and that at the `asked` times; the latter as the result's
#'   `own` draws, with their `run`; and any `advice` for when they have not converged.
#' @noRd
guiding_model <- function(fit, question, request) {
  if (!has_model(fit)) {
    return(list(own = NULL, run = fit$run[c("warmup", "thin")], advice = NULL))
  }
  kept <- kept_draws(fit)
  times <- question$times
  step <- 1
  if (request$calibrate) {
    times <- smoothing_times(question)
    step <- max(min(round(length(fit$chains) * kept / smoothed_draws$model), kept %/% 10), 1)
  }
  model <- model_draws(fit, at_times(question, times), request$seed, request$cores,
    draws = step * seq_len(kept %/% step)
  )
  asked <- model_at(model, question$times)$ratio
  list(
    ratio = model$ratio, asked = asked, own = row_draws(question, asked, length(fit$chains)),
    run = list(warmup = fit$run$warmup, thin = step * fit$run$thin),
    advice = if (step == 1 || !has_converged(fit)) more_sweeps_advice(fit)
  )
}

# Why each row has no estimate, or NA. Given `cells`, that includes a group that has none.
unanswerable_rows <- function(panel, question, cells = NULL) {
  reasons <- undefined_rows(panel, question)
  if (is.null(cells)) {
    return(reasons)
  }
  silent <- do.call(rbind, lapply(cells, function(own) colSums(own$size) == 0))
  cause <- by_time(question, unobserved_times(panel, question))
  cause[is.na(cause)] <- "too few people in the group answered at any one time"
  ifelse(is.na(reasons) & by_row(question, silent), cause, reasons)
}

# The checked arguments that say how a question is to be answered.
result_request <- function(fit, level, seed, cores, calibrate, nonresponse, band) {
  request <- list(
    level = check_level(level), seed = resolve_seed(seed %||% fit$run$seed),
    cores = resolve_cores(cores), band = check_band(band),
    calibrate = check_flag(calibrate, "calibrate") && fit$method %in% c("extended", "smooth"),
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
  request
}

check_nonresponse <- function(nonresponse) {
  check_choice(nonresponse, "nonresponse", c("adjust", "ignore"))
}

check_band <- function(band) {
  check_choice(band, "band", c("pointwise", "simultaneous"))
}

#' A result from its draws
#'
#' @param draws A list. It has the rows' `keys`, and arrays [draw, chain, row] on the measure's
#'   summary scale: the reported `values`, and the model's `own` if there is one. Convergence is
#'   judged on the latter. `normal` says that the values are summarised by their mean and SD on
#'   their `scale`. Each row has its `df`, its `n`, whether it is `thin`, and why it is `undefined`.
#'   For `sample`, see sample_record().
#' @noRd
new_result <- function(draws, about, class) {
  measure <- measure_of(about$measure)
  reported <- function(x) to_reported_scale(measure, replace(x, is.nan(x), NA_real_))
  summary <- summarise_rows(draws, about$level, about$band)
  unknown <- rep(NA_real_, nrow(draws$keys))
  model <- list(rhat = unknown, ess = unknown, n = draws$n, model = unknown)
  if (!is.null(draws$own)) {
    model[c("rhat", "ess")] <- draws_convergence(draws$own)
    model$model <- reported(colMeans(draws$own, na.rm = TRUE, dims = 2))
  }
  values <- c(
    lapply(summary[telling_columns], reported),
    if (!is.null(about$between)) list(prob_positive = summary$positive), model,
    list(thin_data = draws$thin),
    if (is_contrast(about)) list(p_value = summary$p_value)
  )
  result <- new_table(draws$keys, values, about, c(class, "mixedsurvey_result"))
  attr(result, "draws") <- draws
  warn_unconverged(result)
  result
}

# Whether zero on the summary scale means "no effect", so that rows have a p-value.
is_contrast <- function(about) {
  !is.null(about$between) || identical(about$summary, "trend") || !is.null(about$formula)
}
