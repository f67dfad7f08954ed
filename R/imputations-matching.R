# Makes the model's imputations answer to the sample, by chained equations with predictive mean
# matching (van Buuren 2018). Latent normal values cannot express every link between answers, such
# as an interaction, and so would weaken it.

matching_limits <- list(
  # The model's draw is already near the target, so a few rounds suffice.
  rounds = 2L,
  # An outcome with fewer answers for each predictor keeps the model's draws.
  answers = 20L,
  # The most products of two predictors, and the z-score that each needs.
  products = 12L, score = 3.5,
  # A donor is one of so many on each side of the recipient.
  donors = 5L,
  # A regression is fitted to a random sample of at most so many answers. All can be donors.
  fitted = 20000L,
  newton_steps = 12L
)

#' A completed draw of `people` whose imputed answers are those of like interviews
#'
#' @param exists A matrix [interview, outcome], which is `FALSE` where an answer does not exist.
#' @param keeps_rules Tells of each interview of a draw whether it agrees with `applies`.
#' @noRd
matched_draw <- function(panel, people, drawn, exists, keeps_rules) {
  history <- history_rows(people)
  nominal <- vapply(panel$outcomes, `[[`, "", "type") == "nominal"
  open <- is.na(people$answers) & !is.na(drawn$answers) & !exists %in% FALSE
  score <- function(k) answer_scores(drawn$answers[, k], nominal[k])
  scores <- lapply(seq_along(nominal), score)
  covariates <- lapply(drawn$covariates, function(x) answer_scores(x, is.factor(x)))
  fixed <- do.call(cbind, c(
    lapply(covariates, function(x) x[people$person, , drop = FALSE]), list(history$timing)
  ))
  for (k in rep(which(colSums(open) > 0), matching_limits$rounds)) {
    given <- which(!is.na(people$answers[, k]) & !exists[, k] %in% FALSE)
    others <- do.call(cbind, c(list(matrix(0, nrow(open), 0)), scores[-k]))
    around <- cbind(history_scores(others, history), fixed[, "time"]^2, fixed[, "time"]^3)
    # Neighbours predict each other, so they take turns.
    for (rows in split(which(open[, k]), history$number[open[, k]] %% 2L)) {
      predictors <- list(main = cbind(fixed, others, history_scores(scores[[k]], history)), around)
      before <- drawn$answers[, k]
      drawn$answers[, k] <- matched_answers(before, nominal[k], predictors, given, rows)
      broken <- !keeps_rules(drawn)
      drawn$answers[broken, k] <- before[broken]
      scores[[k]] <- score(k)
    }
  }
  drawn
}

# Standardised columns for a variable: indicators of its levels, or else its normal scores.
answer_scores <- function(x, nominal) {
  columns <- if (nominal) {
    outer(as.integer(x), unique(as.integer(x[!is.na(x)]))[-1], "==")
  } else {
    stats::qnorm(rank(x, na.last = "keep") / (length(x) + 1))
  }
  standard_columns(columns)
}

standard_columns <- function(x) {
  x <- as.matrix(x) + 0
  x <- t((t(x) - colMeans(x, na.rm = TRUE)) / matrixStats::colSds(x, na.rm = TRUE))
  replace(x, !is.finite(x), 0)
}

# Each interview's `person` and `number`, the rows `before` and `after` it, and its `timing`: its
# time, and how near those two are. Without one of them, the other stands in.
history_rows <- function(people) {
  sorted <- order(people$person, people$time)
  place <- order(sorted)
  neighbour <- function(step) {
    row <- c(NA, sorted, NA)[place + 1L + step]
    replace(row, which(people$person[row] != people$person), NA)
  }
  before <- neighbour(-1L)
  after <- neighbour(1L)
  nearness <- function(row) {
    gap <- abs(people$time[row] - people$time)
    rank(-replace(gap, is.na(gap), Inf))
  }
  list(
    person = people$person, number = sequence(tabulate(people$person))[place],
    before = ifelse(is.na(before), after, before), after = ifelse(is.na(after), before, after),
    timing = standard_columns(cbind(time = people$time, nearness(before), nearness(after)))
  )
}

