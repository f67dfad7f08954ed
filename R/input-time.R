# Time: numbers stay as they are, and dates become calendar years.

#' Times as doubles, with the `scale` that restores them
#'
#' A day, a month or a quarter stands for its first moment, and `ends` has the first moment after
#' it. Other times are their own ends.
#' @noRd
read_times <- function(x, name, rows = seq_along(x), codes = list()) {
  column <- read_column(x, name, rows, codes)
  scale <- list(kind = if (column$kind == "date") "date" else "number")
  if (inherits(x, "POSIXt")) scale <- list(kind = "date-time", zone = c(attr(x, "tzone"), "")[1])
  if (inherits(x, "difftime")) scale$units <- units(x)
  ends <- column$number + (scale$kind == "date") / days_per_year
  dates <- if (column$kind %in% c("text", "factor", "ordered")) parse_dates(column$label)
  if (any(!is.na(dates$start))) {
    column$number <- date_years(dates$start)
    column$kind <- "date"
    ends <- date_years(dates$end)
    whole_days <- all(unclass(dates$start) %% 86400 == 0, na.rm = TRUE)
    scale <- if (whole_days) list(kind = "date") else list(kind = "date-time", zone = "UTC")
  }
  values <- column_numbers(column, time_remedy)
  list(values = values, ends = ends[column$index], scale = scale, column = column)
}

#' Whether labels could be a year and the next, as in "2010-11"
#' @noRd
is_year_span <- function(label) {
  span <- grepl("^[0-9]{4}[-/]([0-9]{2}|[0-9]{4})$", label)
  years <- as.numeric(substring(label[span], 6)) - as.numeric(substr(label[span], 1, 4))
  replace(span, span, years %% 100 == 1 | (nchar(label[span]) == 9 & years > 0))
}

year_span_remedy <- "For spans of years, use the first: `as.numeric(substr(x, 1, 4))`."

time_remedy <- function(column) {
  words <- column$label[is.na(column$number)]
  one_number <- grepl("^[^0-9]*[0-9]+[^0-9]*$", words)
  advice <- if (all(is_nonresponse_label(words))) {
    "If they mean missing, list them in `missing_codes` under this column's name."
  } else if (all(is_year_span(words))) {
    paste("These are not months.", year_span_remedy)
  } else if (all(grepl("^[0-9]{4}([-/][0-9]{1,2}){1,2}$", words))) {
    "The calendar has no such month or day: correct them."
  } else if (column$kind == "date") {
    "The other rows have dates: write these in the same form."
  } else if (!anyNA(parse_dates(sub("([0-9]{2})", "20\\1", words))$start)) {
    "Two digits beside a month may be a day or a year: write the year in full, as in \"Mar 2024\"."
  } else if (any(is_band(words) & !is.na(band_positions(words)))) {
    "These are bands: replace each by a number, such as its midpoint."
  } else if (all(one_number) && !anyDuplicated(gsub("[^0-9]", "", words))) {
    "Keep only their numbers, as with `as.numeric(gsub(\"[^0-9]\", \"\", x))`."
  } else if (all(grepl("^[0-9]{4}.?w[0-9]+$", tolower(words)))) {
    "For weeks, use the year plus the week over 52."
  } else if (all(one_number) || !all(grepl("[0-9]", words))) {
    "These are names: number them in their order, as with `match(x, c(\"first\", \"second\"))`."
  } else {
    "Text is read as a date only if its year is in full, and comes first or with a named month:
     convert other forms with `as.Date(x, format = )`."
  }
  paste("Time must be numbers, such as ages or wave numbers, or dates.", squish(advice))
}

#' Speak up about times that may be missing codes, or dates written as numbers
#'
#' @return The likely codes.
#' @noRd
warn_likely_times <- function(column) {
  if (length(column$label) > 1 && all(is_year_span(column$label))) {
    warn_input(c(
      "Column {.val {column$name}} is read as months, but may be spans of years:
       {first_few(column$label)}.",
      i = "{year_span_remedy}"
    ), "mixedsurvey_warning_time")
  }
  if (column$kind == "date") return(invisible())
  number <- column$number
  # -1 or 99 may well be a time among fractions.
  codes <- if (all(number == round(number))) warn_likely_codes(column, "time")
  number <- number[number > 0 & !has_code_shape(number)]
  layout <- if (length(number) > 1) packed_date_layout(number)
  if (!is.null(layout)) {
    inform_input(c(
      "Column {.val {column$name}} looks like dates written as {layout$name}: {first_few(number)}.",
      x = "They are taken as plain numbers, so they are unevenly spaced at each new year.",
      i = "If they are dates, convert them with {.code {layout$code}}."
    ), "mixedsurvey_message_time")
  }
  invisible(codes)
}

