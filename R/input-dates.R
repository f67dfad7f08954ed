# Dates as calendar years, from dates, date-times or text, and back.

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

years_date <- function(years) {
  .Date(round((years - 1970) * days_per_year))
}

years_date_time <- function(years, zone) {
  clock <- .POSIXct(round((years - 1970) * days_per_year * 86400), "UTC")
  layout <- "%Y-%m-%d %H:%M:%S"
  as.POSIXct(format(clock, layout), zone, format = layout)
}

# The forms of text that can be only one date, by the period that they name.
date_formats <- list(
  moment = c("%Y %m %d %H:%M:%OS", "%Y %m %d %H:%M"),
  day = c("%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y"),
  month = c("%Y %m", "%Y m%m", "%m %Y", "%Y %b", "%b %Y"),
  quarter = c("%Y q%m", "q%m %Y")
)

#' The `start` and `end` of each label that has one of `date_formats` and its year in full
#' @noRd
parse_dates <- function(label) {
  locale <- Sys.getlocale("LC_TIME")
  on.exit(Sys.setlocale("LC_TIME", locale))
  Sys.setlocale("LC_TIME", "C")
  # A time is read by its own clock, whatever its zone.
  text <- sub("(:[0-9.]+) ?(z|utc|gmt|[-+][0-9]{2}(:?[0-9]{2})?)$", "\\1", tolower(label))
  text <- gsub("(?<=[0-9])((st|nd|rd|th)\\b|t)|(?<=sep)t\\b|[-/_,]|(?<!:[0-9]{2})[.]", " ", text,
               perl = TRUE)
  start <- end <- .POSIXct(rep(NA_real_, length(text)), "UTC")
  # strptime() would split any other long run of digits into a month and a day.
  rest <- sub("(?<![0-9])[0-9]{4}(?![0-9])", "", text, perl = TRUE)
  open <- which(rest != text & !grepl("(?<![.0-9])[0-9]{3}", rest, perl = TRUE) &
                  is.na(parse_numbers(label)) & nchar(text) < 50)
  for (period in names(date_formats)) {
    months <- switch(period, month = 1L, quarter = 3L, 0L)
    for (format in date_formats[[period]]) {
      # The bar makes strptime() read to the end of the text, and a month's first day follows it.
      format <- paste(format, if (months > 0) "|%d" else "|1")
      first <- strptime(sprintf("%s |1", text[open]), format, "UTC")
      if (period == "quarter") first$mon <- 3L * first$mon
      read <- which(first$year >= -900 & first$mon < 12)
      after <- first
      after$mon <- after$mon + months
      start[open[read]] <- as.POSIXct(first)[read]
      end[open[read]] <- as.POSIXct(after)[read] + 86400 * (period == "day")
      open <- setdiff(open, open[read])
    }
  }
  list(start = start, end = end)
}

restore_time <- function(panel, t) {
  scale <- panel$time_scale
  switch(scale$kind,
    number = t,
    date = years_date(t),
    years_date_time(t, scale$zone)
  )
}

#' Each time as a user would write it
#' @noRd
time_text <- function(scale, times) {
  vapply(times, function(time) format(restore_time(list(time_scale = scale), time)), "")
}
