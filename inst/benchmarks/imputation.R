# Imputation against mice on real panels, the associations that it keeps, and pooled intervals.
#
#   Rscript imputation.R [--parts=error,kept,coverage] [--seeds=1:3] [--surveys=nlsy] [--m=20]
#
# Each part has its own surveys, unless --surveys is given. Needs mice, nnet, MASS and mitools. Each
# fit leaves a small file in the output folder and is not run again. docs/benchmarks.md has the
# other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

parts <- c("error", "kept", "coverage")
settings <- benchmark_settings(parts = parts, seeds = 1:3, m = 20)
check_among(settings$parts, parts, "parts")

# Hides a share of the answers, at random given the observed ones: each interview keeps one random
# outcome, and the chance of losing the others depends on that answer, the time and the group.
hide_answers <- function(survey, seed, share = 0.2) {
  set.seed(seed)
  answers <- survey$data[names(survey$outcomes)]
  values <- scale(apply(data.matrix(answers), 2, rank, na.last = "keep"))
  kept <- cbind(seq_len(nrow(values)), sample.int(ncol(values), nrow(values), replace = TRUE))
  others <- scale(data.matrix(survey$data[c(survey$time, survey$by)]))
  tilt <- 0.7 * replace(values, is.na(values), 0)[kept] + 0.3 * rowSums(others)
  at_risk <- replace(!is.na(values), kept, FALSE)
  chances <- function(shift) at_risk * stats::plogis(shift + tilt)
  excess <- function(shift) sum(chances(shift)) - share * sum(!is.na(values))
  hidden <- stats::runif(length(values)) < chances(stats::uniroot(excess, c(-9, 9))$root)
  survey$data[names(answers)] <- replace(answers, hidden, NA)
  survey
}

our_imputations <- function(survey, seed) {
  fit <- fit_survey(survey, settings, seed = seed)
  quietly(imputations(fit, settings$m, seed = seed, cores = settings$cores))
}

# mice's defaults on one row per person, with the answers at each age. Where people have one
# interview in each of three periods, it has the age and the answers of each period.
mice_imputations <- function(survey, seed) {
  data <- survey$data
  categorical <- names(survey$outcomes)[survey$outcomes %in% c("binary", "ordinal")]
  data[categorical] <- lapply(data[categorical], as.ordered)
  thinned <- survey$name == "nlsy"
  data$period <- if (thinned) (data$age - 18) %/% 4 else data$age
  varying <- c(if (thinned) "age", names(survey$outcomes))
  wide <- stats::reshape(
    data[c("id", "period", survey$covariates, varying)],
    direction = "wide", idvar = "id", timevar = "period", v.names = varying
  )
  imputed <- mice::mice(wide[names(wide) != "id"], m = settings$m, seed = seed, printFlag = FALSE)
  lapply(mice::complete(imputed, "all"), function(completed) {
    for (period in unique(data$period)) {
      rows <- data$period == period
      data[rows, varying] <- completed[match(data$id[rows], wide$id), paste0(varying, ".", period)]
    }
    data[categorical] <- lapply(data[categorical], function(x) as.numeric(as.character(x)))
    data
  })
}

# The root mean square error of the imputations' average on the hidden answers. For a binary or
# nominal outcome, that is the root of the Brier score.
imputation_errors <- function(completed, whole, hidden) {
  vapply(names(whole$outcomes), function(name) {
    rows <- is.na(hidden$data[[name]]) & !is.na(whole$data[[name]])
    values <- function(data) do.call(cbind, ordered_variables(data[rows, ], whole$outcomes[name]))
    average <- Reduce(`+`, lapply(completed, values)) / length(completed)
    sqrt(sum((average - values(whole$data))^2) / sum(rows))
  }, numeric(1))
}

# mice knows no rule of who is asked, so neither method is given one.
compare_with_mice <- function(task) {
  whole <- replace(task$survey, "applies", NULL)
  hidden <- hide_answers(whole, task$seed)
  ours <- imputation_errors(our_imputations(hidden, task$seed), whole, hidden)
  mice <- imputation_errors(mice_imputations(hidden, task$seed), whole, hidden)
  data.frame(outcome = names(ours), mixedsurvey = ours, mice, ratio = ours / mice)
}

# A third of `employment` is hidden at random, and 30% of an invented score with an interaction.
# Gammas of the imputed answers are set beside those of the observed and of the hidden ones, which
# differ by chance. The pooled interaction is set beside that before hiding.
associations_kept <- function(task) {
  survey <- task$survey
  whole <- survey$data
  set.seed(task$seed)
  whole$score <- (1 + whole$married) * (1 + whole$in_college) + stats::rnorm(nrow(whole))
  hidden <- stats::runif(nrow(whole)) < 1 / 3 & !is.na(whole$employment)
  survey$data$employment[hidden] <- NA
  survey$data$score <- replace(whole$score, stats::runif(nrow(whole)) < 0.3, NA)
  survey$outcomes <- c(survey$outcomes, score = "continuous")
  completed <- our_imputations(survey, task$seed)
  figures <- function(data, rows) {
    gamma <- function(level, other) gk_gamma(data$employment[rows] == level, data[rows, other])
    c(
      `full time, college` = gamma("full_time", "in_college"),
      `part time, college` = gamma("part_time", "in_college"),
      `full time, married` = gamma("full_time", "married"),
      `no work, children` = gamma("none", "children"),
      interaction = stats::coef(stats::lm(score ~ married * in_college, data))[[4]]
    )
  }
  observed <- figures(whole, !hidden)
  imputed <- rowMeans(vapply(completed, figures, observed, hidden))
  data.frame(
    quantity = names(observed), observed, hidden = figures(whole, hidden), imputed,
    kept = imputed / observed
  )
}

# Rubin's rules over the weighted mean, for each mean and share by group and time with 100
# interviews.
pooled_coverage <- function(task) {
  survey <- task$survey
  rows <- baseline_rows(task, "marginals")
  rows <- rows[rows$n >= 100, ]
  completed <- our_imputations(hide_answers(survey, task$seed), task$seed)
  analyses <- lapply(completed, function(data) {
    means <- direct_rows(data, survey, question_of(survey, "marginals"), survey$design)
    matching_rows(rows, means, survey$by)
  })
  pooled <- mitools::MIcombine(
    lapply(analyses, `[[`, "value"), lapply(analyses, function(means) diag(means$v, nrow(means))),
    df.complete = survey::degf(survey$design)
  )
  margin <- stats::qt(0.975, pooled$df) * sqrt(diag(stats::vcov(pooled)))
  data.frame(
    rows = nrow(rows),
    pooled_coverage = mean(abs(stats::coef(pooled) - rows$reference) <= margin),
    coverage_before_hiding = mean(is_within(rows, rows$direct, rows$direct_se))
  )
}

report <- function(title, part, surveys, assess, keys = NULL) {
  if (length(settings$surveys) > 0) surveys <- settings$surveys
  if (part %in% settings$parts) {
    name <- paste("imputation", part, settings$m, sep = "-")
    run_tasks(settings, name, assess, surveys)
    scores <- saved_scores(settings, name, surveys)
    print_table(title, average_runs(scores, c("data", "version", keys)))
  }
}

report(
  "Error on the hidden answers", "error", c("yearly_histories", "nlsy"), compare_with_mice,
  keys = "outcome"
)
report("Associations kept", "kept", "yearly_histories", associations_kept, keys = "quantity")
report("Coverage of pooled 95% intervals", "coverage", c("case2", "case3"), pooled_coverage)
