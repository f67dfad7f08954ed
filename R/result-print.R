# Printing a result: its rows, and what was done to them.

#' @export
print.mixedsurvey_result <- function(x, digits = 3, rows = if (nrow(x) > 60) 20 else 60, ...) {
  about <- attr(x, "about")
  cat(table_heading(about, if (about$calibrate) "Smoothed" else "Posterior"), "\n", sep = "")
  shown <- utils::head(as.data.frame(x), rows)
  if (is.null(attr(x, "draws")$own)) shown <- shown[!names(shown) %in% c("rhat", "ess", "model")]
  if (is.numeric(shown[["ess"]])) shown$ess <- round(shown$ess)
  if (is.double(shown[["time"]])) shown$time <- format(shown$time)
  print(shown, digits = digits, ...)
  own <- own_rows(x)
  draws <- attr(x, "draws")
  unseen <- sum(x[["n"]] == 0 & !is.na(x[["estimate"]]), na.rm = TRUE)
  more <- nrow(x) - nrow(shown)
  print_notes(
    c(
      if (more > 0) sprintf("%s: use `as.data.frame()`.", count_of(more, "more row")),
      question_notes(about), tipping_note(x), order_note(x, about), method_note(about),
      thin_note(x), if (isTRUE(about$trimmed)) "Each curve counts only the times with answers.",
      if (unseen > 0) cli::pluralize("{unseen} row{?s} with n = 0 {?is/are} extrapolation."),
      undefined_notes(draws$undefined[own], draws$df[own], about$lag, draws$n[own])
    ),
    convergence_notes(x)
  )
  invisible(x)
}

# `notes` are plain text, which may hold users' braces; `bullets` are cli templates.
print_notes <- function(notes, bullets = NULL) {
  templates <- stats::setNames(sprintf("{notes[%d]}", seq_along(notes)), rep("i", length(notes)))
  if (length(c(notes, bullets)) > 0) cli::cat_line(cli::format_message(c(templates, bullets)))
}

# Where the estimates come from.
method_note <- function(about) {
  if (!about$calibrate) {
    return(paste(
      "These are the model's own estimates, with intervals that",
      if (about$designed) "allow for the design." else "ignore strata and sampling units."
    ))
  }
  if (identical(about$method, "extended")) {
    "The sample's estimates, smoothed about the model's own (`model`)."
  } else {
    "The sample's estimates, smoothed without a model."
  }
}

tipping_note <- function(x) {
  if (is.null(x[["tips_at"]])) {
    return(NULL)
  }
  tipping <- x$tips_at[!is.na(x$tips_at)]
  if (length(tipping) == 0) {
    return("No finding tips within the odds that were tried.")
  }
  first <- format(tipping[which.min(abs(log(tipping)))], digits = 2)
  paste0("The first finding tips at odds of about ", first, ": see `tips_at`.")
}

thin_note <- function(x) {
  thin <- sum(x[["thin_data"]] & !is.na(x[["estimate"]]), na.rm = TRUE)
  if (thin > 0) {
    sprintf(
      "%s fewer than about five people in some corner of the table (`thin_data`).",
      cli::pluralize("{thin} row{?s} rest{?s/} on")
    )
  }
}

# Why rows have no estimate, or no interval.
undefined_notes <- function(reasons, df, lag = NULL, n = 1, most = 4L) {
  counts <- sort(table(reasons), decreasing = TRUE)
  notes <- sprintf("NA in %s: %s.", vapply(counts, count_of, "", "row"), names(counts))
  lonely <- sum(df < 1 & is.na(reasons), na.rm = TRUE)
  c(
    utils::head(notes, most),
    if (length(notes) > most) {
      sprintf("NA in %s for like reasons.", count_of(sum(counts[-seq_len(most)]), "more row"))
    },
    if (lonely > 0) {
      cause <- no_interval_cause(lag, n[which(df < 1 & is.na(reasons))])
      sprintf("No design-based interval in %s: %s.", count_of(lonely, "row"), cause)
    }
  )
}
