# `n` people in 40 sampling units, each interviewed at every one of `times`.
waves_survey <- function(n, times, seed = 1) {
  if (length(times) == 1) times <- seq_len(times)
  with_seed(seed, {
    people <- data.frame(
      id = seq_len(n), psu = sample(40, n, TRUE), sex = rep_len(c("f", "m"), n),
      weight = stats::rlnorm(n, sdlog = 0.3)
    )
    cbind(people[rep(seq_len(n), each = length(times)), ], time = times, row.names = NULL)
  })
}

# Answers with this logit, which people partly keep, and partly share with their sampling unit.
yes_no <- function(data, logit) {
  normal <- sqrt(0.03) * stats::rnorm(40)[data$psu] + sqrt(0.5) * stats::rnorm(nrow(data)) +
    sqrt(0.47) * stats::rnorm(max(data$id))[data$id]
  as.integer(stats::pnorm(normal) < stats::plogis(logit))
}

waves_design <- function(data) {
  survey::svydesign(~psu, weights = ~weight, data = data)
}

# `outcomes` without names are binary.
smooth_survey <- function(data, outcomes, covariates = "sex", ...) {
  if (is.null(names(outcomes))) outcomes <- vapply(outcomes, function(name) "binary", "")
  suppressMessages(fit_mixed_survey(
    data, outcomes, "id", "time", covariates, waves_design(data), method = "smooth", ...
  ))
}

standard_errors <- function(x, link = identity) {
  (link(x$upper) - link(x$lower)) / 2 / stats::qt(0.975, 39)
}
