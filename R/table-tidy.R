# Tables in the forms of the broom package, which is also how mice reads them.

#' A result as a tidy data frame
#'
#' `tidy()` gives the rows of a result with the column names of the broom package; for a fit, those
#' of its [associations()]. `glance()` describes a result in one row.
#'
#' @section Pooling imputations:
#' [mice::pool()] combines a list of [direct_associations()], one for each imputed data set, row by
#' row and with the design's degrees of freedom (the fewest of any group). It pools on the scale of
#' their intervals, which each term names: Fisher's z (`atanh`) for gamma and the correlations, and
#' the logarithm for odds ratios. Apply `tanh()` or `exp()` to the pooled estimates and limits. For
#' `mice::pool.table()`, bind the rows of `tidy(x, link = TRUE)`. A fit and its results are not
#' pooled, since they allow for missing answers already.
#'
#' @param x The value of [associations()], [marginals()], [differences()],
#'   [direct_associations()] or [check_fit()]; or a fit.
#' @param ... For a fit, arguments of [associations()]. Otherwise not used.
#' @param conf.int,conf.level broom's names. Limits are always given. For a fit they have this
#'   level; a result has its own, and asking for another is an error.
#' @param exponentiate `TRUE` gives the exponentials of coefficients, as odds, risk or rate ratios,
#'   and `FALSE` gives ratios as logarithms. By default each stays as `x` has it.
#' @param link For direct estimates, whether to give them on the scale on which they are pooled.
#' @return A plain data frame, in which `lower` and `upper` are named `conf.low` and `conf.high`.
#'   Direct estimates also have a `std.error`, on the scale of their `estimate`, and a `term` that
#'   names each row. From `glance()`: the `quantity`, `conf.level`, the numbers of `rows` and of
#'   `undefined` ones, the worst diagnostics, `max.rhat` and `min.ess`, and for direct estimates the
#'   design's `df.residual`.
#' @inherit associations examples
#' @export
tidy.mixedsurvey_table <- function(x, ..., conf.level = NULL, # nolint: object_name_linter.
                                   exponentiate = NULL, link = FALSE) {
  about <- attr(x, "about")
  check_own_level(conf.level %||% list(...)[["level"]], about$level)
  direct <- inherits(x, "mixedsurvey_direct")
  if (!direct) refuse_pooling(...)
  if (check_flag(link, "link") && !direct) {
    abort_argument(link, "link", "FALSE except for direct estimates")
  }
  scale <- tidy_scale(x, exponentiate, link || is_for_pooling(...))
  table <- rlang::duplicate(plain_table(x))
  values <- setdiff(names(table), names(attr(x, "stored")$keys))
  if (direct && "se" %in% values) table$se <- scaled_errors(x, scale)
  scaled <- intersect(values, c(telling_columns, "model"))
  table[scaled] <- lapply(table[scaled], scale)
  renamed <- c(lower = "conf.low", upper = "conf.high", se = "std.error")[names(table)]
  table <- stats::setNames(table, ifelse(is.na(renamed), names(table), renamed))
  if (!direct) return(table)
  term <- paste0(row_terms(x), if (scale != "identity") paste0(" (", scale, " link)"))
  if (is_for_pooling(...)) return(data.frame(term, table[c("estimate", "std.error")]))
  list2DF(c(table, if (!"term" %in% names(table)) list(term = term)))
}

scaled_errors <- function(x, scale) {
  # An odds ratio's `se` is that of its logarithm.
  se <- x$se * if (measure_of(attr(x, "about")$measure)$log) x$estimate else 1
  se / switch(scale, log = x$estimate, atanh = 1 - x$estimate^2, 1)
}

# The name of the function that takes the estimates of `x` to the scale that is asked for.
tidy_scale <- function(x, exponentiate, link) {
  about <- attr(x, "about")
  ratios <- measure_of(about$measure)$log
  if (link) return(if (ratios) "log" else "atanh")
  if (is.null(exponentiate) || check_flag(exponentiate, "exponentiate") == ratios) {
    return("identity")
  }
  if (inherits(x, "mixedsurvey_check") || (!ratios && is.null(about$formula))) {
    abort_input(c(
      "{.arg exponentiate} cannot change the scale of {.arg x}, which holds no coefficients.",
      i = "For ratios, ask for {.code measure = \"odds_ratio\"}, or use
           {.code differences(scale = \"ratio\")}."
    ), "mixedsurvey_error_argument")
  }
  if (ratios) "log" else "exp"
}

check_own_level <- function(level, own) {
  if (!is.null(level) && !isTRUE(all.equal(check_level(level), own))) {
    abort_input(c(
      "The limits of {.arg x} have the level {own}, not {level}.",
      i = "Give {.arg level} to the function that made it."
    ), "mixedsurvey_error_argument")
  }
}

# Such as "sex = f, time = 20, smokes, drinks".
row_terms <- function(x) {
  keys <- names(attr(x, "stored")$keys)
  parts <- lapply(keys, function(key) {
    sprintf("%s%s", if (key %in% quantity_columns) "" else paste(key, "= "), value_text(x[[key]]))
  })
  do.call(paste, c(parts, sep = ", "))
}

# mice gives these arguments to every model's tidy(), and groups the rows by their `term` alone.
is_for_pooling <- function(...) {
  all(c("effects", "parametric") %in% ...names())
}

refuse_pooling <- function(...) {
  if (is_for_pooling(...)) {
    abort_input(c(
      "A fit and its results cannot be pooled over imputations, and need not be: the model allows
       for missing answers itself.",
      i = "Fit the data with their missing values, or pool {.fn direct_associations}."
    ), "mixedsurvey_error_imputed")
  }
}

#' @rdname tidy.mixedsurvey_table
#' @export
tidy.mixedsurvey_fit <- function(x, ...,
                                 conf.int = TRUE, conf.level = 0.95, # nolint: object_name_linter.
                                 exponentiate = NULL) {
  refuse_pooling(...)
  level <- check_level(conf.level)
  result <- if ("level" %in% ...names()) {
    associations(x, ...)
  } else {
    associations(x, ..., level = level)
  }
  tidy(result, conf.level = if (!missing(conf.level)) level, exponentiate = exponentiate)
}

#' @rdname tidy.mixedsurvey_table
#' @export
glance.mixedsurvey_table <- function(x, ...) {
  about <- attr(x, "about")
  worst <- function(name, pick) {
    if (all(is.na(x[[name]]))) NA_real_ else pick(x[[name]], na.rm = TRUE)
  }
  data.frame(
    quantity = quantity_name(about), conf.level = about$level, rows = nrow(x),
    undefined = sum(is.na(x[["estimate"]])), max.rhat = worst("rhat", max),
    min.ess = worst("ess", min), df.residual = stats::df.residual(x) %||% NA_real_
  )
}

#' @importFrom stats df.residual
#' @export
df.residual.mixedsurvey_direct <- function(object, ...) {
  df <- attr(object, "stored")$df
  # Relabelled rows no longer find their own.
  own <- own_rows(object)
  if (!anyNA(own)) df <- df[own]
  if (any(df >= 1)) min(df[df >= 1]) else 0
}
