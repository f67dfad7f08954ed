# Scoring the answers of one generated design.

# The keys of a result's rows, as true_rows() has them.
result_keys <- function(result) {
  label <- function(columns, otherwise) {
    columns <- unname(as.list(result)[intersect(columns, names(result))])
    if (length(columns) == 0) otherwise else do.call(paste, columns)
  }
  data.frame(
    group = label(c("sex", "education", "works"), "all"), time = result[["time"]] %||% NA_real_,
    quantity = label(c("variable", "prob", "var1", "var2", "term"), NA)
  )
}

# A truth this near to zero is a null.
null_tolerance <- 1e-7

# `z` is the error in standard errors. `rejected` is missing unless the truth is null.
scored <- function(truth, estimate = NA, se = NA, covered = NA, rejected = NA) {
  z <- (estimate - truth$truth) / se
  data.frame(truth, estimate, se, z, covered, rejected, row.names = NULL)
}

# The rows whose quantity matches `pattern`, of a regression `of` some response if it needs naming.
# Those without interviews are extrapolation, and are left out. One that the result lacks, or
# leaves missing, stays as unanswered.
beside_truth <- function(answer, pattern = "", link = identity, of = NULL) {
  truth <- answer$truth[grepl(pattern, answer$truth$quantity), ]
  at <- match(do.call(paste, truth[1:3]), do.call(paste, result_keys(answer$result)))
  found <- lapply(as.list(answer$result)[c("estimate", "lower", "upper")], \(x) link(x[at]))
  if (!is.null(of)) truth$quantity <- paste(of, "on", truth$quantity)
  slack <- null_tolerance
  covered <- found$lower - slack <= truth$truth & truth$truth <= found$upper + slack
  rejected <- ifelse(abs(truth$truth) < null_tolerance, !covered, NA)
  rows <- scored(truth, found$estimate, interval_se(found), covered, rejected)
  rows[!answer$result$n[at] %in% 0, ]
}

# test_change() of the curves whose true `departure(values)` from the null is zero.
null_tests <- function(answer, departure) {
  curves <- split(answer$truth$truth, answer$truth$quantity)
  nulls <- names(which(vapply(curves, departure, 0) < null_tolerance))
  if (length(nulls) == 0) {
    return(NULL)
  }
  tests <- mixedsurvey::test_change(answer$result)
  p_value <- tests$p_value[match(nulls, result_keys(tests)$quantity)]
  truth <- data.frame(group = "all", time = NA_real_, quantity = nulls, truth = 0)
  scored(truth, p_value, rejected = p_value < 0.05)
}

# A row for each curve, which is covered if all its times are.
whole_curves <- function(answer) {
  rows <- beside_truth(answer)
  held <- tapply(rows$covered, rows$quantity, all)
  truth <- data.frame(group = "all", time = NA_real_, quantity = names(held), truth = NA_real_)
  scored(truth, covered = as.vector(held))
}

fit_design <- function(design, ...) {
  survey <- draw_survey(design)
  fit <- function(...) mixedsurvey::fit_mixed_survey(survey$data, ..., progress = FALSE)
  do.call(fit, c(survey[-1], seed = design$seed, list(...)))
}

# The rows of one kind. If absence is completely random, `width` is the interval's over that of
# `ignored`, the answers that ignore it.
kind_rows <- function(kind, answers, ignored) {
  rows <- design_kinds[[kind]](answers)
  if (NROW(rows) == 0) {
    return(NULL)
  }
  key <- function(x) do.call(paste, x[c("group", "time", "quantity")])
  plain <- if (!is.null(ignored) && any(!is.na(rows$se))) design_kinds[[kind]](ignored)
  width <- if (is.null(plain)) NA_real_ else rows$se / plain$se[match(key(rows), key(plain))]
  data.frame(seed = answers$design$seed, kind, rows, width, row.names = NULL)
}

# A design's `features`, its scored `rows`, and the `errors` of its fit or of any kind of question.
# `...` goes to the fit.
score_design <- function(design, kinds = names(design_kinds), nonresponse = "adjust", ...) {
  errors <- NULL
  attempt <- function(kind, code) {
    tryCatch(suppressMessages(suppressWarnings(code)), error = function(error) {
      text <- substr(gsub("\\s+", " ", conditionMessage(error)), 1, 120)
      errors <<- rbind(errors, data.frame(seed = design$seed, kind, error = text))
      NULL
    })
  }
  fit <- attempt("fit", fit_design(design, ...))
  population <- design_population(design)
  answers <- design_answers(fit, design, population, nonresponse)
  ignored <- if (design$absence == "random" && nonresponse == "adjust") {
    design_answers(fit, design, population, "ignore")
  }
  if (is.null(fit)) kinds <- NULL
  rows <- lapply(kinds, function(kind) attempt(kind, kind_rows(kind, answers, ignored)))
  list(features = design_levels(design), rows = do.call(rbind, rows), errors = errors)
}

# Several values of score_design() as one.
stack_designs <- function(scores) {
  parts <- c(features = "features", rows = "rows", errors = "errors")
  lapply(parts, function(part) do.call(rbind, lapply(scores, `[[`, part)))
}
