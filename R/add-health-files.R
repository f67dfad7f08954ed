# Finding Add Health's files by their columns, and reading their codes from any format.

# In order of preference: `.rda` files come last, having lost the reasons for missing answers.
add_health_extensions <- c("dta", "sav", "tsv", "tab", "csv", "txt", "rda", "rdata")

add_health_source <- paste(
  "Download the public-use files of study 21600 from ICPSR, at",
  "{.url https://www.icpsr.umich.edu/web/ICPSR/studies/21600}, and unzip them into one folder."
)

#' For each of `parts`, a data frame of `AID` as text and its other columns as codes
#' @noRd
find_add_health_tables <- function(path, parts) {
  files <- list.files(path, recursive = TRUE, full.names = TRUE)
  format <- match(tolower(tools::file_ext(files)), add_health_extensions)
  tables <- list()
  headers <- list()
  failures <- character()
  for (file in files[order(format, na.last = NA)]) {
    needed <- parts[setdiff(names(parts), names(tables))]
    if (length(needed) == 0) break
    columns <- c("AID", unlist(lapply(needed, `[`, c("columns", "optional")), use.names = FALSE))
    table <- tryCatch(read_named_columns(file, columns), error = identity)
    if (inherits(table, "error")) {
      failures[basename(file)] <- conditionMessage(table)
      next
    }
    headers[[file]] <- names(table)
    for (name in names(needed)) {
      if (all(c("AID", needed[[name]]$columns) %in% names(table))) {
        tables[[name]] <- add_health_codes(table, needed[[name]], file)
      }
    }
  }
  absent <- parts[setdiff(names(parts), names(tables))]
  if (length(absent) > 0) abort_absent_parts(absent, path, headers, failures)
  tables
}

abort_absent_parts <- function(parts, path, headers, failures) {
  problems <- vapply(parts, function(part) {
    own <- setdiff(part$columns, "CLUSTER2")
    found <- vapply(headers, function(header) sum(own %in% header), 0)
    if (!any(found > length(own) / 3)) {
      return(paste0("Missing: the ", part$title, ", with ", first_few(part$columns), "."))
    }
    best <- which.max(found)
    lacking <- setdiff(c("AID", part$columns), headers[[best]])
    paste0(
      "The ", part$title, ", ", first_few(basename(names(best))), ", lacks the ",
      name_some("column", lacking), "."
    )
  }, "")
  unread <- sprintf("Could not read \"%s\": %s", names(failures), failures)
  problems <- c(problems, utils::head(unread, 5))
  abort_input(c(
    "Cannot build the Add Health panel from {.file {path}}.",
    stats::setNames(sprintf("{problems[[%d]]}", seq_along(problems)), rep("x", length(problems))),
    i = add_health_source
  ), "mixedsurvey_error_file")
}

#' Those of `columns` that a file has, with their names in upper case
#' @noRd
read_named_columns <- function(file, columns) {
  wanted <- function(names) which(toupper(squish(names)) %in% columns)
  table <- switch(tolower(tools::file_ext(file)),
    dta = read_with_haven(file, "read_dta", wanted),
    sav = read_with_haven(file, "read_sav", wanted, user_na = TRUE),
    rda = ,
    rdata = read_saved_table(file, wanted),
    read_delimited(file, wanted)
  )
  stats::setNames(table, toupper(squish(as.character(names(table)))))
}

#' A text file's columns as text. A warning from `fread()` means lost or shifted records.
#' @noRd
read_delimited <- function(file, wanted) {
  problems <- character()
  table <- withCallingHandlers(
    data.table::fread(
      file = file, header = TRUE, colClasses = "character", blank.lines.skip = TRUE,
      data.table = FALSE, showProgress = FALSE, nThread = 1L
    ),
    warning = function(warning) {
      problems <<- c(problems, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  if (!"AID" %in% toupper(squish(names(table)))) {
    problems <- c(problems, "Found no header with a column AID.")
  }
  if (length(problems) > 0) {
    abort_input(
      "It must be UTF-8 text that starts with its header and has as many fields in each line.
       {shorten_labels(iconv(problems[1], to = 'ASCII', sub = '?'), 200)}"
    )
  }
  table[wanted(names(table))]
}

read_with_haven <- function(file, reader, wanted, ...) {
  if (!requireNamespace("haven", quietly = TRUE)) {
    abort_input("Install the haven package to read Stata and SPSS files.")
  }
  read <- getExportedValue("haven", reader)
  selected <- wanted(names(read(file, n_max = 0)))
  if (length(selected) < 2) return(data.frame())
  rlang::inject(read(file, col_select = !!selected, ...))
}

read_saved_table <- function(file, wanted) {
  objects <- new.env()
  suppressWarnings(load(file, objects))
  tables <- Filter(is.data.frame, as.list(objects, sorted = TRUE))
  if (length(tables) == 0) return(data.frame())
  tables <- lapply(tables, function(table) list2DF(.subset(table, wanted(names(table)))))
  tables[[which.max(lengths(tables))]]
}

add_health_codes <- function(table, part, file) {
  refuse <- function(problem) {
    abort_input(c(
      "In the {part$title}, {.file {file}}: {problem}.",
      i = "Use the file as it was downloaded.", i = add_health_source
    ), "mixedsurvey_error_file")
  }
  columns <- c("AID", part$columns, intersect(part$optional, names(table)))
  doubled <- intersect(columns, names(table)[duplicated(names(table))])
  if (length(doubled) > 0) refuse(paste("more than one column is named", first_few(doubled)))
  codes <- list2DF(lapply(stats::setNames(nm = columns), function(name) {
    item_codes(table[[name]], name, refuse)
  }))
  answered <- rowSums(!is.na(codes)) > 0
  if (!any(answered) && is.null(part$long)) refuse("there are no records")
  if (anyNA(codes$AID[answered])) {
    refuse(paste("AID is missing in", name_some("record", which(answered & is.na(codes$AID)))))
  }
  codes <- codes[answered, ]
  codes$AID <- number_text(codes$AID)
  if (is.null(part$long) && anyDuplicated(codes$AID)) {
    repeated <- unique(codes$AID[duplicated(codes$AID)])
    refuse(paste("there is more than one record for", name_some("AID", repeated)))
  }
  codes
}

#' An item's numeric codes, from numbers or from labels such as "(1) (1) Male"
#' @noRd
item_codes <- function(x, name, refuse) {
  if (!is.factor(x) && !is.character(x)) return(as.double(unclass(x)))
  text <- squish(valid_text(if (is.factor(x)) x else unclass(x), name, "text"))
  text[tolower(text) %in% c("", missing_words)] <- NA
  codes <- parse_numbers(sub("^[(]([0-9]+)[)].*$", "\\1", text))
  unread <- which(is.na(codes) & !is.na(text))
  if (length(unread) > 0) {
    refuse(paste0(
      "column ", name, " has ", first_few(unique(text[unread])), " in place of codes, in ",
      name_some("record", unread),
      if (any(grepl("[0-9],[0-9]", text[unread]))) "; numbers need a decimal point and no commas"
    ))
  }
  codes
}
