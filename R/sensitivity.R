#' What if those who are missing were different?
#'
#' Repeats a question under departures from missing at random. The usual weights assume that people
#' who left, missed a wave or gave no answer resemble respondents with the same earlier answers.
#' Here they have `odds` times the odds of `outcome` that such respondents have. This is a
#' pattern-mixture model with exponential tilting (Scharfstein, Rotnitzky and Robins 1999).
#'
#' Those who left are compared, at each later wave, with respondents who were like them when they
#' left. Everyone without an answer counts as silent, so declare ballots and skips with `applies`.
#' The analysis must know who was due: give the fit its `wave`, unless the time is the round.
#'
#' @inheritParams associations
#' @param FUN [marginals], [associations] or [regressions].
#' @param outcome The name of a binary outcome, of a level (as `outcome:level`) or of a defined
#'   variable. For an ordinal outcome, a count or a number, the odds of being missing instead grow
#'   by `odds` for each standard deviation, up to three from the mean.
#' @param odds The multiples to try. One gives the usual result.
#' @param ... The other arguments of `FUN`.
#' @return The result of `FUN` with a first column `odds`. It can be printed, plotted, summarised by
#'   [averages()] or [differences()], and set out by [results_table()]. Where rows have a value of
#'   no effect, `tips_at` gives the odds at which a finding's interval first reaches it. That is
#'   `NA` for a finding that holds at all the `odds` tried, and for a row that is no finding.
#' @references Scharfstein, D. O., Rotnitzky, A. and Robins, J. M. (1999). Adjusting for
#'   nonignorable drop-out using semiparametric nonresponse models. *Journal of the American
#'   Statistical Association* 94, 1096-1120.
#' @seealso [participation()], [weights()][weights.mixedsurvey_fit]
#' @examples
#' cohort <- simulate_cohort(n = 500, seed = 1, truth = FALSE)
#' interviews <- cohort$data[!(cohort$data$wave == 4 & cohort$data$id %% 4 == 0), ]
#' fit <- fit_mixed_survey(
#'   interviews, c(attracted_same = "binary"), id = "id", time = "wave", method = "smooth"
#' )
#' sensitivity(fit, marginals, "attracted_same", odds = c(1, 2, 3), times = 4)
#' @export
sensitivity <- function(fit, FUN, outcome, # nolint: object_name_linter. As in lapply().
                        odds = c(1 / 3, 1 / 2, 1, 2, 3), ...) {
  fit <- current_fit(fit)
  if (missing(outcome)) outcome <- NULL
  ask <- tryCatch(match.fun(FUN), error = function(error) NULL)
  if (!any(vapply(list(marginals, associations, regressions), identical, NA, ask))) {
    abort_argument(ask, "FUN", "marginals, associations or regressions")
  }
  if (!is.numeric(odds) || length(odds) == 0 || !isTRUE(all(odds >= 1e-3 & odds <= 1e3))) {
    abort_argument(odds, "odds", "numbers from 0.001 to 1000")
  }
  odds <- observed_values(as.double(odds))
  define <- rlang::eval_tidy(rlang::enquos(...)[["define"]])
  define <- read_definitions(fit$panel, define)
  variable <- tilted_variable(fit$panel, outcome, define)
  tilt <- tilting(fit$panel, variable)
  results <- vector("list", length(odds))
  for (k in seq_along(odds)) {
    fit$panel$tilt <- tilt(odds[k])
    # The first says all that there is to say of the question.
    results[[k]] <- if (k == 1) ask(fit, ...) else suppressWarnings(suppressMessages(ask(fit, ...)))
    check_tiltable(results[[k]])
  }
  parts <- lapply(results, attr, "draws")
  keys <- lapply(parts[[1]]$keys, rep, length(odds))
  keys <- list2DF(c(list(odds = rep(odds, each = nrow(results[[1]]))), keys))
  about <- attr(results[[1]], "about")
  about$sensitivity <- list(outcome = outcome, per_sd = variable$per_sd)
  about$labels$variables["odds"] <- "Odds among nonrespondents"
  about$labels$values$odds <- stats::setNames(axis_numbers(signif(odds, 3)), number_text(odds))
  draws <- c(list(keys = keys), bind_draws(parts))
  suppressWarnings(new_result(draws, about, class(results[[1]])[1]))
}

check_tiltable <- function(result) {
  about <- attr(result, "about")
  if (!about$calibrate || about$nonresponse == "ignore") {
    abort_input(c(
      "{.fn sensitivity} changes the nonresponse weights, and this question does not use them.",
      i = "Fit with {.code method = \"extended\"} or {.code \"smooth\"}, and leave out
           {.arg calibrate} and {.arg nonresponse}."
    ), "mixedsurvey_error_argument")
  }
  check_unreserved(names(attr(result, "draws")$keys), c("odds", "tips_at"))
}

# The outcome's `values` in units of the log odds, and the `columns` that it is made of.
tilted_variable <- function(panel, outcome, define) {
  variables <- rbind(variable_table(panel, define), marginal_table(panel, define))
  if (!rlang::is_string(outcome) || !outcome %in% variables$variable) {
    abort_input(c(
      "{.arg outcome} must be one name of an outcome, of a level or of a defined variable.",
      i = "It can be {.field {unique(variables$variable)}}."
    ), "mixedsurvey_error_unknown_column")
  }
  variable <- lapply(variables, `[`, match(outcome, variables$variable))
  x <- variable_values(panel, variable, seq_along(panel$person))
  average <- function(x) stats::weighted.mean(x, interview_weights(panel), na.rm = TRUE)
  centred <- x - average(x)
  per_sd <- length(observed_values(x)) > 2
  if (per_sd) centred <- pmin(pmax(centred / sqrt(average(centred^2)), -3), 3)
  columns <- variable$definition[[1]]$columns %||% names(panel$outcomes)[variable$outcome]
  list(values = centred, columns = columns, per_sd = per_sd)
}
