# From a regression's formula to its response, columns and weights.

# `link` is a name for scale_link(), and `ratio` the measure of an exponentiated coefficient.
regression_families <- list(
  gaussian = list(
    link = "identity", title = "Linear", ratio = "exp_coefficient", limits = c(-Inf, Inf)
  ),
  binomial = list(link = "logit", title = "Logistic", ratio = "logistic_ratio", limits = 0:1),
  poisson = list(link = "log", title = "Log-linear", ratio = "rate_ratio", limits = c(0, Inf))
)

abort_formula <- function(message, .envir = parent.frame()) {
  abort_input(message, "mixedsurvey_error_formula", .envir = .envir)
}

#' The complete observations of a regression, within the question's groups and grid
#'
#' @return The response `y`, the matrix `x`, the `offset`, and each one's `group` and `time`; the
#'   `observations`, as question_sample() gives them; for each column, whether it is the `intercept`
#'   or `constant`; the `family`; and the `outcomes` used, the response's last.
#' @noRd
regression_frame <- function(panel, question, formula, family, constant, response) {
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    abort_argument(formula, "formula", "a formula with a response, such as smokes ~ drinks + sex")
  }
  sample <- question$sample
  sample$cell <- time_bins(panel, question$grid)[sample$now] +
    length(question$grid) * (sample$group - 1L)
  columns <- lapply(list(right = formula[[3]], left = formula[[2]]), function(side) {
    formula_columns(panel, question$define, side, environment(formula))
  })
  data <- Map(formula_values, columns, sample[c("then", "now")],
    MoreArgs = list(panel = panel, define = question$define)
  )
  used <- which(Reduce(`&`, lapply(c(data$right, data$left, sample["cell"]), Negate(is.na))))
  if (length(used) == 0) abort_no_observations(unlist(columns), question$lag)
  data <- lapply(data, function(side) side[used, , drop = FALSE])
  frame <- c(
    formula_response(panel, formula, data$left, family),
    formula_matrix(formula, data$right, constant, names(Filter(is.ordered, as.list(panel$data))))
  )
  outcomes <- lapply(columns, function(names) {
    which(names(panel$outcomes) %in% source_columns(question$define, names))
  })
  now <- sample$now[used]
  earlier <- union(defining_outcomes(panel, question), outcomes$right)
  factor <- if (is.null(response)) 1 else response(sample$then[used], now, earlier, outcomes$left)
  c(frame, list(
    group = sample$group[used], time = panel$time[now], outcomes = unlist(outcomes, FALSE, FALSE),
    observations = list(
      weight = interview_weights(panel)[now] * factor, response = factor, cell = sample$cell[used],
      stratum = 1L, interview = now, person = panel$person[now]
    )
  ))
}

# The survey's columns in one side of a formula. Any other name must be a constant of the caller's.
formula_columns <- function(panel, define, side, env) {
  names <- all.vars(side)
  own <- names %in% c(names(c(panel$covariates, panel$outcomes, define)), panel$time_name)
  is_constant <- vapply(names, function(name) {
    value <- get0(name, env)
    !name %in% names(panel$data) && is.atomic(value) && length(value) > 0 &&
      length(value) < length(panel$ids)
  }, NA)
  check_columns_known(panel, names[!own & !is_constant], "formula")
  names[own]
}

# Columns as a formula sees them. Answers that the data held as 0 and 1 stay numbers.
formula_values <- function(columns, interviews, panel, define) {
  values <- defined_values(panel, define, columns, interviews)
  labelled <- group_labels(panel, values)
  list2DF(lapply(stats::setNames(nm = columns), function(name) {
    x <- labelled[[name]]
    given <- .subset2(panel$data, name)
    if (identical(levels(x), c("0", "1")) && !is.factor(given)) as.double(x == "1") else x
  }), length(interviews))
}

abort_no_observations <- function(columns, lag) {
  abort_formula(c(
    "No {if (lag > 0) paste('pair of interviews', lag, 'apart') else 'interview'} in the
     subpopulation has all of {.field {unique(columns)}}.",
    i = "Leave out a variable that is seldom answered{if (lag > 0) ', or give another lag'}."
  ))
}

evaluate_formula <- function(code) {
  tryCatch(suppressWarnings(code), error = function(error) {
    abort_formula(c(
      "{.arg formula} cannot be evaluated: {conditionMessage(error)}",
      i = "Nominal and ordinal columns are factors; {.code as.integer()} gives their scores."
    ))
  })
}

