# Rank-normalised R-hat and bulk effective sample size (Vehtari et al. 2021), as the posterior
# package computes them, but for many quantities at once. That is three to six times as fast, and a
# fit judges thousands of quantities at each check.

# A quantity has converged within `rhat` and `ess`, and a table if at most `share` of it has not.
# A fit also has no R-hat above `worst_rhat`. The usual 1.1 would fail good fits: chance takes the
# largest of thousands of values near to it, once the error of integration is discounted.
convergence_limits <- list(rhat = 1.05, ess = 100, share = 0.05, worst_rhat = 1.15)

# For each quantity in an array [draw, chain, quantity]; NA if it is constant or ever undefined.
# Quantities go in batches that fit in the processor's cache.
draws_convergence <- function(values, batch_values = 2e4) {
  size <- dim(values)
  each <- size[1] * size[2]
  diagnostics <- matrix(NA_real_, size[3], 2L)
  quantities <- if (size[1] >= 6L) seq_len(size[3]) else integer()
  for (batch in split(quantities, quantities %/% ceiling(batch_values / each))) {
    x <- matrix(values[, , batch], each)
    usable <- colSums(!is.finite(x)) == 0 & colSums(x != rep(x[1L, ], each = each)) > 0
    if (any(usable)) {
      diagnostics[batch[usable], ] <- column_convergence(x[, usable, drop = FALSE], size[1])
    }
  }
  diagnostics[is.nan(diagnostics)] <- NA
  data.frame(rhat = diagnostics[, 1L], ess = diagnostics[, 2L])
}

# Each column of `x` holds a quantity's chains of `draws` draws, one after another. Chains are
# split in halves, without the middle draw of an odd number.
column_convergence <- function(x, draws) {
  half <- draws %/% 2L
  in_half <- rep_len(seq_len(draws) <= half | seq_len(draws) > draws - half, nrow(x))
  folded <- abs(x - rep(apply(x, 2L, stats::median.default), each = nrow(x)))
  bulk <- split_chains(normal_scores(x[in_half, , drop = FALSE]), half)
  tails <- split_chains(normal_scores(folded[in_half, , drop = FALSE]), half)
  rhat <- function(chains) sqrt(chains$total / chains$within)
  cbind(pmax(rhat(bulk), rhat(tails)), effective_size(bulk))
}

# The normal quantiles of each column's ranks. Ties share their average rank.
normal_scores <- function(x) {
  count <- nrow(x)
  sorted <- order(col(x), x, method = "radix")
  values <- x[sorted]
  rank <- rep_len(seq_len(count), length(x))
  starts <- rank == 1L | values != c(0, values[-length(x)])
  first <- rank[starts]
  tied <- diff(c(which(starts), length(x) + 1L))
  scores <- stats::qnorm((seq_len(2L * count) / 2 - 3 / 8) / (count + 1 / 4))
  x[sorted] <- rep.int(scores[2L * first + tied - 1L], tied)
  x
}

# The centred half chains, and each quantity's variance `within` them and in `total`.
split_chains <- function(x, half) {
  count <- nrow(x) %/% half
  dim(x) <- c(half, length(x) %/% half)
  means <- matrix(colMeans(x), count)
  centred <- x - rep(means, each = half)
  squares <- colMeans(matrix(colSums(centred^2), count))
  between <- colSums((means - rep(colMeans(means), each = count))^2) / (count - 1)
  list(
    centred = centred, count = count, within = squares / (half - 1),
    total = squares / half + between
  )
}

# A matrix [quantity, lag + 1], averaged over the chains.
mean_autocovariances <- function(chains) {
  half <- nrow(chains$centred)
  padded <- matrix(0, 2L * stats::nextn(half), ncol(chains$centred))
  padded[seq_len(half), ] <- chains$centred
  spectrum <- stats::mvfft(padded)
  quantity <- rep(seq_along(chains$within), each = chains$count)
  power <- t(rowsum(t(Re(spectrum)^2 + Im(spectrum)^2), quantity))
  sums <- Re(stats::mvfft(power, inverse = TRUE))[seq_len(half), , drop = FALSE]
  t(sums) / nrow(padded) / half / chains$count
}

# Geyer's (1992) initial monotone sequence: autocorrelations are summed in pairs of lags while the
# pairs are positive, and no pair may exceed the one before it.
effective_size <- function(chains) {
  rho <- 1 - (chains$within - mean_autocovariances(chains)) / chains$total
  rho[, 1L] <- 1
  time <- rep(-1, nrow(rho))
  smallest <- rep(Inf, nrow(rho))
  open <- which(chains$total > 0)
  lag <- 0L
  while (length(open) > 0L) {
    even <- rho[open, lag + 1L]
    pair <- even + rho[open, lag + 2L]
    ends <- pair <= 0 | lag >= ncol(rho) - 5L
    # Without a single pair, posterior takes the autocorrelation time to be 2.
    last <- if (lag == 0L) 3 else even * (even > 0 | pair >= 0)
    smallest[open] <- pmin(smallest[open], pair)
    time[open] <- time[open] + ifelse(ends, last, 2 * smallest[open])
    open <- open[!ends]
    lag <- lag + 2L
  }
  draws <- ncol(rho) * chains$count
  ifelse(chains$total > 0, draws / pmax(time, 1 / log10(draws)), NA_real_)
}
