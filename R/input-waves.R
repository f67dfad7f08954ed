# The `wave` and `entry` arguments: each interview's round, and the round from which a person
# belongs to the population.

#' `rows` with their `wave`, as numbers in the rounds' order, and their `entry` on the same scale
#' @noRd
with_waves <- function(rows, survey) {
  read <- function(name) {
    codes <- codes_for(survey$missing_codes, name, shared = FALSE)
    read_rounds(table_column(survey$data, name), name, rows$row, codes)
  }
  if (!is.null(survey$wave)) {
    waves <- read(survey$wave)
    rows$wave <- wave_numbers(waves)
    check_waves(rows, survey)
  }
  if (!is.null(survey$entry)) {
    entry <- read(survey$entry)
    labelled <- !is.null(survey$wave) && anyNA(waves$number) && all(entry$label %in% waves$label)
    if (labelled) entry[c("label", "number", "kind", "index")] <- c(
      waves[c("label", "number", "kind")], list(match(entry$label, waves$label)[entry$index])
    )
    rows$entry <- person_entries(wave_numbers(entry, by_levels = labelled), rows, survey)
  }
  rows
}

read_rounds <- function(x, name, rows, codes) {
  column <- read_column(x, name, rows, codes)
  dates <- if (column$kind %in% c("text", "factor", "ordered")) parse_dates(column$label)$start
  if (length(dates) > 0 && !anyNA(dates)) column$number <- date_years(dates)
  column
}

# Labels are in the order of their numbers, as "wave 2" and "wave 10" are, or of a factor's levels.
# The levels of an entry say nothing unless they are the waves' own.
wave_numbers <- function(column, by_levels = TRUE) {
  numbers <- column$number
  if (anyNA(numbers)) numbers <- parse_numbers(sub("^\\D*(\\d+)\\D*$", "\\1", column$label))
  unclear <- anyNA(numbers) || anyDuplicated(numbers) > 0
  if (unclear && !by_levels) {
    abort_input(c(
      "The labels of {.val {column$name}} are not those of the waves: {first_few(column$label)}.",
      i = "Give each person's {.arg entry} as the wave is written, or as {.code NA}."
    ), "mixedsurvey_error_entry")
  }
  if (unclear && column$kind == "text") {
    abort_input(c(
      "The labels of {.val {column$name}} have no order: {first_few(column$label)}.",
      i = "Make it a factor whose levels are in the order of the waves."
    ), "mixedsurvey_error_wave")
  }
  (if (unclear) seq_along(numbers) else numbers)[column$index]
}

check_waves <- function(rows, survey) {
  refuse <- function(cause, remedy) {
    abort_input(
      c(paste("Column {.val {survey$wave}}", cause), i = remedy), "mixedsurvey_error_wave",
      .envir = parent.frame()
    )
  }
  if (anyNA(rows$wave)) {
    refuse("is missing in {name_some('row', rows$row[is.na(rows$wave)])}.", "Fill it in.")
  }
  sorted <- rows[order(rows$key, rows$time, rows$wave, method = "radix"), ]
  steps <- diff(sorted$wave)[sorted$key[-1] == sorted$key[-nrow(sorted)]]
  if (sum(steps <= 0) > 0.1 * length(steps)) {
    refuse(
      "does not rise with {.val {survey$time}} from a person's interview to their next.",
      "It must be the round of each interview: a number, or a factor with its levels in order."
    )
  }
  count <- length(unique(rows$wave))
  if (count > 100 && length(steps) > 0 && nrow(rows) < 0.05 * count * length(unique(rows$key))) {
    refuse(
      "has {format_count(count)} values, and few people have any one of them.",
      "Give the round of each interview, which everyone in it shares, and not its own date."
    )
  }
}

# One for each of `rows`, which is NA for people who have none.
person_entries <- function(entry, rows, survey) {
  refuse <- function(cause, faulty) {
    abort_input(c(
      paste("Column {.val {survey$entry}}", cause, "{name_some('id', unique(rows$key[faulty]))}."),
      i = "{.arg entry} is the {.val {survey$wave %||% survey$time}} from which a person belongs to
           the population. Where it is {.code NA}, that of their first row is taken."
    ), "mixedsurvey_error_entry")
  }
  own <- entry[!is.na(entry)][match(rows$key, rows$key[!is.na(entry)])]
  if (any(entry != own, na.rm = TRUE)) refuse("changes within", which(entry != own))
  late <- which(!has_exited(rows[["wave"]] %||% rows$time, own) & !is.na(own))
  if (length(late) > 0) refuse("is later than an interview of", late)
  own
}

# The parts of a panel that hold them.
wave_parts <- function(rows, survey) {
  parts <- list(
    waves = rows[["wave"]], wave_name = survey$wave,
    entry = rows[["entry"]][match(seq_along(rows$keys), rows$person)], entry_name = survey$entry
  )
  Filter(Negate(is.null), parts)
}