# Columns of scores at the interviews before and after, and their mean at all the person's others.
history_scores <- function(scores, history) {
  person <- match(history$person, sort(unique(history$person)))
  elsewhere <- (rowsum(scores, person)[person, , drop = FALSE] - scores) /
    (tabulate(person)[person] - 1)
  columns <- cbind(
    scores[history$before, , drop = FALSE], scores[history$after, , drop = FALSE], elsewhere
  )
  replace(columns, !is.finite(columns), 0)
}

# The answers, with those of `rows` taken from donors among the `given` ones. A nominal answer is
# matched a level at a time, from the commonest: is it this level, or one of the rest?
matched_answers <- function(answers, nominal, predictors, given, rows) {
  least <- matching_limits$answers * sum(vapply(predictors, ncol, 0L))
  while (length(given) >= least && length(rows) > 0L && length(unique(answers[given])) > 1L) {
    level <- if (nominal) which.max(tabulate(answers[given]))
    response <- if (nominal) answers[given] == level else answers[given]
    answers[rows] <- answers[matched_donors(response, predictors, given, rows)]
    if (!nominal) break
    rows <- rows[answers[rows] != level]
    given <- given[answers[given] != level]
  }
  answers
}

# For each of `rows`, one of the `given` interviews with about the same predicted response. The
# coefficients are drawn from their posterior and the donors are resampled, so that the imputations
# vary as much as Rubin's rules require.
matched_donors <- function(response, predictors, given, rows, most = matching_limits$fitted) {
  own <- seq_along(given)
  fitted <- if (length(own) > most) sample(own, most) else own
  regress <- if (length(unique(response)) == 2L) logistic_fit else linear_fit
  x <- cbind(1, do.call(cbind, predictors)[c(given, rows), ])
  main <- predictors$main[c(given, rows), , drop = FALSE]
  fit <- regress(x[fitted, ], response[fitted])
  pairs <- strongest_products(main[fitted, , drop = FALSE], fit$residuals)
  x <- cbind(x, main[, pairs[, 1], drop = FALSE] * main[, pairs[, 2], drop = FALSE])
  fit <- regress(x[fitted, ], response[fitted], c(fit$coefficients, numeric(nrow(pairs))))
  # The choice of a subsample has already made the rest of the error.
  error <- backsolve(fit$root, stats::rnorm(ncol(x), sd = sqrt(length(fitted) / length(own))))
  # The small noise breaks ties at random.
  index <- drop(x %*% (fit$coefficients + error)) + stats::rnorm(nrow(x), sd = 1e-6)
  donors <- sample(own, replace = TRUE)
  donors <- donors[order(index[donors])]
  reach <- matching_limits$donors
  place <- pmin(pmax(findInterval(index[-own], index[donors]), reach), length(donors) - reach)
  given[donors[place - reach + sample.int(2L * reach, length(rows), replace = TRUE)]]
}

# Ridge regressions. Each gives its `coefficients`, the `root` of their precision, and `residuals`.
linear_fit <- function(x, response, start = NULL) {
  response <- answer_scores(response, FALSE)
  root <- chol(crossprod(x) + diag(ncol(x)))
  coefficients <- chol2inv(root) %*% crossprod(x, response)
  residuals <- drop(response - x %*% coefficients)
  root <- root / max(stats::sd(residuals), 1e-8)
  list(root = root, coefficients = coefficients, residuals = residuals)
}

# By Newton's method, until a step is well within the coefficients' standard errors.
logistic_fit <- function(x, response, start = numeric(ncol(x))) {
  response <- response == max(response)
  for (iteration in seq_len(matching_limits$newton_steps)) {
    chance <- stats::plogis(drop(x %*% start))
    root <- chol(crossprod(x * sqrt(chance * (1 - chance))) + diag(ncol(x)))
    step <- backsolve(root, crossprod(x, response - chance) - start, transpose = TRUE)
    start <- start + backsolve(root, step)
    if (sum(step^2) < ncol(x) / 4) break
  }
  list(root = root, coefficients = start, residuals = response - stats::plogis(drop(x %*% start)))
}

# The pairs of columns whose product a robust score test calls for, as a matrix of two columns.
strongest_products <- function(x, residuals) {
  x <- x - rep(colMeans(x), each = nrow(x))
  z <- abs(crossprod(x * residuals, x)) / sqrt(crossprod(x^2 * residuals^2, x^2))
  called <- which(z > matching_limits$score & upper.tri(z, diag = TRUE))
  arrayInd(utils::head(called[order(-z[called])], matching_limits$products), dim(z))
}