#' Speak up about a few times far from all the others, which stretch the axis of every curve
#'
#' They are at most three, or one in a hundred, at each end, beyond a gap longer than the rest span.
#'
#' @param codes Times that have been reported already, as likely missing codes.
#' @noRd
warn_far_times <- function(time, rows, name, scale, codes) {
  sorted <- sort(time)
  few <- max(length(sorted) %/% 100L, min(length(sorted) %/% 20L, 3L))
  bulk <- sorted[c(few + 1L, length(sorted) - few)]
  if (diff(bulk) == 0) return(invisible())
  gaps <- which(diff(sorted) > diff(bulk))
  usual <- sorted[c(max(gaps[gaps <= few] + 1L, 1L), min(gaps[gaps > few], length(sorted)))]
  far <- which((time < usual[1] | time > usual[2]) & !time %in% codes)
  if (length(far) == 0) return(invisible())
  warn_input(c(
    "Column {.val {name}} has {length(far)} time{?s} far from the others:
     {first_few(time_text(scale, unique(time[far])))}, in {name_some('row', rows[far])}.",
    x = "The others run from {paste(time_text(scale, usual), collapse = ' to ')}. Curves are spread
         over the whole range, and so lose their detail there.",
    i = "Correct what was mistyped, or drop those rows."
  ), "mixedsurvey_warning_far_time")
}

packed_date_layout <- function(number) {
  layouts <- list(
    list(name = "YYYYMMDD", day = number, code = 'as.Date(as.character(x), "%Y%m%d")'),
    list(name = "YYYYMM", day = 100 * number + 1, code = 'as.Date(paste0(x, "01"), "%Y%m%d")'),
    list(
      name = "YYYY.MM", day = 1e4 * round(number, 6) + 1,
      code = 'as.Date(sprintf("%.2f.01", x), "%Y.%m.%d")'
    ),
    list(
      name = "YYYYMMDDhhmmss", day = number %/% 1e6,
      code = 'as.Date(sprintf("%.0f", x), "%Y%m%d")'
    ),
    list(
      name = "YYYYQ, a year and its quarter",
      day = 1e4 * (number %/% 10) + 300 * (number %% 10) - 199,
      code = 'as.Date(paste(x %/% 10, 3 * x %% 10 - 2, 1), "%Y %m %d")'
    ),
    list(
      name = "MMYYYY", day = 1e4 * (number %% 1e4) + 100 * (number %/% 1e4) + 1,
      code = 'as.Date(sprintf("01%06.0f", x), "%d%m%Y")'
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
  dated <- isTRUE(panel[["time_scale"]]$kind != "number")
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

#' The two ends of a span, `c(from, to)`, on the panel's scale
#'
#' Among dates, the span takes in the whole of its last day, month, quarter or year. Its limits then
#' lie halfway between two days, or two seconds, and need no allowance for rounding.
#' @noRd
span_limits <- function(panel, over) {
  if (inherits(over, "POSIXlt")) over <- as.POSIXct(over)
  finite <- !over %in% c(-Inf, Inf)
  limits <- replace(c(NA_real_, NA), !finite, as.double(over[!finite]))
  dated <- isTRUE(panel[["time_scale"]]$kind != "number")
  years <- grepl("^[0-9]{4}$", trimws(value_text(over)))
  # Beside a fraction, a whole number is a point in time too.
  if (!dated || (is.numeric(over) && !all(years | !finite))) years[] <- FALSE
  for (k in which(finite)) {
    end <- if (years[k]) paste0(trimws(value_text(over[k])), c("-01", "-12")[k]) else over[k]
    limits[k] <- code_time(panel, end)
    if (dated) {
      ticks <- days_per_year * if (panel$time_scale$kind == "date") 1 else 86400
      tick <- function(time) floor((time - 1970) * ticks + 1e-3)
      last <- max(tick(limits[k]), tick(read_times(end, panel$time_name)$ends) - 1)
      limits[k] <- 1970 + (if (k == 1) tick(limits[k]) - 0.5 else last + 0.5) / ticks
    }
  }
  limits
}
