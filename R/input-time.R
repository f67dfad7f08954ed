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
  year_first <- grepl(
    "^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}([ T][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?Z?)?$", column$label
  )
  if (column$kind != "labelled" && any(year_first)) {
    text <- sub("Z$", "", chartr("/T", "- ", column$label))
    text <- paste0(text, ifelse(grepl(":", text), ":00", " 00:00:00"))
    moments <- as.POSIXct(text, "UTC", format = "%Y-%m-%d %H:%M:%OS")
    column$number <- ifelse(year_first, date_years(moments), NA)
    whole_days <- all(unclass(moments) %% 86400 == 0, na.rm = TRUE)
    scale <- if (whole_days) list(kind = "date") else list(kind = "date-time", zone = "UTC")
  }
  values <- column_numbers(column, paste(
    "Time must be numbers, such as ages or wave numbers, or dates. Only year-first text is read",
    "as a date: convert other forms with `as.Date(x, format = )`."
  ))
  list(values = values, scale = scale, column = column)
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
