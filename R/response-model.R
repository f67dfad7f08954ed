# A model of who responds: a penalised logistic regression, with a constant for each stratum, on
# some features and the products of any two.
#
# Each term has a normal prior whose variance is learned from the score tests of all terms of its
# kind. So a few strong terms are hardly shrunk, many weak ones are shrunk together, and where
# responding depends on nothing few terms or none are left.

response_prior <- list(
  # A coefficient's SD is one of these, in log odds, with chances that are learned.
  sds = c(0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2),
  # Those chances start as if this many further terms were known to be zero.
  null_terms = 5,
  # A term that would keep less than this share of its estimate is not worth its time, nor are
  # more products than this.
  least_kept = 0.2, most_products = 30L
)

#' The trials of a response model, in the strata where some respond and some do not
#'
#' @param row Each trial's row of the features. A row has at most one trial in a stratum.
#' @param event,size The responses and the chances to give one, which need not be whole.
#' @return The same for the `open` trials, with each stratum's `share` of responses.
#' @noRd
response_trials <- function(row, event, stratum, size = 1) {
  size <- rep_len(size, length(row))
  stratum <- dense_rank(stratum)
  totals <- rowsum(cbind(event, size), stratum)
  share <- unname(totals[, 1] / totals[, 2])
  mixed <- which(share > 0 & share < 1 - 1e-9)
  stratum <- match(stratum, mixed)
  open <- which(!is.na(stratum))
  list(
    count = length(row), open = open, row = row[open], event = as.double(event[open]),
    size = size[open], stratum = stratum[open], share = share[mixed]
  )
}

#' Fit the model
#'
#' @param features A matrix, in which `NA` counts as the column's mean. Columns of one name are not
#'   multiplied together, and those without a name are multiplied with none.
#' @return The `predictor` of each row of the features, and the strata's `constants`.
#' @noRd
response_model <- function(features, trials) {
  model <- null_model(trials, nrow(features))
  if (length(trials$open) == 0) {
    return(model)
  }
  rows <- which(tabulate(trials$row, nrow(features)) > 0)
  trials$row <- match(trials$row, rows)
  x <- features[rows, , drop = FALSE]
  x <- x - tcrossprod(rep(1, nrow(x)), matrixStats::colMeans2(x, na.rm = TRUE))
  x[is.na(x)] <- 0

  sums <- row_residuals(null_model(trials, length(rows)), trials)
  variance <- term_variances(crossprod(x, sums$residual), crossprod(x^2, sums$variance))
  own <- fit_logistic(x[, variance > 0, drop = FALSE], variance[variance > 0], trials)
  mains <- replace(numeric(ncol(x)), variance > 0, own$coefficients)

  paired <- is_paired(x)
  products <- telling_products(x[, paired, drop = FALSE], row_residuals(own, trials))
  # A product changes the meaning of its factors' own terms, which get room to follow it.
  variance[paired] <- pmax(variance[paired], products$factor_variance)
  terms <- cbind(x[, variance > 0, drop = FALSE], products$terms)
  own$coefficients <- c(mains[variance > 0], 0 * products$variance)
  variance <- c(variance[variance > 0], products$variance)
  if (ncol(products$terms) > 0) own <- fit_logistic(terms, variance, trials, own)

  # A score test sees one term at a time, and so understates one that others mask.
  if (any(own$coefficients^2 > variance)) {
    own <- fit_logistic(terms, pmax(variance, own$coefficients^2), trials, own)
  }
  model$constants <- own$constants
  model$predictor[rows] <- own$predictor
  model
}

null_model <- function(trials, rows, terms = 0) {
  list(
    predictor = numeric(rows), constants = stats::qlogis(trials$share),
    coefficients = numeric(terms)
  )
}

# The chance of each open trial.
trial_chances <- function(model, trials) {
  1 / (1 + exp(-model$constants[trials$stratum] - model$predictor[trials$row]))
}

#' Each trial's stabilised weight: an average person's chance in its stratum, over its own
#' @noRd
stabilised_weights <- function(model, trials) {
  usual <- stats::plogis(model$constants)[trials$stratum]
  replace(rep(1, trials$count), trials$open, usual / trial_chances(model, trials))
}

# A sparse matrix [stratum, row] of a value of each trial.
trial_table <- function(trials, values, rows) {
  Matrix::sparseMatrix(
    trials$stratum, trials$row, x = values, dims = c(length(trials$share), rows), check = FALSE
  )
}

