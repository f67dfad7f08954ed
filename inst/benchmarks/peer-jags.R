# The paper's model in JAGS, for the cohort: two binary outcomes, two counts and the identity.

jags_factors <- 4L

# The data of paper-model.jags, and latent values that satisfy its constraints.
jags_inputs <- function(survey, clusters) {
  data <- survey$data
  people <- survey$design$variables
  levels <- vapply(people[survey$covariates], nlevels, integer(1))
  times <- sort(unique(data$age))
  # With log cut-points, a count r has its latent value in (log r, log(r + 1)].
  answers <- as.matrix(data[names(survey$outcomes)[1:4]])
  is_count <- col(answers) > 2L
  lower <- ifelse(answers == 0, -1e6, log(answers))
  upper <- ifelse(is_count | answers == 0, log1p(answers), 1e6)
  bounded <- which(!is.na(answers), arr.ind = TRUE)
  winner <- as.integer(data$identity)
  duel <- expand.grid(row = which(!is.na(winner)), loser = 1:5)
  duel <- cbind(duel$row, 4L + winner[duel$row], 4L + duel$loser)
  duel <- duel[duel[, 2] != duel[, 3], ]
  latent <- cbind(
    ifelse(answers == 0, -0.7, log(answers + 0.5)), 2 * outer(winner, 1:4, "==") - 1
  )
  spread <- apply(ifelse(is_count, log(answers + 0.5), answers), 2, stats::var, na.rm = TRUE)
  curve_precision <- vapply(1:25 / 25, function(kappa) {
    chol2inv(chol(exp(-kappa * outer(times, times, "-")^2) + diag(1e-4, length(times))))
  }, diag(length(times)))
  list(
    latent = cbind(replace(latent, is.na(latent), 0), NA),
    times = times,
    data = list(
      H = clusters, Q = jags_factors, P = 8, C = length(levels), L = 1 + sum(levels - 1),
      people = nrow(people), interviews = nrow(data), times = length(times),
      person = match(data$id, people$id), time = match(data$age, times), levels = levels,
      covariate = data.matrix(people[survey$covariates]),
      dummy = cbind(rep(seq_along(levels), levels - 1), sequence(levels - 1) + 1),
      ones = rep(1, 25), zeros = numeric(25), curve_precision = curve_precision,
      noise_scale = c(spread, 1, 1, 1, 1) / 200,
      bounded = bounded, bounds = cbind(lower[bounded], upper[bounded]),
      inside = rep(1, nrow(bounded)), duel = duel, wins = rep(1, nrow(duel))
    )
  )
}

# One chain's draws, each a list of parameters, and the seconds that its sweeps took.
jags_chain <- function(inputs, seed, warmup, iter, kept) {
  set.seed(seed)
  size <- inputs$data
  normals <- function(...) array(stats::rnorm(prod(...), sd = 0.2), c(...))
  start <- list(
    .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed, latent = inputs$latent, alpha = 1,
    cluster = sample.int(min(size$H, 10), size$people, replace = TRUE),
    noise_precision = matrix(1, size$H, size$P), U = normals(size$H, size$P, size$L + 2 * size$Q),
    eta_star = stats::rnorm(size$people), eta_tilde = normals(size$people, size$Q),
    kappa_mu = 12, kappa_xi = 12
  )
  path <- system.file("benchmarks", "paper-model.jags", package = "mixedsurvey")
  model <- rjags::jags.model(path, size, start, n.adapt = 0, quiet = TRUE)
  timed({
    rjags::adapt(model, warmup, end.adaptation = TRUE, progress.bar = "none")
    lapply(seq_len(kept), function(draw) {
      stats::update(model, iter %/% kept, progress.bar = "none")
      model$state()[[1]][c("cluster", "U", "V", "theta", "noise_precision", "mu", "xi")]
    })
  })
}

# Gammas of the survey-adjusted posterior predictive. Every draw uses the same random numbers, so
# that little simulation noise passes for mixing.
jags_gammas <- function(draw, inputs, survey, rows, n = 4000) {
  set.seed(1)
  size <- inputs$data
  normals <- function(columns) matrix(stats::rnorm(n * columns), n)
  pick <- function(chances) {
    1L + rowSums(stats::runif(n) * rowSums(chances) > t(apply(chances, 1, cumsum)))
  }
  weights <- stats::weights(survey$design)
  mass <- tapply(weights, factor(draw$cluster, seq_len(size$H)), sum, default = 0)
  cluster <- pick(matrix(mass + 0.01 * sum(weights) / size$H, n, size$H, byrow = TRUE))
  covariates <- sapply(seq_len(size$C), function(c) pick(draw$theta[cluster, c, 1:size$levels[c]]))
  x <- cbind(1, t(t(covariates[, size$dummy[, 1]]) == size$dummy[, 2]))
  apply_own <- function(matrices, vectors) {
    sapply(seq_len(ncol(matrices)), function(k) rowSums(matrices[cluster, k, ] * vectors))
  }
  stable <- apply_own(draw$V, x) * stats::rnorm(n)
  eta_tilde <- normals(size$Q)
  noise <- normals(size$P) / sqrt(draw$noise_precision[cluster, ])
  population <- lapply(unique(rows$time), function(age) {
    time <- match(age, inputs$times)
    eta <- stable + eta_tilde %*% t(draw$xi[, , time])
    latent <- apply_own(draw$U, cbind(x, rep(1, n) %o% draw$mu[, time], eta)) + noise
    answers <- data.frame(
      latent[, 1:2] > 0, ceiling(exp(latent[, 3:4])) - 1,
      factor(max.col(cbind(latent[, 5:8], 0), "first"), 1:5, levels(survey$data$identity))
    )
    names(answers) <- names(survey$outcomes)
    cbind(answers, age, sex = levels(survey$data$sex)[covariates[, 1]], weight = 1)
  })
  population <- do.call(rbind, population)
  population$id <- seq_len(nrow(population))
  matching_rows(rows, direct_rows(population, survey, question_of(survey, "gammas")), "sex")$value
}

# One chain on each core. The time leaves out compiling the model, which grows with the square of
# the number of people, and computing the gammas.
jags_efficiency <- function(survey, rows, clusters, sweeps, cores) {
  inputs <- jags_inputs(survey, clusters)
  kept <- min(sweeps, 50)
  chains <- in_parallel(seq_len(cores), cores, function(chain) {
    jags_chain(inputs, chain, sweeps %/% 2, sweeps, kept)
  })
  gammas <- in_parallel(chains, cores, function(chain) {
    t(vapply(chain$value, jags_gammas, numeric(nrow(rows)), inputs, survey, rows))
  })
  gammas <- simplify2array(gammas)
  data.frame(
    seconds = max(vapply(chains, `[[`, numeric(1), "seconds")),
    median_rhat = stats::median(apply(gammas, 2, posterior::rhat), na.rm = TRUE),
    median_ess = stats::median(apply(gammas, 2, posterior::ess_bulk), na.rm = TRUE)
  )
}
