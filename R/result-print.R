# Printing a result: its rows, and what was done to them.

#' @export
print.mixedsurvey_result <- function(x, digits = 3, rows = if (nrow(x) > 60) 20 else 60, ...) {
  about <- attr(x, "about")
  cat(table_heading(about, "Posterior"), "\n", sep = "")
  shown <- utils::head(as.data.frame(x), rows)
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
      lag_note(about), population_note(about), correction_note(about, draws, own[!is.na(own)]),
      if (unseen > 0) cli::pluralize("{unseen} row{?s} with n = 0 {?is/are} extrapolation."),
      undefined_notes(draws$undefined[own], draws$df[own])
    ),
    convergence_notes(x)
  )
  invisible(x)
}

count_of <- function(count, noun) {
  paste0(format_count(count), " ", noun, if (count != 1) "s")
}

# `notes` are plain text, which may hold users' braces; `bullets` are cli templates.
print_notes <- function(notes, bullets = NULL) {
  templates <- stats::setNames(sprintf("{notes[%d]}", seq_along(notes)), rep("i", length(notes)))
  if (length(c(notes, bullets)) > 0) cli::cat_line(cli::format_message(c(templates, bullets)))
}

# How far the correction moved some of the rows, in their posterior SDs.
correction_note <- function(about, draws, rows) {
  if (!about$calibrate) {
    return(paste(
      "Not corrected: these are the model's own estimates, with intervals that",
      if (about$designed) "allow for the design." else "ignore strata and sampling units."
    ))
  }
  if (length(rows) == 0) {
    return(NULL)
  }
  mean_of <- function(x) colMeans(x[, , rows, drop = FALSE], na.rm = TRUE, dims = 2)
  sd <- apply(draws$values[, , rows, drop = FALSE], 3, stats::sd, na.rm = TRUE)
  moves <- abs(mean_of(draws$values) - mean_of(draws$own)) / sd
  moves <- moves[is.finite(moves)]
  if (length(moves) == 0) {
    return(NULL)
  }
  sprintf(
    "%s the model's own estimates (`model`) by a median of %.2f and at most %.2f standard errors.",
    if (max(moves) < 0.5) "The correction barely acted: it moved" else "The correction moved",
    stats::median(moves), max(moves)
  )
}

# Why rows have no estimate, or no interval.
undefined_notes <- function(reasons, df, most = 4L) {
  counts <- sort(table(reasons), decreasing = TRUE)
  notes <- sprintf("NA in %s: %s.", vapply(counts, count_of, "", "row"), names(counts))
  lonely <- sum(df < 1 & is.na(reasons), na.rm = TRUE)
  c(
    utils::head(notes, most),
    if (length(notes) > most) {
      sprintf("NA in %s for like reasons.", count_of(sum(counts[-seq_len(most)]), "more row"))
    },
    if (lonely > 0) {
      sprintf(
        "No design-based interval in %s: the group has only one sampling unit in each stratum.",
        count_of(lonely, "row")
      )
    }
  )
}
