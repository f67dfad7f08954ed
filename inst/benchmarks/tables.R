# Summaries of runs, and Markdown tables.

# One table from a table (or NULL) for each row of `runs`.
stack_runs <- function(runs, tables) {
  do.call(rbind, lapply(which(lengths(tables) > 0), function(k) {
    data.frame(runs[k, ], tables[[k]], row.names = NULL)
  }))
}

# `summarise(part)` for each combination of `keys`, in their order, with the number of surveys.
summarise_runs <- function(runs, keys, summarise) {
  if (NROW(runs) == 0L) {
    return(NULL)
  }
  key <- do.call(paste, runs[keys])
  do.call(rbind, lapply(unname(split(runs, factor(key, unique(key)))), function(part) {
    cbind(part[1L, keys, drop = FALSE], surveys = length(unique(part$seed)), summarise(part))
  }))
}

average_runs <- function(runs, keys) {
  summarise_runs(runs, keys, function(part) {
    list2DF(lapply(Filter(is.numeric, part[setdiff(names(part), c(keys, "seed"))]), mean))
  })
}

percent <- function(share) {
  ifelse(is.na(share), NA_character_, sprintf("%.1f%%", 100 * share))
}

percent_range <- function(shares) {
  paste(unique(percent(range(shares))), collapse = " to ")
}

print_table <- function(title, table) {
  if (NROW(table) == 0L) {
    return(invisible())
  }
  cells <- lapply(table, function(column) {
    text <- if (is.double(column)) formatC(column, digits = 3, format = "fg") else paste(column)
    ifelse(is.na(column), "", trimws(text))
  })
  lines <- c(
    paste(sub("^(.)", "\\U\\1", gsub("_", " ", names(table)), perl = TRUE), collapse = " | "),
    paste(rep("---", ncol(table)), collapse = " | "),
    do.call(paste, c(unname(cells), sep = " | "))
  )
  writeLines(c(paste("###", title), "", paste("|", lines, "|"), ""))
}
