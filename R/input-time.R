# Time: numbers stay as they are, and dates become calendar years.

days_per_year <- 365.25

#' Dates as years; date-times by their own clock, so that midnight equals the date
#' @noRd
date_years <- function(x) {
  if (inherits(x, "POSIXt")) {
    clock <- as.POSIXlt(x)
    x <- unclass(as.Date(clock)) + (clock$hour * 3600 + clock$min * 60 + clock$sec) / 86400
  }
  1970 + as.double(unclass(x)) / days_per_year
}

#' Times as doubles, with the `scale` that restores them
#' @noRd
read_times <- function(x, name, rows = seq_along(x), codes = list()) {
  column <- read_column(x, name, rows, codes)
  scale <- list(kind = if (column$kind == "date") "date" else "number")
  if (inherits(x, "POSIXt")) scale <- list(kind = "date-time", zone = c(attr(x, "tzone"), "")[1])
  if (inherits(x, "difftime")) scale$units <- units(x)
  text <- if (column$kind %in% c("text", "factor", "ordered")) date_text(column$label)
  if (any(!is.na(text))) {
    moments <- as.POSIXct(text, "UTC", format = "%Y-%m-%d %H:%M:%OS")
    column$number <- date_years(moments)
    column$kind <- "date"
    whole_days <- all(unclass(moments) %% 86400 == 0, na.rm = TRUE)
    scale <- if (whole_days) list(kind = "date") else list(kind = "date-time", zone = "UTC")
  }
  list(values = column_numbers(column, time_remedy), scale = scale, column = column)
}

#' Text that can be only one date, as "2024-3-1 00:00:00"; other text is `NA`
#'
#' A month or a quarter stands for its first day.
#' @noRd
date_text <- function(label) {
  text <- tolower(label)
  for (month in 1:12) {
    names <- tolower(c(month.name[month], if (month == 9) "sept", month.abb[month]))
    pattern <- paste0("(?<![a-z])(", paste(names, collapse = "|"), ")(?![a-z])[.,]?")
    text <- sub(pattern, paste0("m", month), text, perl = TRUE)
  }
  for (quarter in 1:4) {
    text <- sub(paste0("q", quarter, "(?![0-9])"), paste0("m", 3 * quarter - 2), text, perl = TRUE)
  }
  forms <- c(
    "^([0-9]{4})(?:[-/_ ]|[-/_ ]?m)([0-9]{1,2})$" = "\\1-\\2-1",
    "^m?([0-9]{1,2})(?:[-/_ ])([0-9]{4})$" = "\\2-\\1-1",
    "^m([0-9]{1,2})([0-9]{4})$" = "\\2-\\1-1"
  )
  for (form in names(forms)) text <- sub(form, forms[[form]], text, perl = TRUE)
  year_first <- grepl(
    "^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}([ t][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?z?)?$", text
  )
  text <- sub("z$", "", chartr("/t", "- ", text))
  text <- paste0(text, ifelse(grepl(":", text), ":00", " 00:00:00"))
  replace(text, !year_first, NA)
}

time_remedy <- function(column) {
  words <- column$label[is.na(column$number)]
  advice <- if (all(is_nonresponse_label(words))) {
    "If they mean missing, list them in `missing_codes` under this column's name."
  } else if (all(grepl("^[0-9]{4}[-/]([0-9]{2}|[0-9]{4})$", words))) {
    "These are not months. For spans of years, use the first: `as.numeric(substr(x, 1, 4))`."
  } else if (all(grepl("^[^0-9]*[0-9]+[^0-9]*$", words))) {
    "Keep only their numbers, as with `as.numeric(gsub(\"[^0-9]\", \"\", x))`."
  } else {
    "Text is read as a date only if it is year-first, or a month with its year: convert other
     forms with `as.Date(x, format = )`."
  }
  paste("Time must be numbers, such as ages or wave numbers, or dates.", squish(advice))
}

#' Speak up about times that may be missing codes, or dates written as numbers
#' @noRd
warn_likely_times <- function(column) {
  if (column$kind == "date") return(invisible())
  number <- column$number
  # -1 or 99 may well be a time among fractions.
  if (all(number == round(number))) warn_likely_codes(column, "time")
  number <- number[number > 0 & !has_code_shape(number)]
  layout <- if (length(number) > 1) packed_date_layout(number)
  if (!is.null(layout)) {
    inform_input(c(
      "Column {.val {column$name}} looks like dates written as {layout$name}: {first_few(number)}.",
      x = "They are taken as plain numbers, so months are unevenly spaced at each new year.",
      i = "If they are dates, convert them with {.code {layout$code}}."
    ), "mixedsurvey_message_time")
  }
}

packed_date_layout <- function(number) {
  layouts <- list(
    list(name = "YYYYMMDD", day = number, code = 'as.Date(as.character(x), "%Y%m%d")'),
    list(name = "YYYYMM", day = 100 * number + 1, code = 'as.Date(paste0(x, "01"), "%Y%m%d")'),
    list(
      name = "YYYY.MM", day = 1e4 * round(number, 6) + 1,
      code = 'as.Date(sprintf("%.2f.01", x), "%Y.%m.%d")'
    )
  )
  Find(function(layout) {
    day <- round(layout$day)
    all(abs(layout$day - day) < 1e-3 & day > 18e6 & day < 22e6) &&
      !anyNA(as.Date(number_text(day), "%Y%m%d"))
  }, layouts)
}

#' Users' times (numbers or dates) on the panel's scale, and back
#'
#' With dates as time, plain numbers are calendar years.
#' @noRd
code_time <- function(panel, x, codes = list()) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x)) {
    abort_input("Times must be a vector of numbers or dates.", "mixedsurvey_error_time")
  }
  if (inherits(x, "difftime") && !is.null(panel$time_scale$units)) {
    units(x) <- panel$time_scale$units
  }
  times <- read_times(x, panel$time_name, codes = codes)
  dated <- panel$time_scale$kind != "number"
  given_dates <- times$scale$kind != "number"
  years <- all(times$values >= 1000 & times$values <= 3000, na.rm = TRUE)
  if (if (dated) !given_dates && !years else given_dates) {
    abort_input(c(
      "The fit's time, {.val {panel$time_name}}, is in {if (dated) 'dates' else 'numbers'},
       but these times are not.",
      i = "Give times as {if (dated) 'dates or calendar years' else 'numbers in the same units'}."
    ), "mixedsurvey_error_time")
  }
  times$values
}

restore_time <- function(panel, t) {
  scale <- panel$time_scale
  switch(scale$kind,
    number = t,
    date = years_date(t),
    years_date_time(t, scale$zone)
  )
}

years_date <- function(years) {
  .Date(round((years - 1970) * days_per_year))
}

years_date_time <- function(years, zone) {
  clock <- .POSIXct(round((years - 1970) * days_per_year * 86400), "UTC")
  layout <- "%Y-%m-%d %H:%M:%S"
  as.POSIXct(format(clock, layout), zone, format = layout)
}
