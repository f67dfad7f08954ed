# The text in the cells of results_table().

doubt_marks <- c(thin = "\u2020", unseen = "\u2021")

# Enough decimals to tell an estimate from its limits. Variables and terms have units of their own.
table_digits <- function(shown) {
  table <- shown$table
  unit <- match_rows(shown$quantity, shown$quantity)
  unit[!is.na(shown$quantity$var2 %||% NA) | exact_names(shown) == "share"] <- 0L
  width <- table$upper - table$lower
  width[!is.finite(width) | width <= 0] <- NA
  width <- stats::ave(width, unit, FUN = function(own) stats::median(own, na.rm = TRUE))
  digits <- ifelse(width > 100 & unit > 0, 0, pmin(pmax(ceiling(log10(5 / width)), 2), 10))
  replace(digits, is.na(digits), 2)
}

# Huge numbers have an exponent, and a `ratio` is never rounded to zero.
decimals <- function(x, digits, ratio = FALSE) {
  x <- as.double(x)
  rounded <- round(x, digits) + 0
  text <- sprintf("%.*f", as.integer(digits), rounded)
  extreme <- which(if (ratio) x > 0 & (x >= 1e5 | x < 1e-4 | rounded == 0) else abs(x) >= 1e12)
  text[extreme] <- sprintf("%#.2g", x[extreme])
  replace(sub(".", getOption("OutDec"), text, fixed = TRUE), is.na(x), "")
}

interval_text <- function(estimate, lower, upper, digits, ratio) {
  separator <- if (getOption("OutDec") == ",") "; " else ", "
  text <- lapply(list(estimate, lower, upper), decimals, digits, ratio)
  limits <- paste0(" (", text[[2]], separator, text[[3]], ")")
  paste0(text[[1]], ifelse(is.na(estimate) | is.na(lower), "", limits))
}

# For each row, the text of its estimate and of the columns in `show`, named by their headings.
table_cells <- function(shown, digits, show) {
  table <- shown$table
  ratio <- shown$measure$log
  marks <- look_up(doubt_marks, list(row_doubts(table)), character(nrow(table)))
  marks[is.na(table$estimate)] <- ""
  estimates <- paste0(interval_text(table$estimate, table$lower, table$upper, digits, ratio), marks)
  title <- if (is_mixed(shown)) "Estimate" else estimate_title(shown)
  c(
    stats::setNames(list(estimates), paste0(title, " (", format(100 * shown$about$level), "% CI)")),
    further_cells(table, show, digits, ratio)
  )
}

further_cells <- function(table, show, digits, ratio = FALSE) {
  cells <- lapply(show, function(name) {
    x <- table[[name]]
    if (name %in% c("p_value", "p_adjusted")) {
      ifelse(x < 0.001 & !is.na(x), paste0("<", decimals(0.001, 3)), decimals(x, 3))
    } else if (name == "direct" && !is.null(table[["direct_lower"]])) {
      interval_text(x, table$direct_lower, table$direct_upper, digits, ratio)
    } else if (is.numeric(x)) {
      whole <- name == "ess" || all(x == round(x), na.rm = TRUE)
      decimals(x, if (whole) 0 else digits, ratio && name %in% c("direct", "model"))
    } else {
      replace(as.character(x), is.na(x), "")
    }
  })
  headings <- c(
    p_value = "p", p_adjusted = "Adjusted p", direct = "Direct", statistic = "Statistic",
    design_df = "Design df"
  )
  stats::setNames(cells, look_up(headings, list(show), show))
}

# Whether the rows are of several measures, as a check's can be.
is_mixed <- function(shown) {
  anyNA(shown$quantity)
}

cell_headings <- function(names, heading, columns, led) {
  if (is.null(heading)) return(names)
  if (columns > 1 || !led) names <- sprintf("%s (%s)", names, heading)
  if (led) c(heading, names[-1]) else names
}
