# The coefficients that one group's observations cannot estimate.
#
# The intercept and the changing terms are free at each time, and the constant ones are not. As in
# lm(), columns are taken in order, and one that adds nothing to those before it is left out. All of
# this is read from each time's cross-products.

collinearity <- list(
  # A column is collinear with others if they leave no more than this share of its variance.
  exact = 1e-10,
  # The same where cells pool nearby times, so that a function of time varies a little within each.
  pooled = 0.02
)

#' Why each column of a frame cannot be estimated in a group
#'
#' @param frame From formula_frame() or split_within().
#' @param rows The group's observations.
#' @param cell The time of each of `rows`, as any label.
#' @return For each column, the `reason` or NA. `kept` has the indices of columns of full rank to
#'   fit with. Some of those may have a reason, and are then not to be reported. The columns of
#'   `null` are changes in the coefficients that the group cannot detect.
#' @noRd
unestimable_columns <- function(frame, rows, cell) {
  terms <- frame$terms
  y <- frame$y[rows]
  if (length(y) <= nrow(terms) || all(y == y[1])) {
    cause <- if (length(y) > nrow(terms)) "the response never varies" else "too few answered"
    reason <- rep(paste(cause, "in the group"), nrow(terms))
    return(list(reason = reason, kept = integer(), null = diag(nrow(terms))))
  }
  centred <- any(terms$intercept) || !frame$model$intercept
  products <- cell_products(frame$x[rows, , drop = FALSE], frame$time[rows], cell, centred)
  cause <- collinear_causes(products, terms)
  kept <- which(is.na(cause))
  null <- matrix(0, nrow(terms), nrow(terms))
  for (k in which(!is.na(cause))) {
    null[, k] <- null_vector(products, terms, kept, k)
    lacking <- lacking_levels(frame$model, terms$factor[k], rows)
    if (is.null(lacking)) next
    cause[intersect(kept, which(null[, k] != 0))] <- lacking
    if (!products$fixed[k]) cause[k] <- lacking
  }
  list(
    reason = ifelse(is.na(cause), NA_character_, paste(terms$term, cause)), kept = kept,
    null = null[, colSums(null != 0) > 0, drop = FALSE] * products$scale
  )
}

#' Whether a group can estimate an average effect, which it may though some coefficients are `NA`
#'
#' @param sides From the `contrast()` of formula_contrasts().
#' @param found From unestimable_columns(), for the same `rows`.
#' @noRd
estimable_effect <- function(sides, found, rows) {
  change <- sides$high[rows, , drop = FALSE] - sides$low[rows, , drop = FALSE]
  undetected <- colSums(abs(change %*% found$null))
  rounding <- 1e-5 * colSums(abs(change)) %*% abs(found$null)
  any(change[, found$kept] != 0) && all(undetected <= rounding)
}

#' Cross-products within cells, of columns whose total sum of squares is one
#'
#' @return `pooled` is the sum over cells. `local` is a matrix [pair of columns, cell], also net of
#'   the slope in time within each cell. `means` are on the same `scale`, `fixed` marks the
#'   columns that do not vary, and `tolerance` is the share that a function of time may leave.
#' @noRd
cell_products <- function(x, time, cell, centred) {
  x <- cbind(x, if (centred) time else 0)
  own <- seq_len(ncol(x) - 1L)
  centre <- function(x) if (centred) x - rep(colMeans(x), each = nrow(x)) else x
  means <- colMeans(x) * centred
  squares <- colSums(centre(x)^2)
  fixed <- squares <= 1e-20 * nrow(x) * means^2
  scale <- ifelse(fixed, 0, 1 / sqrt(squares))
  local <- vapply(split(seq_along(cell), match(cell, unique(cell))), function(rows) {
    c(crossprod(centre(x[rows, , drop = FALSE])))
  }, numeric(ncol(x)^2)) * c(tcrossprod(scale))
  pools <- sum(local[nrow(local), ]) > 1e-6
  # Time has one slope in the pooled products, as it has one in each cell.
  net <- function(products) {
    if (pools) products <- sweep_out(products, ncol(x))
    products[c(outer(own, ncol(x) * (own - 1L), "+")), , drop = FALSE]
  }
  list(
    pooled = matrix(net(cbind(rowSums(local))), length(own)), local = net(local),
    means = ifelse(fixed, means, means * scale)[own], scale = ifelse(fixed, 1, scale)[own],
    fixed = fixed[own],
    tolerance = if (pools) collinearity$pooled else collinearity$exact
  )
}

