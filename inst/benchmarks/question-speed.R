# The processor time and memory of questions, by method = "smooth".
#
#   Rscript question-speed.R [--parts=first,adjusting,growth,regression,limit] [--n=1000]
#
# Parts:
#   first       a fit and its gammas, beside the direct gammas and their smoothing by mgcv
#   adjusting   on all NLSY97: a fit with participation(), and gammas with and without adjustment
#   growth      a fit and a question, with ten times the people, outcomes, groups or times
#   regression  on all NLSY97: ten changing terms, beside mgcv::bam()
#   limit       the refusal of a formula with thousands of terms
#
# To compare versions, run it with each in R_LIBS. docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

# The processor seconds of some code in a process of its own, and that process's peak memory.
cost <- function(code) {
  gc()
  isolated({
    before <- peak_megabytes()
    used <- system.time(quietly(code))
    peak <- peak_megabytes()
    data.frame(seconds = sum(used[1:2]), peak_MB = peak, added_MB = peak - before)
  })
}

smooth_fit <- function(survey, ...) {
  fit_survey(survey, settings, method = "smooth", ...)
}

sample_of <- function(name) {
  benchmark_survey(name, settings$seeds[1], settings$n)
}

first_costs <- function() {
  do.call(rbind, lapply(Filter(has_survey, settings$surveys), function(name) {
    survey <- sample_of(name)
    own <- cost(ask(smooth_fit(survey), survey, "gammas"))
    mgcv <- cost(smoothed_gammas(
      survey, direct_rows(survey$data, survey, question_of(survey, "gammas"), survey$design)
    ))$seconds
    data.frame(data = name, own[1:2], mgcv_seconds = mgcv, ratio = own$seconds / mgcv)
  }))
}

adjusting_costs <- function() {
  survey <- sample_of("nlsy_by_age")
  fit <- smooth_fit(survey)
  gammas <- function(nonresponse) cost(associations(fit, "sex", nonresponse = nonresponse))$seconds
  costs <- data.frame(
    fit_and_participation = cost(participation(smooth_fit(survey)))$seconds,
    adjusted = gammas("adjust"), ignored = gammas("ignore")
  )
  cbind(costs, ratio = costs$adjusted / costs$ignored)
}

# Four interviews a person, with dropout and refusals.
sized_panel <- function(people = c(settings$n, 5000)[1], outcomes = 4, groups = 2, times = 20) {
  set.seed(settings$seeds[1])
  data <- data.frame(id = seq_len(people), round = rep(0:3, each = people))
  data$group <- factor(data$id %% groups)
  data$time <- sample.int(times - 3, people, TRUE) + data$round
  trait <- stats::rnorm(people)
  names <- paste0("y", seq_len(outcomes))
  for (name in names) {
    answer <- trait + stats::rnorm(nrow(data)) > 0
    data[[name]] <- replace(answer, stats::runif(nrow(data)) < 0.1, NA)
  }
  list(
    data = data[data$round <= stats::rgeom(people, 0.1), ], id = "id", time = "time",
    outcomes = stats::setNames(rep("binary", outcomes), names), covariates = "group"
  )
}

# The number of pairs grows with the square of the outcomes, so those are timed by their shares.
growth_costs <- function() {
  sizes <- lapply(formals(sized_panel), eval)
  do.call(rbind, lapply(names(sizes), function(name) {
    question <- if (name == "outcomes") marginals else associations
    costs <- lapply(c(1, 10), function(factor) {
      survey <- do.call(sized_panel, replace(sizes, name, factor * sizes[[name]]))
      cost(question(smooth_fit(survey), "group"))
    })
    ratios <- costs[[2]] / costs[[1]]
    data.frame(
      ten_times = name, seconds = costs[[1]]$seconds, time_ratio = ratios$seconds,
      added_MB = costs[[1]]$added_MB, memory_ratio = ratios$added_MB, peak_ratio = ratios$peak_MB
    )
  }))
}

# bam() has a penalised spline in age for each column of the model matrix.
regression_costs <- function() {
  survey <- sample_of("nlsy_by_age")
  formula <- married ~ children + employment + in_college + weeks_not_working + sex + race + born
  data <- stats::na.omit(survey$data[c(all.vars(formula), "age", "weight")])
  x <- stats::model.matrix(formula, data)[, -1]
  terms <- paste0("x", seq_len(ncol(x)))
  data[terms] <- scale(x, scale = FALSE)
  smooths <- c("s(age, k = 8)", sprintf("s(age, k = 8, by = %s)", terms))
  relative <- data$weight / mean(data$weight)
  fit <- smooth_fit(survey)
  own <- cost(regressions(fit, formula))$seconds
  mgcv <- cost(mgcv::bam(
    stats::reformulate(smooths, "married"), "quasibinomial", data, relative
  ))$seconds
  data.frame(terms = ncol(x), seconds = own, mgcv_seconds = mgcv, ratio = own / mgcv)
}

limit_costs <- function() {
  survey <- sized_panel(outcomes = 13)
  fit <- smooth_fit(survey)
  formula <- stats::reformulate(paste(names(survey$outcomes)[-1], collapse = " * "), "y1")
  used <- system.time(error <- tryCatch(regressions(fit, formula), mixedsurvey_error = identity))
  data.frame(terms = 2^12, refused = inherits(error, "error"), seconds = sum(used[1:2]))
}

parts <- list(
  first = first_costs, adjusting = adjusting_costs, growth = growth_costs,
  regression = regression_costs, limit = limit_costs
)
settings <- benchmark_settings(
  parts = names(parts), seeds = 101, surveys = c("nlsy", "women", "nlsy_by_age"), cores = 1
)
check_among(settings$parts, names(parts), "parts")
options(mc.cores = settings$cores)
invisible(lapply(c("mgcv", "survey"), loadNamespace))
# The first question of a session also loads the package's code.
invisible(quietly(associations(smooth_fit(sized_panel(200)))))
for (part in settings$parts) print_table(paste("Processor seconds:", part), parts[[part]]())
