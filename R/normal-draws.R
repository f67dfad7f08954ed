# Normal draws whose own mean and variances are exact, so that no interval has Monte Carlo error.

# A matrix [draw, column]. Given enough draws, the columns are also exactly uncorrelated.
standard_normals <- function(draws, columns, seed) {
  normals <- scale(with_seed(seed, matrix(stats::rnorm(draws * columns), draws)))
  if (2 * columns > draws) {
    return(normals)
  }
  normals %*% backsolve(chol(stats::cov(normals)), diag(columns))
}

# The same draws in another order, and so independent of them.
shuffled <- function(normals, seed) {
  normals[with_seed(seed, sample.int(nrow(normals))), , drop = FALSE]
}

# Both roots are unique, so the draws do not depend on the signs that LAPACK gives to eigenvectors.
# An estimated covariance can have small negative eigenvalues, which count as zero.
covariance_root <- function(covariance) {
  tryCatch(chol(covariance), error = function(error) {
    parts <- eigen(covariance, symmetric = TRUE)
    tcrossprod(parts$vectors * rep(pmax(parts$values, 0)^0.25, each = nrow(covariance)))
  })
}

correlated_draws <- function(normals, mean, covariance) {
  root <- covariance_root(covariance)
  draws <- normals %*% root
  exact <- sqrt(colSums(root^2) * (nrow(draws) - 1) / pmax(colSums(draws^2), 1e-300))
  draws * rep(exact, each = nrow(draws)) + rep(mean, each = nrow(draws))
}
