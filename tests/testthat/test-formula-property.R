# Random formulas on columns of random types, against svyglm() with a dummy for each time.

# Ways to store a column of each kind. `data` is what the package gets, and `peer` the same as
# svyglm() needs it to take a bare name in its declared type.
stored_as <- function(kind, x) {
  same <- function(x) list(data = x, peer = x)
  words <- c("low", "mid: {1}", "top")
  named <- function(levels = words) factor(words[x], levels)
  summed <- if (kind == "nominal") named()
  if (kind == "nominal") contrasts(summed) <- contr.sum(3)
  choices <- switch(kind,
    binary = list(
      same(x), same(x == 1), same(c("no", "yes")[x + 1]), same(factor(x)),
      list(
        data = structure(2 - x, labels = c(yes = 1, no = 2)), peer = factor(x, 0:1, c("no", "yes"))
      )
    ),
    ordinal = list(
      list(data = 2 * x, peer = factor(2 * x)), same(as.ordered(named())), same(named())
    ),
    nominal = list(
      same(words[x]), same(named(rev(words))), same(summed), list(data = x, peer = factor(x)),
      list(data = structure(x, labels = stats::setNames(1:3, words)), peer = named())
    ),
    list(same(x))
  )
  choices[[sample(length(choices), 1)]]
}

# A term of the column `name`, which sees the data's own column unless it is the bare name.
random_term <- function(name, kind, column) {
  forms <- switch(kind,
    count = c("log1p(X)", "I(X > 1)", "poly(X, 2)", "factor(pmin(X, 2))"),
    continuous = c("log(X)", "scale(X)", "I(X^2)", "cut(X, c(0, 0.8, 1.4, Inf))"),
    c(if (!is.character(column)) "as.numeric(X)", "factor(X)")
  )
  if (runif(1) < 0.5) {
    return(c(ours = name, peer = name))
  }
  form <- sample(forms, 1)
  c(ours = sub("X", name, form), peer = sub("X", paste0("own_", name), form))
}

random_regression <- function() {
  data <- waves_survey(400, 4, seed = sample(1e6, 1))
  rows <- nrow(data)
  data <- data[sample(rows), ]
  kinds <- sample(c("binary", "ordinal", "nominal", "count", "continuous"), 3, TRUE)
  names(kinds) <- c("a", "b", "c")
  # The first column is fixed in each person, and may be a covariate.
  latent <- cbind(rnorm(400)[data$id], replicate(2, rnorm(400)[data$id] + rnorm(rows)) / sqrt(2))
  peer <- data
  terms <- NULL
  for (k in 1:3) {
    z <- latent[, k]
    name <- names(kinds)[k]
    stored <- stored_as(kinds[[k]], switch(kinds[[k]],
      binary = as.double(z > 0), count = qpois(pnorm(z), 1.5), continuous = exp(z / 2),
      findInterval(z, c(-0.5, 0.5)) + 1
    ))
    data[[name]] <- peer[[paste0("own_", name)]] <- stored$data
    peer[[name]] <- stored$peer
    terms <- cbind(terms, random_term(name, kinds[[k]], stored$data))
  }
  eta <- c(latent %*% runif(3, -0.4, 0.4)) + 0.1 * data$time + 0.4 * rnorm(400)[data$id]
  type <- sample(c("continuous", "binary", "count"), 1)
  y <- switch(type,
    continuous = eta + rnorm(rows), binary = rbinom(rows, 1, plogis(eta)), rpois(rows, exp(eta))
  )
  peer$y <- replace(y, sample(rows, 80), NA)
  data$y <- replace(peer$y, is.na(peer$y), -9)
  shape <- sample(c("%s + %s + %s", "%s * %s + %s", "%s + %s * %s", "%s + %s / %s"), 1)
  right <- apply(terms, 1, function(own) do.call(sprintf, c(shape, as.list(own))))
  fixed <- kinds[["a"]] != "count" && runif(1) < 0.5
  list(
    fit = suppressWarnings(smooth_survey(
      data, c(y = type, kinds[c(!fixed, TRUE, TRUE)]), if (fixed) kinds[1],
      missing_codes = -9
    )),
    formula = reformulate(right[["ours"]], "y"),
    peer = survey::svyglm(reformulate(c("factor(time)", right[["peer"]]), "y"), waves_design(peer),
      family = switch(type, continuous = gaussian(), binary = quasibinomial(), quasipoisson())
    )
  )
}

test_that("constant terms of random formulas and column types are those of svyglm()", {
  for (seed in 1:20) {
    case <- with_seed(seed, random_regression())
    found <- regressions(case$fit, case$formula, constant = ~., times = 2, nonresponse = "ignore")
    found <- found[-1, ]
    peer <- coef(summary(case$peer))[-(1:4), , drop = FALSE]
    label <- paste("seed", seed, deparse1(case$formula))
    expect_equal(found$term, gsub("own_", "", rownames(peer)), label = label)
    expect_lt(max(abs(found$estimate - peer[, 1]) / peer[, 2]), 0.25, label = label)
    expect_lt(max(abs(standard_errors(found) / peer[, 2] - 1)), 0.1, label = label)
  }
})