# Each cell's cross-products net of the k-th column, where that varies.
sweep_out <- function(products, k) {
  size <- round(sqrt(nrow(products)))
  column <- products[seq_len(size) + size * (k - 1L), , drop = FALSE]
  pivot <- column[k, ]
  column <- column * rep((pivot > 1e-13) / sqrt(pmax(pivot, 1e-13)), each = size)
  products - column[rep(seq_len(size), size), , drop = FALSE] *
    column[rep(seq_len(size), each = size), , drop = FALSE]
}

# The sum of squares of each of some columns, net of those before it.
residual_squares <- function(products, columns) {
  size <- sqrt(nrow(products))
  total <- matrix(rowSums(products), size)[columns, columns, drop = FALSE]
  vapply(seq_along(columns), function(k) {
    left <- total[k, k]
    if (left > 1e-13) total <<- total - tcrossprod(total[, k]) / left
    left
  }, 0)
}

collinear_causes <- function(products, terms) {
  cause <- rep(NA_character_, nrow(terms))
  pooled <- cbind(c(products$pooled))
  local <- products$local
  constants <- least <- NULL
  for (k in which(!terms$intercept)) {
    # A factor's levels need not meet at any one time, as calendar years do not at one age. So each
    # is held only against the curves of other terms.
    if (k == match(terms$factor[k], terms$factor)) others <- local
    left <- residual_squares(pooled, k)
    floor <- max(products$tolerance * left, collinearity$exact)
    swept <- if (terms$constant[k]) local else sweep_out(local, k)
    wanted <- c(constants, if (terms$constant[k]) k)
    needed <- c(least, if (terms$constant[k]) floor)
    spanned <- residual_squares(others, k) <= floor | any(residual_squares(swept, wanted) <= needed)
    cause[k] <- if (products$fixed[k]) {
      "does not vary in the group"
    } else if (residual_squares(products$local, k) <= products$tolerance) {
      "depends on time alone, which the intercept's curve already follows"
    } else if (left <= collinearity$exact) {
      "is collinear with time and other terms"
    } else if (spanned) {
      "cannot be told from the change of other terms with time, as a term times time cannot unless
       both are constant"
    } else {
      NA
    }
    if (!is.na(cause[k])) next
    pooled <- sweep_out(pooled, k)
    local <- swept
    constants <- wanted
    least <- needed
  }
  gsub("\\s+", " ", cause)
}

# Words for the first level of a term's factors, or combination of levels, that a group lacks.
lacking_levels <- function(model, term, rows) {
  values <- Filter(is.factor, as.list(model$values)[term_factors(model$terms)[, term] > 0])
  if (length(values) == 0) {
    return(NULL)
  }
  counts <- table(lapply(values, `[`, rows))
  if (all(counts > 0)) {
    return(NULL)
  }
  first <- arrayInd(which.min(counts), dim(counts))
  levels <- paste(names(values), "=", unlist(Map(`[`, dimnames(counts), first)), collapse = " and ")
  paste("has no reference level in the group, where nobody has", levels)
}

# The k-th column less the kept ones that it is made of, or zero if that changes with time.
null_vector <- function(products, terms, kept, k) {
  null <- numeric(nrow(terms))
  kept <- setdiff(kept, which(terms$intercept))
  pooled <- products$pooled
  slopes <- if (length(kept) > 0) solve(pooled[kept, kept], pooled[kept, k], tol = 0) else numeric()
  if (pooled[k, k] - sum(slopes * pooled[kept, k]) > collinearity$exact) {
    return(null)
  }
  level <- products$means[k] - sum(slopes * products$means[kept])
  by_time <- pooled[k, k] <= collinearity$exact && !products$fixed[k]
  moves_level <- !by_time && abs(level) > 1e-6 * sum(abs(products$means[c(k, kept)]))
  null[c(k, kept)] <- c(1, -slopes * (abs(slopes) > 1e-6))
  replace(null, terms$intercept & moves_level, -level)
}