# The trials' residuals and their variances, summed for each row of the features.
row_residuals <- function(model, trials) {
  chance <- trial_chances(model, trials)
  total <- function(x) Matrix::colSums(trial_table(trials, x, length(model$predictor)))
  list(
    residual = total(trials$event - trials$size * chance),
    variance = total(trials$size * chance * (1 - chance))
  )
}

#' Prior variances for terms with these scores and informations
#'
#' The chances of the prior's SDs are found by EM. A term then gets the variance that shrinks it as
#' much as their mixture would.
#' @noRd
term_variances <- function(score, information) {
  variance <- numeric(length(score))
  live <- which(information > 1e-8)
  if (length(live) == 0) {
    return(variance)
  }
  signal <- outer(information[live], response_prior$sds^2)
  kept <- signal / (1 + signal)
  likelihood <- (score[live]^2 / information[live] * kept - log1p(signal)) / 2
  likelihood <- exp(likelihood - matrixStats::rowMaxs(likelihood))
  known <- response_prior$null_terms * (response_prior$sds == 0)
  chances <- rep(1, length(known))
  for (iteration in 1:100) {
    counts <- known + chances * drop(crossprod(likelihood, 1 / (likelihood %*% chances)))
    chances <- counts / sum(counts)
  }
  kept <- drop((likelihood * kept) %*% chances / likelihood %*% chances)
  variance[live] <- (kept >= response_prior$least_kept) * kept / (1 - kept) / information[live]
  variance
}

# The products of two columns that the residuals ask for: their `terms` and prior `variance`, and
# for each column the largest variance of a product that it is in.
telling_products <- function(x, sums) {
  weighted_square <- function(x, weights) {
    crossprod(x[weights > 0, , drop = FALSE] * sqrt(weights[weights > 0]))
  }
  score <- weighted_square(x, sums$residual) - weighted_square(x, -sums$residual)
  information <- weighted_square(x^2, sums$variance)
  pairs <- which(upper.tri(score) & outer(colnames(x), colnames(x), "!="), arr.ind = TRUE)
  variance <- term_variances(score[pairs], information[pairs])
  best <- order(-variance * information[pairs])
  best <- best[seq_len(min(sum(variance > 0), response_prior$most_products))]
  pairs <- pairs[best, , drop = FALSE]
  list(
    terms = x[, pairs[, 1], drop = FALSE] * x[, pairs[, 2], drop = FALSE],
    variance = variance[best],
    factor_variance = vapply(seq_len(ncol(x)), function(column) {
      max(0, variance[best][pairs[, 1] == column | pairs[, 2] == column])
    }, 0)
  )
}

#' The posterior mode by Newton's method, with the strata's constants eliminated from each step
#'
#' @param variance The prior variance of each column's coefficient.
#' @param model Where to start.
#' @param tolerance The gain in log density at which to stop. A step that gains a half leaves far
#'   less than a standard error to go.
#' @return The `predictor` of each row of `x`, the strata's `constants`, and the `coefficients`.
#' @noRd
fit_logistic <- function(x, variance, trials, model = null_model(trials, nrow(x), ncol(x)),
                         tolerance = 0.5) {
  if (ncol(x) == 0 || length(trials$open) == 0) {
    return(model)
  }
  objective <- function(model) {
    odds <- model$constants[trials$stratum] + model$predictor[trials$row]
    sum(trials$event * odds - trials$size * log1p(exp(odds))) -
      sum(model$coefficients^2 / variance) / 2
  }
  reached <- objective(model)
  for (iteration in 1:50) {
    step <- newton_step(x, variance, trials, model)
    for (share in 2^-(0:20)) {
      tried <- Map(function(from, by) from + share * by, model, step)
      gain <- objective(tried) - reached
      if (isTRUE(gain >= 0)) break
    }
    model <- tried
    reached <- reached + gain
    if (gain < tolerance) break
  }
  model
}

newton_step <- function(x, variance, trials, model) {
  chance <- trial_chances(model, trials)
  residuals <- trial_table(trials, trials$event - trials$size * chance, nrow(x))
  variances <- trial_table(trials, trials$size * chance * (1 - chance), nrow(x))
  sizes <- Matrix::rowSums(variances) + 1e-8
  means <- as.matrix(variances %*% x) / sizes
  information <- crossprod(x * sqrt(Matrix::colSums(variances))) - crossprod(means * sqrt(sizes))
  by_stratum <- Matrix::rowSums(residuals)
  score <- crossprod(x, Matrix::colSums(residuals)) - crossprod(means, by_stratum)
  step <- solve(information + diag(1 / variance, ncol(x)), score - model$coefficients / variance)
  list(
    predictor = drop(x %*% step), constants = by_stratum / sizes - drop(means %*% step),
    coefficients = drop(step)
  )
}
