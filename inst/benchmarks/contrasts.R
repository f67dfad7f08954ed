# Coverage and power of differences(x, from = y), beside survey::svycontrast().
#
#   Rscript contrasts.R [--seeds=1:200] [--method=smooth]
#
# Two pairs, two terms and two regressions are compared over all waves, when their errors are
# nearly independent and when they are correlated.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(seeds = 1:200, n = 800, method = "smooth")

# `a` and `b` have the correlation `rho`, and so do the errors of `y` and `z`. The capitals say
# whether each is above zero. `truth` holds differences of about two or three standard errors.
contrast_panel <- function(seed, rho, n) {
  set.seed(seed)
  data <- data.frame(id = seq_len(n), wave = rep(1:4, each = n), psu = seq_len(n) %% 80 + 1)
  data$weight <- stats::rlnorm(n, sdlog = 0.3)
  normal <- function() {
    sqrt(0.02) * stats::rnorm(80)[data$psu] + sqrt(0.43) * stats::rnorm(n)[data$id] +
      sqrt(0.55) * stats::rnorm(4 * n)
  }
  partner <- function(x) rho * x + sqrt(1 - rho^2) * normal()
  slopes <- c(0.2 + 0.1 / sqrt(1 - rho), 0.2)
  weaker <- 0.08 * sqrt(1 - rho)
  error <- normal()
  data$a <- normal()
  data$b <- partner(data$a)
  signal <- slopes[1] * data$a + slopes[2] * data$b
  data$y <- signal + error
  data$z <- signal - weaker * data$a + partner(error)
  data[c("A", "B", "Y")] <- 1 * (data[c("a", "b", "y")] > 0)
  covariances <- slopes + rho * rev(slopes)
  # Halves of two normals agree with a chance of 1/2 + asin(correlation) / pi.
  log_odds <- 2 * stats::qlogis(0.5 + asin(covariances / sqrt(1 + sum(slopes * covariances))) / pi)
  list(
    data = data, id = "id", time = "wave",
    outcomes = c(Y = "binary", A = "binary", B = "binary", vapply(
      c("a", "b", "y", "z"), function(name) "continuous", ""
    )),
    design = survey::svydesign(~psu, weights = ~weight, data = data[seq_len(n), ]),
    truth = c(pairs = -diff(log_odds), terms = -diff(slopes), regressions = weaker)
  )
}

own_limits <- function(fit) {
  pairs <- list(c("Y", "A"), c("Y", "B"))
  odds <- averages(associations(fit, measure = "odds_ratio", pairs = pairs))
  of_y <- averages(regressions(fit, y ~ a + b))
  of_z <- averages(regressions(fit, z ~ a + b))
  limits <- function(x, from) unlist(as.list(differences(x, from = from))[c("lower", "upper")])
  rbind(
    log(limits(odds[odds$var2 == "A", ], odds[odds$var2 == "B", ])),
    limits(of_y[of_y$term == "a", ], of_y[of_y$term == "b", ]),
    limits(of_y[of_y$term == "a", ], of_z[of_z$term == "a", ])
  )
}

# Two regressions on the same terms differ by the regression of their responses' difference.
peer_limits <- function(data) {
  data[c("YA", "YB")] <- data$Y * data[c("A", "B")]
  design <- survey::svydesign(~psu, weights = ~weight, data = data)
  shares <- survey::svymean(~ Y + A + B + YA + YB, design)
  log_odds <- function(x, both) {
    bquote(log(.(both) * (1 - Y - .(x) + .(both)) / ((Y - .(both)) * (.(x) - .(both)))))
  }
  gap <- call("-", log_odds(quote(A), quote(YA)), log_odds(quote(B), quote(YB)))
  contrasts <- list(
    survey::svycontrast(shares, gap),
    survey::svycontrast(survey::svyglm(y ~ a + b, design), c(a = 1, b = -1)),
    survey::svycontrast(survey::svyglm(I(y - z) ~ a + b, design), c(a = 1))
  )
  do.call(rbind, lapply(contrasts, stats::confint, df = survey::degf(design)))
}

runs <- expand.grid(correlation = c(0, 0.8), seed = settings$seeds)
rows <- stack_runs(runs, in_parallel(seq_len(nrow(runs)), settings$jobs, function(run) {
  survey <- contrast_panel(runs$seed[run], runs$correlation[run], settings$n)
  peer <- peer_limits(survey$data)
  fit <- fit_survey(survey, settings, method = settings$method, seed = runs$seed[run])
  own <- quietly(own_limits(fit))
  holds <- function(limits, value) 1 * (limits[, 1] <= value & value <= limits[, 2])
  data.frame(
    contrast = names(survey$truth), coverage = holds(own, survey$truth),
    its_coverage = holds(peer, survey$truth), power = 1 - holds(own, 0),
    its_power = 1 - holds(peer, 0)
  )
}))
print_table("Contrasts beside svycontrast()", average_runs(rows, c("contrast", "correlation")))
