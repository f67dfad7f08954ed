# regressions() and averages(), beside svyglm(), svyby() and mgcv.
#
#   Rscript regressions.R [--parts=constant,varying,averages] [--seeds=101:120]
#
# Parts:
#   constant  constant terms against svyglm() with a spline in time, and the time against mgcv's
#   varying   coefficients that change, on panels with sampling units and dropout
#   averages  shares over spans of age, and their ratios, against svyby() and svycontrast()
#
# The first and last use the first three seeds. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

all_parts <- c("constant", "varying", "averages")
settings <- benchmark_settings(parts = all_parts, seeds = 101:120, method = "smooth")
check_among(settings$parts, all_parts, "parts")

over_seeds <- function(seeds, assess) {
  do.call(rbind, in_parallel(seeds, settings$jobs, assess))
}

# The design of a survey's interviews.
interview_design <- function(survey) {
  columns <- function(...) stats::reformulate(intersect(c(...), c(names(survey$data), "1"))[1])
  strata <- if (any(c("stratum", "oversample") %in% names(survey$data))) {
    columns("stratum", "oversample")
  }
  survey::svydesign(columns("psu", "id"), strata = strata, weights = ~weight, data = survey$data)
}

# mgcv's weighted fit, with a penalised spline in time for each column of the formula.
varying_gam <- function(formula, data, family) {
  data <- stats::na.omit(data[c(all.vars(formula), "age", "weight")])
  x <- stats::model.matrix(formula, data)[, -1, drop = FALSE]
  names <- paste0("x", seq_len(ncol(x)))
  data[names] <- as.data.frame(x)
  smooths <- c("s(age, k = 8)", sprintf("s(age, k = 8, by = %s)", names))
  data$weight <- data$weight / mean(data$weight)
  weight <- data$weight
  model <- mgcv::bam(stats::reformulate(smooths, formula[[2]]), family, data, weight)
  function(age, term) {
    at <- function(value) {
      new <- c(list(age = age), stats::setNames(as.list(value * (colnames(x) == term)), names))
      as.vector(stats::predict(model, as.data.frame(new)))
    }
    if (term == "(Intercept)") at(0) else at(1) - at(0)
  }
}

real_formulas <- list(
  quasibinomial = married ~ children + employment + sex + race,
  quasipoisson = children ~ married + in_college + sex + race,
  gaussian = log_wage ~ married + children + sex + race
)

constant_scores <- function(seed) {
  survey <- benchmark_survey("nlsy_histories", seed, settings$n)
  survey$data <- applicable_answers(survey$data, survey)
  fit <- fit_survey(survey, settings, method = settings$method, seed = seed)
  do.call(rbind, Map(function(family, formula) {
    spline <- stats::update(formula, . ~ . + splines::ns(age, 4))
    peer <- stats::coef(summary(survey::svyglm(spline, interview_design(survey), family = family)))
    found <- quietly(regressions(fit, formula, constant = ~., nonresponse = "ignore", times = 24))
    found <- found[-1, ]
    data.frame(
      gap = abs(found$estimate - peer[found$term, 1]) / peer[found$term, 2],
      width = interval_se(found) / peer[found$term, 2],
      seconds = timed(quietly(regressions(fit, formula)))$seconds,
      mgcv_seconds = timed(varying_gam(formula, survey$data, family))$seconds
    )
  }, names(real_formulas), real_formulas))
}

true_coefficients <- list(
  "(Intercept)" = function(age) -0.5 + sin((age - 20) / 25),
  x = function(age) 0.2 + 0.6 * exp(-((age - 45) / 15)^2),
  z = function(age) 0.3 - (age - 50) / 150,
  sexmale = function(age) 0.4 + 0 * age
)

# Four interviews of people of all ages. A yes to `y` or `x` makes a person likelier to leave.
varying_panel <- function(seed, n = 2400) {
  set.seed(seed)
  people <- data.frame(
    id = seq_len(n), psu = sample.int(60, n, TRUE), weight = stats::rlnorm(n, sdlog = 0.4),
    sex = factor(sample(c("female", "male"), n, TRUE))
  )
  data <- people[rep(people$id, each = 4), ]
  data$age <- rep(sample(20:74, n, TRUE), each = 4) + 2 * 0:3
  normal <- function() {
    sqrt(0.03) * stats::rnorm(60)[data$psu] + sqrt(0.47) * stats::rnorm(n)[data$id] +
      sqrt(0.5) * stats::rnorm(4 * n)
  }
  data$z <- normal()
  data$x <- as.integer(normal() + 0.4 * data$z > 0.3)
  logit <- rowSums(stats::model.matrix(~ x + z + sex, data) *
    vapply(true_coefficients, function(curve) curve(data$age), data$z))
  data$y <- as.integer(stats::pnorm(normal()) < stats::plogis(logit))
  stayed <- staying_chance(stats::plogis(-2.5 + 0.8 * data$y + 0.6 * data$x), 4)
  list(
    data = data[!is.na(stayed), ], outcomes = c(y = "binary", x = "binary", z = "continuous"),
    id = "id", time = "age", covariates = "sex",
    design = survey::svydesign(~psu, weights = ~weight, data = people)
  )
}