check_finite_columns <- function(x, names) {
  bad <- colSums(!is.finite(as.matrix(x)))
  if (any(bad > 0)) {
    abort_formula(c(
      "{.code {names[bad > 0][1]}} is infinite or undefined in {bad[bad > 0][1]} interview{?s}.",
      i = "Change the transformation, as from {.fn log} to {.fn log1p}, or use {.arg subset}."
    ))
  }
}

formula_response <- function(panel, formula, data, family) {
  name <- deparse1(formula[[2]])
  y <- evaluate_formula(eval(formula[[2]], data, environment(formula)))
  if (is.factor(y) && nlevels(y) == 2) y <- as.integer(y) - 1L
  if (!is.numeric(y) && !is.logical(y) || length(y) != nrow(data)) {
    abort_formula(c(
      "The response {.code {name}} must be one number, or one of two answers, for each interview.",
      i = "Split an ordinal or nominal answer with {.arg define}, or as in {.code I(x == \"a\")}."
    ))
  }
  y <- as.double(y)
  check_finite_columns(y, name)
  list(y = y, family = response_family(family, y, name, panel$outcomes[[name]]$type))
}

response_family <- function(family, y, name, type) {
  is_binary <- all(y %in% 0:1)
  usual <- c(poisson = identical(type, "count"), binomial = is_binary, gaussian = TRUE)
  family <- family_name(family %||% names(which(usual))[1])
  limits <- regression_families[[family]]$limits
  if (any(y < limits[1] | y > limits[2])) {
    abort_formula(c(
      "The response {.code {name}} runs from {min(y)} to {max(y)}, which the {family} family cannot
       hold.",
      i = "Leave out {.arg family}, or make a binary response with {.arg define}."
    ))
  }
  found <- regression_families[[family]]
  if (family == "poisson" && is_binary) found$ratio <- "risk_ratio"
  found
}

family_name <- function(family) {
  if (is.function(family)) family <- tryCatch(family(), error = function(error) NULL)
  is_object <- inherits(family, "family")
  name <- if (is_object) family$family else family
  name <- if (rlang::is_string(name)) sub("^quasi", "", name) else ""
  link <- regression_families[[name]]$link
  if (is.null(link) || is_object && family$link != link) {
    abort_formula(c(
      "{.arg family} must be {.or {.code {names(regression_families)}}}, with its usual link.",
      i = "For risk ratios use {.code poisson}, and for risk differences {.code gaussian}."
    ))
  }
  name
}

# `ordered` names the columns that were ordered factors in the data.
formula_matrix <- function(formula, data, constant, ordered) {
  terms <- evaluate_formula(stats::terms(formula[-2]))
  values <- evaluate_formula(
    stats::model.frame(terms, data, na.action = stats::na.pass, drop.unused.levels = TRUE)
  )
  lone <- vapply(values, function(x) !is.numeric(x) && length(unique(x)) < 2, NA)
  if (any(lone)) {
    abort_formula(c(
      "{.code {names(values)[lone][1]}} has one value among the interviews of this regression.",
      i = "Remove it from {.arg formula}."
    ))
  }
  for (name in setdiff(intersect(names(Filter(is.ordered, values)), names(data)), ordered)) {
    class(values[[name]]) <- "factor"
  }
  x <- evaluate_formula(stats::model.matrix(terms, values))
  if (ncol(x) == 0) abort_formula(c("{.arg formula} has no terms.", i = "Keep its intercept."))
  offset <- stats::model.offset(values) %||% numeric(nrow(x))
  check_finite_columns(cbind(x, offset), c(colnames(x), "offset()"))
  term <- attr(x, "assign")
  rownames(x) <- NULL
  list(
    x = x, offset = offset, intercept = term == 0,
    constant = term %in% constant_terms(terms, constant)
  )
}

# The indices of the terms that `constant` names, in whichever order it writes an interaction.
constant_terms <- function(terms, constant) {
  if (is.null(constant)) {
    return(integer())
  }
  if (!rlang::is_formula(constant, lhs = FALSE)) {
    abort_argument(constant, "constant", "a one-sided formula of terms, such as ~ race")
  }
  labels <- function(terms) {
    factors <- attr(terms, "factors")
    vapply(colnames(factors), \(term) toString(sort(rownames(factors)[factors[, term] > 0])), "")
  }
  own <- labels(terms)
  asked <- labels(stats::terms(stats::update(stats::formula(terms), constant)))
  if (!all(asked %in% own)) {
    abort_formula(c(
      "{.arg constant} names {.code {names(asked)[!asked %in% own]}}, which {.arg formula} lacks.",
      i = "Write the terms as they stand in the formula: {.code {names(own)}}."
    ))
  }
  which(own %in% asked)
}
