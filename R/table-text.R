# The words that say what a table holds, for its print and its plots.

about_question <- function(panel, question) {
  list(
    measure = question$measure, time_name = panel$time_name,
    labels = question_labels(panel, question),
    subset = question$condition$label, adjust = names(question$strata),
    lag = if (question$lag > 0) question$lag, exit = panel[["exit_name"]]
  )
}

# What population_note() needs to know.
about_population <- function(panel, question) {
  needed <- lapply(
    seq_len(quantity_count(question)), quantity_sources, panel = panel, question = question
  )
  list(
    wave_weights = has_wave_weights(panel), stabilised = !panel$schedule$is_regular,
    ruled = intersect(names(panel[["applies"]]), unlist(needed)),
    quantiles = !is.null(question$variables[[1]][["prob"]])
  )
}

# Such as "gamma", "ratio of odds ratios", or "difference in trend in gamma".
quantity_name <- function(about) {
  measure <- measure_of(about$measure)
  name <- measure$name
  if (isTRUE(about[["quantiles"]])) name <- sub("mean", "quantile", name)
  if (!is.null(about$between)) {
    plural <- paste0(sub(" or ", "s or ", name), "s")
    name <- if (measure$log) paste("ratio of", plural) else paste("difference in", name)
  }
  if (!identical(about$summary, "trend")) {
    return(name)
  }
  unit <- about[["per"]] %||% paste("unit of", about$time_name)
  paste(if (measure$log) "factor of change in" else "change in", name, "per", unit)
}

compares_times <- function(about) {
  identical(about$between, "time") || identical(about$between, "period")
}

axis_title <- function(about) {
  reference <- if (compares_times(about)) c("from", about$reference)
  capitalised(paste(c(quantity_name(about), reference), collapse = " "))
}

# Such as "where sex == 1, adjusted for race, at a lag of 2, with 95% intervals".
describe_question <- function(about) {
  band <- if (identical(about$band, "simultaneous")) "simultaneous bands" else "intervals"
  toString(c(question_parts(about), paste0("with ", format(100 * about$level), "% ", band)))
}

question_parts <- function(about) {
  c(
    if (!is.null(about$subset)) paste("where", shorten_labels(about$subset, 200)),
    if (length(about$adjust) > 0) paste("adjusted for", paste(about$adjust, collapse = " and ")),
    if (!is.null(about$lag)) paste("at a lag of", format(about$lag))
  )
}

table_heading <- function(about, kind) {
  paste0(
    kind, " ", quantity_name(about), if (is.null(about$summary)) " by " else " over spans of ",
    about$time_name, if (is.null(about$subset)) ",", " ", describe_question(about)
  )
}

# Sentences for a plot's caption.
result_notes <- function(about) {
  kind <- if (isTRUE(about$calibrate)) "Smoothed estimates" else "Posterior means"
  if (is.null(about$nonresponse)) kind <- "Direct estimates"
  c(
    paste0(kind, " ", describe_question(about), "."), question_notes(about)
  )
}

# What was asked, and of whom.
question_notes <- function(about) {
  c(
    formula_note(about), lag_note(about), population_note(about), exit_note(about),
    against_note(about), sensitivity_note(about)
  )
}

# How the result that was subtracted differs from the first.
against_note <- function(about) {
  parts <- function(own) {
    asked <- question_parts(own[names(own) != "subset"])
    c(measure_of(own$measure)$name, own$formula, population_words(own), toString(asked))
  }
  if (is.null(about[["from"]])) return(NULL)
  other <- setdiff(parts(about$from$about), parts(about))
  other[!nzchar(other)] <- "the same without a lag or an adjustment"
  if (length(other) > 0) paste0("Set against: ", paste(other, collapse = "; "), ".")
}

formula_note <- function(about) {
  if (!is.null(about$formula)) paste0(about$family, " regression: ", about$formula, ".")
}

sensitivity_note <- function(about) {
  outcome <- about[["sensitivity"]]$outcome
  if (is.null(outcome)) return(NULL)
  sprintf(if (isTRUE(about$sensitivity$per_sd)) {
    "The odds of nonresponse are multiplied by the given odds for each SD of %s, among like people."
  } else {
    "The odds of %s among nonrespondents are given as a multiple of those among like respondents."
  }, label_columns(about$labels, outcome))
}

# A sign means nothing until it is known which end of an ordinal answer is high.
order_note <- function(x, about, most = 4L) {
  labels <- about$labels
  paired <- !is.null(x[["var2"]]) & !is.na(x[["var2"]])
  used <- c(
    as.character(x[["var1"]][paired]), as.character(x[["var2"]][paired]),
    if (!is.null(about$formula)) all.vars(str2lang(about$formula))
  )
  used <- intersect(names(labels$ends), used)
  if (length(used) == 0) return(NULL)
  ends <- vapply(used, function(name) {
    text <- label_values(labels, name, labels$ends[[name]])
    paste0("from ", text[1], " (low) to ", text[2], " (high)")
  }, "")
  alike <- split(label_columns(labels, used), factor(ends, unique(ends)))
  notes <- paste0(
    vapply(alike, toString, ""), ifelse(lengths(alike) > 1, " run ", " runs "), names(alike), "."
  )
  c(utils::head(notes, most), if (length(notes) > most) "In other scales the last level is high.")
}

lag_note <- function(about) {
  if (is.null(about$lag)) {
    return(NULL)
  }
  earlier <- if (!is.null(measure_of(about$measure)$null)) "the first of each pair and "
  if (!is.null(about$formula)) earlier <- "the formula's right side and "
  capitalised(paste0(
    earlier, "any answers that define groups are taken at ", about$time_name, " - ",
    format(about$lag), "."
  ))
}

# A direct estimate has no `nonresponse`, and is not adjusted.
population_words <- function(about) {
  where <- if (!is.null(about$subset)) paste0(" ", question_parts(about)[1])
  if (!identical(about$nonresponse, "adjust")) {
    paste0("those who took part and answered", where)
  } else if (about$wave_weights && about$calibrate) {
    paste0("that of each wave's weights", where, ", adjusted for unanswered items")
  } else {
    who <- if (is.null(about[["exit"]]) || !about$calibrate) "everyone" else "the living"
    paste0(who, where, ", adjusted for dropout, gaps and unanswered items")
  }
}

population_note <- function(about) {
  ruled <- about[["ruled"]]
  guessed <- isTRUE(about[["stabilised"]]) && about$calibrate && about$nonresponse == "adjust" &&
    !about$wave_weights
  c(
    paste0("Population: ", population_words(about), "."),
    if (length(ruled) > 0) paste0("Rows with ", toString(ruled), " describe those who are asked."),
    if (guessed && !is.null(about$summary)) {
      "Times count by their interviews. With `wave`, they would count by all who were due."
    }
  )
}

# Why rows with `n` interviews, or pairs of them, have no degree of freedom.
no_interval_cause <- function(lag, n) {
  if (!is.null(lag) && all(n == 0)) {
    return(paste("nobody in the group has two interviews", format(lag), "apart"))
  }
  "the group has only one sampling unit in each stratum"
}

# `about` in the words of its labels, for titles and captions.
labelled_about <- function(about) {
  if (compares_times(about)) {
    about$reference <- label_values(about$labels, about$time_name, about$reference)
  }
  about$time_name <- label_columns(about$labels, about$time_name)
  about$adjust <- label_columns(about$labels, about$adjust)
  about
}

row_labels <- function(table, separator = ", ") {
  do.call(paste, c(lapply(unname(as.list(table)), value_text), sep = separator))
}
