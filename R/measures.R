# Every measure, defined once for the model, the direct estimate, the smoother and the plots.
#
# A measure is a ratio of functions of a weighted table's moments. Those of two variables are shares
# of all pairs of observations: `excess` (concordant less discordant), `untied`, and `untied_1` and
# `untied_2` (on that variable alone); and the mean products of centred mid-ranks.

# `scale` names its range and link. With `log`, the reported value is the exponential of the link,
# on which it is also averaged and compared. `null` is the reported value of no association.
new_measure <- function(name, numerator, denominator, scale, null = NULL, log = FALSE) {
  list(
    name = name, title = capitalised(name), numerator = numerator, denominator = denominator,
    scale = scale, null = null, log = log, shared_axis = !is.null(null) && !log,
    moments = unique(c(all.vars(numerator), all.vars(denominator)))
  )
}

capitalised <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

association_measures <- list(
  gamma = new_measure("gamma", quote(excess), quote(untied), "correlation", null = 0),
  # Concordant over discordant pairs is (1 + gamma) / (1 - gamma).
  odds_ratio = new_measure(
    "odds ratio", quote(excess), quote(untied), "log_odds_ratio", null = 1, log = TRUE
  ),
  kendall = new_measure(
    "Kendall's tau-b", quote(excess), quote(sqrt(untied_1 * untied_2)), "correlation", null = 0
  ),
  spearman = new_measure(
    "Spearman's rho", quote(rank_product), quote(sqrt(rank_square_1 * rank_square_2)),
    "correlation", null = 0
  )
)

# Its scale is that of each outcome's type.
marginal_measure <- new_measure("mean or share", quote(mean), 1, c(
  continuous = "identity", count = "log", binary = "logit", ordinal = "logit", nominal = "logit"
))

# Values that are made from a result's draws or from a regression, and not from a table's moments.
derived_measures <- Map(
  function(name, log) new_measure(name, 1, 1, "identity", log = log),
  c(
    marginal_ratio = "mean or share", coefficient = "coefficient", logistic_ratio = "odds ratio",
    effect = "average effect", risk_ratio = "risk ratio", rate_ratio = "rate ratio",
    exp_coefficient = "exponentiated coefficient"
  ),
  log = c(TRUE, FALSE, TRUE, FALSE, TRUE, TRUE, TRUE)
)

measure_of <- function(name) {
  c(association_measures, list(marginal = marginal_measure), derived_measures)[[name]]
}

check_measure <- function(measure) {
  check_choice(measure, "measure", names(association_measures))
}

# The numerator and denominator of a measure, from a list of moments of any one shape.
measure_parts <- function(measure, moments) {
  lapply(measure[c("numerator", "denominator")], function(part) {
    eval(part, moments, baseenv()) + 0 * moments[[1]]
  })
}

measure_ratio <- function(parts) {
  ratio <- parts$numerator / parts$denominator
  replace(ratio, which(!is.finite(ratio) | parts$denominator < 1e-12), NA_real_)
}

# Ratios on the scale on which they are averaged and subtracted, and back from it to the reported.
to_summary_scale <- function(measure, ratio) {
  if (measure$log) scale_link(measure$scale)$to(ratio) else ratio
}

to_reported_scale <- function(measure, value) {
  if (measure$log) exp(value) else value
}

# A ratio on its bound is an odds ratio of zero or infinity.
reported_ratio <- function(measure, ratio) {
  value <- to_summary_scale(measure, replace(ratio, is.nan(ratio), NA_real_))
  if (measure$log) value[which(abs(ratio) == 1)] <- Inf * ratio[which(abs(ratio) == 1)]
  to_reported_scale(measure, value)
}

# Applies a function of each value's own link.
on_scales <- function(values, scale, name) {
  for (own in unique(scale)) values[scale == own] <- scale_link(own)[[name]](values[scale == own])
  values
}

# Links, on which estimates are near to normal and stay within their range. `slope` is the
# derivative of `from`, given the unlinked value.
scale_link <- function(scale) {
  edge <- 1e-9
  arc <- function(x) atanh(pmin(pmax(x, edge - 1), 1 - edge))
  switch(scale,
    correlation = list(to = arc, from = tanh, slope = function(x) 1 - x^2),
    log_odds_ratio = list(
      to = function(x) 2 * arc(x), from = function(x) tanh(x / 2), slope = function(x) (1 - x^2) / 2
    ),
    logit = list(
      to = function(x) stats::qlogis(pmin(pmax(x, edge), 1 - edge)), from = stats::plogis,
      slope = function(x) x * (1 - x)
    ),
    log = list(to = function(x) log(pmax(x, edge)), from = exp, slope = identity),
    identity = list(to = identity, from = identity, slope = function(x) 1 + 0 * x)
  )
}