varying_scores <- function(seed) {
  survey <- varying_panel(seed)
  found <- quietly(regressions(fit_survey(survey, settings, method = "smooth"), y ~ x + z + sex))
  peer <- varying_gam(y ~ x + z + sex, survey$data, "quasibinomial")
  tests <- test_change(found)
  do.call(rbind, lapply(names(true_coefficients), function(term) {
    rows <- found[found$term == term, ]
    truth <- true_coefficients[[term]](rows$time)
    data.frame(
      term, seed, coverage = mean(rows$lower <= truth & truth <= rows$upper),
      square = mean((rows$estimate - truth)^2), mgcv = mean((peer(rows$time, term) - truth)^2),
      rejected = tests$p_value[tests$term == term] < 0.05
    )
  }))
}

average_scores <- function(name, seed) {
  survey <- benchmark_survey(name, seed, settings$n)
  cut <- stats::median(survey$data$age)
  spans <- list(young = c(-Inf, cut), older = c(cut + 1, Inf))
  shares <- names(survey$outcomes)[survey$outcomes == "binary"]
  fit <- fit_survey(survey, settings, method = settings$method, seed = seed)
  found <- averages(marginals(fit, "sex", variables = shares, nonresponse = "ignore"), spans)
  ratios <- differences(found, scale = "ratio")
  survey$data$period <- factor(survey$data$age > cut, c(FALSE, TRUE), names(spans))
  design <- interview_design(survey)
  do.call(rbind, lapply(shares, function(share) {
    known <- design[!is.na(survey$data[[share]]), ]
    peer <- survey::svyby(
      stats::reformulate(share), ~ period + sex, known, survey::svymean, covmat = TRUE
    )
    cells <- lapply(names(stats::coef(peer)), as.name)
    logs <- lapply(1:2, function(k) bquote(log(.(cells[[k + 2]]) / .(cells[[k]]))))
    logs <- survey::svycontrast(peer, logs)
    own <- found[found$variable == share, ]
    own_logs <- log(ratios[ratios$variable == share, c("estimate", "lower", "upper")])
    se <- c(survey::SE(peer), survey::SE(logs))
    data.frame(
      data = name, seed, kind = rep(c("shares", "ratios"), c(4, 2)),
      gap = abs(c(own$estimate, own_logs$estimate) - c(stats::coef(peer), stats::coef(logs))) / se,
      width = c(interval_se(own), interval_se(own_logs)) / se
    )
  }))
}

agreement <- function(rows) {
  answered <- !is.na(rows$gap)
  rows <- rows[answered, ]
  data.frame(
    rows = nrow(rows), unanswered = sum(!answered),
    median_gap_in_standard_errors = stats::median(rows$gap),
    largest_gap = max(rows$gap), least_ratio_of_standard_errors = min(rows$width),
    largest_ratio = max(rows$width)
  )
}

few_seeds <- utils::head(settings$seeds, 3)
if ("constant" %in% settings$parts && has_survey("nlsy_histories")) {
  invisible(lapply(c("mgcv", "Matrix"), loadNamespace))
  rows <- over_seeds(few_seeds, constant_scores)
  print_table("Constant terms beside svyglm(), and the time when all change", cbind(
    agreement(rows), seconds = mean(rows$seconds), mgcv_seconds = mean(rows$mgcv_seconds)
  ))
}

if ("varying" %in% settings$parts) {
  rows <- over_seeds(settings$seeds, varying_scores)
  rows <- rbind(rows, replace(rows, "term", "all"))
  print_table("Coefficients that change", summarise_runs(rows, "term", function(part) {
    data.frame(
      coverage = percent(mean(part$coverage)), error = sqrt(mean(part$square)),
      vs_mgcv = sqrt(mean(part$square) / mean(part$mgcv)),
      change_found = percent(mean(part$rejected))
    )
  }))
}

if ("averages" %in% settings$parts) {
  surveys <- Filter(has_survey, c("nlsy_histories", "household"))
  rows <- do.call(rbind, lapply(surveys, function(name) {
    over_seeds(few_seeds, function(seed) average_scores(name, seed))
  }))
  print_table("Averages beside svyby()", summarise_runs(rows, c("data", "kind"), agreement))
}
