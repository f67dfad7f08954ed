# A model of who responds: log chance = a constant for each stratum + terms in indicators.
#
# Terms are products of up to three indicators, added one at a time while a score test asks for
# them, as in Friedman's (1991) adaptive splines. So where responding depends on nothing, every
# weight is exactly one. The log link lets chances that the design sets cancel from the weights.

response_search <- list(
  # The chi-squared statistic that admits a single indicator, and a product. The first term must
  # also exceed twice the log of the number tried, which chance alone rarely does.
  single = 3, product = 7,
  most_terms = 20L, most_factors = 3L,
  # Candidates that get the exact test at each step, after a cheap screening.
  shortlist = 12L,
  # More rows than this add time, and little precision.
  most_rows = 60000L,
  # The SD of a coefficient's normal prior, which keeps a rare cell's weight finite.
  prior_sd = 1
)

#' Each trial's chance of its event, relative to the mean of its period
#'
#' @param features,context Logical matrices. Those of `context` enter only in products.
#' @param trials A list of each trial's `row` of those, its `event`, `stratum` and `period`.
#' @noRd
relative_chances <- function(features, context, trials) {
  share <- stats::ave(as.double(trials$event), trials$stratum)
  # Where all respond, or none, nobody was selected.
  open <- which(share > 0 & share < 1)
  chances <- rep(1, length(share))
  if (length(open) == 0 || ncol(features) == 0) {
    return(chances)
  }
  searched <- spread_evenly(open, response_search$most_rows)
  indicators <- cbind(features, context)
  model <- select_terms(
    1 * indicators[trials$row[searched], , drop = FALSE], ncol(features), trials$event[searched],
    dense_rank(trials$stratum[searched])
  )
  if (length(model$terms) > 0) {
    linear <- term_columns(indicators, model$terms) %*% model$coefficients
    chance <- exp(linear[trials$row[open]])
    chances[open] <- chance / stats::ave(chance, trials$period[open])
  }
  chances
}

term_columns <- function(indicators, terms) {
  columns <- lapply(terms, function(term) {
    rowSums(indicators[, term, drop = FALSE]) == length(term)
  })
  matrix(as.double(unlist(columns)), nrow(indicators))
}

# The first `singles` indicators can be terms by themselves.
select_terms <- function(indicators, singles, event, stratum) {
  share <- stats::ave(as.double(event), stratum)
  model <- list(terms = list(), coefficients = numeric(), chance = share)
  x <- matrix(0, length(event), 0)
  while (length(model$terms) < response_search$most_terms) {
    residual <- event - model$chance
    variance <- share * (1 - share)
    candidates <- screen_terms(indicators, singles, model$terms, x, residual, variance)
    z <- term_columns(indicators, candidates)
    least <- ifelse(lengths(candidates) == 1, response_search$single, response_search$product)
    if (ncol(x) == 0) least <- least + 2 * log(singles)
    gain <- score_tests(z, x, residual, variance, stratum) - least
    if (!any(gain > 0)) break
    x <- cbind(x, z[, which.max(gain)])
    model <- c(
      list(terms = c(model$terms, candidates[which.max(gain)])),
      fit_chances(x, event, stratum, c(model$coefficients, 0))
    )
  }
  model
}

# The most promising of the single indicators, and of their products with the terms so far.
screen_terms <- function(indicators, singles, terms, x, residual, variance) {
  open <- lengths(terms) < response_search$most_factors
  parents <- cbind(1, x[, open, drop = FALSE])
  size <- crossprod(indicators, variance * parents)
  spread <- size * (1 - size / rep(colSums(variance * parents), each = nrow(size)))
  statistic <- crossprod(indicators, residual * parents)^2 / (spread + 1)
  statistic[-seq_len(singles), 1] <- 0
  best <- utils::head(order(-statistic), response_search$shortlist)
  lapply(best, function(at) {
    place <- arrayInd(at, dim(statistic))
    unique(c(c(list(NULL), terms[open])[[place[2]]], place[1]))
  })
}

# Chi-squared statistics for adding each column of `z` to `x` and the strata.
score_tests <- function(z, x, residual, variance, stratum) {
  centre <- function(x) x - (rowsum(x, stratum) / tabulate(stratum))[stratum, , drop = FALSE]
  z <- centre(z)
  if (ncol(x) > 0) {
    x <- centre(x)
    z <- z - x %*% solve(crossprod(x, variance * x), crossprod(x, variance * z))
  }
  information <- colSums(variance * z^2)
  ifelse(information > 0.5, colSums(residual * z)^2 / information, 0)
}

# Newton's method on the Poisson likelihood, with the strata's constants profiled out.
fit_chances <- function(x, event, stratum, coefficients) {
  events <- as.vector(rowsum(as.double(event), stratum))
  precision <- response_search$prior_sd^-2
  for (iteration in 1:25) {
    rate <- exp(drop(x %*% coefficients))
    chance <- rate * (events / as.vector(rowsum(rate, stratum)))[stratum]
    totals <- rowsum(chance * x, stratum)
    information <- crossprod(x, chance * x) - crossprod(totals / sqrt(pmax(events, 1)))
    step <- drop(solve(
      information + diag(precision, ncol(x)),
      crossprod(x, event - chance) - precision * coefficients
    ))
    if (max(abs(step)) < 1e-4) break
    coefficients <- coefficients + step / max(1, abs(step))
  }
  list(coefficients = coefficients, chance = chance)
}
