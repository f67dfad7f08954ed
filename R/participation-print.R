# The print and the plots of participation().

#' @export
print.mixedsurvey_participation <- function(x, ...) {
  about <- attr(x, "about")
  exits <- !is.null(about$exit)
  fates <- unlist(x$people)[c("completed", "left", if (exits) "exited")]
  known <- !anyNA(fates)
  writeLines(paste0(
    format_count(sum(x$times$first)), " people in ", format_count(sum(x$times$interviews)),
    " interviews", if (known) paste0(": ", toString(paste(format_count(fates), names(fates))))
  ))
  times <- x$times[!names(x$times) %in% c(if (!known) "left", if (!known || !exits) "exited")]
  times[c("effective", "adjusted")] <- round(times[c("effective", "adjusted")])
  times$time <- format(times$time)
  print_table(paste("Interviews by", about$time_name), times)

  totals <- rowsum(x$answers[c("asked", "answered")], x$answers$outcome, reorder = FALSE)
  print_table("Answers", cbind(outcome = rownames(totals), totals))
  leaving <- x$leaving[!is.na(x$leaving$odds_ratio), ]
  if (nrow(leaving) > 0) {
    leaving$p_value <- format.pval(round(leaving$p_value, 3), eps = 0.001, digits = 3)
    print_table(paste("Odds of leaving,", leaving_note(about)), leaving)
  }
  weights <- replace(x$weights, "worst_time", list(format(x$weights$worst_time)))
  print_table("Response weights, and the share of the effective size that they keep", weights)
  cat("\n")
  print_notes(participation_notes(about, known, isTRUE(fates[["left"]] > 0)))
  invisible(x)
}

participation_notes <- function(about, known, any_left) {
  c(
    if (!known) {
      "Who left cannot be told from the end of the study. Give the fit its `wave`, the column with
       each interview's round."
    } else if (is.null(about[["wave"]]) && any_left) {
      paste("Each", about$time_name, "is taken to be a round. If not, give the fit its `wave`.")
    },
    if (any_left && is.null(about$exit)) "Without `exit`, anyone who died counts as having left.",
    if (about$wave_weights) "Each wave's weights are taken to adjust for dropout and gaps."
  )
}

leaving_note <- function(about) {
  paste0("one variable at a time, with ", format(100 * about$level), "% intervals")
}

#' @rdname participation
#' @param x What `participation()` returned.
#' @param type `"times"` draws the interviews, their effective size, and those who left and exited.
#'   `"answers"` draws the share who answered each question, and `"leaving"` the odds ratios.
#' @param ... Not used.
#' @export
plot.mixedsurvey_participation <- function(x, type = c("times", "answers", "leaving"), ...) {
  check_no_dots(...)
  about <- attr(x, "about")
  switch(check_choice(type, "type", c("times", "answers", "leaving")),
    times = attendance_plot(x$times, about),
    answers = answering_plot(x$answers[x$answers$asked > 0, ], about),
    leaving = leaving_plot(x$leaving[!is.na(x$leaving$odds_ratio), ], about)
  )
}

attendance_plot <- function(times, about) {
  lines <- c(
    interviews = "Interviews", adjusted = "Effective size", left = "Left afterwards",
    exited = if (!is.null(about$exit)) "Exited afterwards"
  )
  lines <- lines[!vapply(times[names(lines)], anyNA, NA)]
  frame <- data.frame(
    time = times$time, value = unlist(times[names(lines)], use.names = FALSE),
    line = factor(rep(lines, each = nrow(times)), lines), row.names = NULL
  )
  lines_over_time(frame, about, "Number") +
    ggplot2::aes(colour = .data$line, linetype = .data$line, shape = .data$line) +
    ggplot2::labs(caption = "The effective size is Kish's, with survey and response weights.") +
    plot_theme() +
    group_scales(unname(lines), NULL)
}

answering_plot <- function(answers, about) {
  answers$value <- answers$answered / answers$asked
  answers$outcome <- factor(answers$outcome, unique(answers$outcome))
  panels <- nlevels(answers$outcome)
  columns <- panel_columns(panels)
  room <- panel_digits(columns, has_small_text(panels))
  lines_over_time(answers, about, "Share of those asked who answered", room) +
    ggplot2::facet_wrap("outcome", ncol = columns) +
    plot_theme(panels)
}

lines_over_time <- function(frame, about, title, room = panel_digits(1, FALSE)) {
  ggplot2::ggplot(frame, ggplot2::aes(.data$time, .data$value)) +
    (if (length(unique(frame$time)) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point() +
    ggplot2::expand_limits(y = 0) +
    time_scale(frame$time, room = room) +
    value_scale(FALSE) +
    ggplot2::labs(x = about$time_name, y = title)
}

leaving_plot <- function(leaving, about) {
  if (nrow(leaving) == 0) {
    abort_input(c(
      "There are no odds of leaving to draw: too few people left, or the fit has no {.arg wave}.",
      i = "Use {.code type = \"times\"}."
    ), "mixedsurvey_error_argument")
  }
  labels <- paste0(leaving$variable, ": ", leaving$contrast)
  leaving$label <- factor(labels, rev(unique(labels)))
  ggplot2::ggplot(leaving, ggplot2::aes(.data$label, .data$odds_ratio)) +
    ggplot2::geom_hline(yintercept = 1, colour = "grey50") +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), na.rm = TRUE) +
    ggplot2::geom_point() +
    value_scale(TRUE) +
    ggplot2::coord_flip() +
    ggplot2::labs(
      x = NULL, y = "Odds ratio of leaving", caption = paste0(capitalised(leaving_note(about)), ".")
    ) +
    plot_theme()
}
