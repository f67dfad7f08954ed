# The design classes of survey and srvyr, read into one form.

design_classes <- c("survey.design2", "svyrep.design", "twophase2", "twophase", "pps")
own_vector_classes <- c("ordered", "factor", "table")

#' A design's variables, and the id and weight of each of its rows
#'
#' @param columns The columns that the fit uses.
#' @param is_data Whether the design's rows are the data's.
#' @noRd
read_design <- function(design, id_name, columns, is_data) {
  variables <- design_variables(design, columns)
  require_columns(variables, id_name, "id", "the design")
  weights <- sampling_weights(design)
  if (length(weights) != nrow(variables)) {
    abort_input(c(
      "The design has {length(weights)} weights for {nrow(variables)} rows.",
      i = "Build it again from the data, and subset it only with {.fn subset}."
    ), "mixedsurvey_error_design")
  }
  keys <- read_ids(variables, id_name)
  invalid <- !is.finite(weights) | weights < 0
  if (any(invalid)) {
    abort_input(c(
      "The design has negative, infinite or missing weights, for
       {name_some('id', unique(keys[invalid]))}.",
      i = "Correct them, or set them to 0 to leave those people out. After calibration, use
           {.arg bounds} or {.code calfun = \"raking\"} to keep weights positive."
    ), "mixedsurvey_error_weights")
  }
  list(object = design, variables = variables, keys = keys, weights = weights, is_data = is_data)
}

design_variables <- function(design, columns) {
  if (!inherits(design, design_classes)) {
    abort_input(c(
      "Cannot use an object of class {.cls {class(design)}} as a survey design.",
      i = "Give one design from {.fn survey::svydesign}, {.fn survey::svrepdesign},
           {.fn survey::twophase} or srvyr. For a column of weights alone, use {.arg weights}."
    ), "mixedsurvey_error_design")
  }
  loadNamespace("survey")
  if (inherits(design, "DBIsvydesign")) return(database_variables(design, columns))
  # srvyr keeps the current variables of a two-phase design at the top, as for other designs.
  variables <- design[["variables"]]
  if (is.null(variables)) variables <- design[["phase1"]]$sample$variables
  if (!is.data.frame(variables)) {
    abort_input(c(
      "The design's variables are not in memory.",
      i = "Build the design from a data frame; for a srvyr database table, use {.fn collect}."
    ), "mixedsurvey_error_design")
  }
  variables
}

#' The table behind a database-backed design, with the rows that its subset keeps
#' @noRd
database_variables <- function(design, columns) {
  remedy <- "Read the table into a data frame, and build the design from that."
  updated <- intersect(columns, unlist(lapply(design$updates, names)))
  if (length(updated) > 0) {
    abort_input(c(
      "The database-backed design computes {first_few(updated)} with {.fn update}.", i = remedy
    ), "mixedsurvey_error_design")
  }
  rlang::check_installed("DBI", "to read a database-backed design.")
  variables <- tryCatch(
    DBI::dbGetQuery(design$db$connection, paste("select * from", design$db$tablename)),
    error = function(error) {
      abort_input(c(
        "Cannot read the table of the database-backed design.",
        i = "Reconnect with {.code design <- open(design)}.", i = remedy
      ), "mixedsurvey_error_design", parent = error)
    }
  )
  if (is.null(design[["subset"]])) variables else variables[design[["subset"]], , drop = FALSE]
}

#' Add to the data those covariates that only the design's table of people has
#' @noRd
borrow_covariates <- function(data, design, id_name, covariates) {
  borrowed <- intersect(setdiff(covariates, names(data)), names(design$variables))
  if (length(borrowed) == 0 || anyDuplicated(design$keys, incomparables = NA)) return(data)
  found <- match_ids(suppressMessages(read_ids(data, id_name)), design$keys)
  for (name in borrowed) data[[name]] <- take_elements(table_column(design$variables, name), found)
  detach_table(data)
}

#' A design without its variables, calls, formulas, connections and other packages' classes
#' @noRd
strip_design <- function(design) {
  classes <- class(design)
  design <- strip_parts(unclass(design))
  replicates <- design[["repweights"]]
  if (!is.null(replicates) && !inherits(replicates, "repweights_compressed")) {
    replicates <- unclass(replicates)
    design$repweights <- unname(if (is.list(replicates)) do.call(cbind, replicates) else replicates)
  }
  attributes(design) <- list(
    names = names(design), class = classes[classes %in% c(design_classes, "survey.design")]
  )
  design
}

strip_parts <- function(x) {
  if (isS4(x) || is.null(x)) return(x)
  kept <- Filter(Negate(is_live), attributes(x))
  if (is.list(x)) {
    parts <- unclass(x)
    needless <- rlang::names2(parts) %in% c("variables", "call", "db", "updates")
    needless <- needless & !is.data.frame(x)
    x <- lapply(parts[!needless & !vapply(parts, is_live, TRUE)], strip_parts)
    kept$names <- names(x)
    if (!is.null(kept$row.names)) kept$row.names <- seq_along(kept$row.names)
    if ("greg_calibration" %in% kept$class) x$w <- nonzero_weights(x$w)
  } else {
    kept$names <- NULL
    if (length(kept$dimnames) == 2) kept$dimnames[1] <- list(NULL)
    kept[c("label", "labels", "na_values", "na_range")] <- NULL
    kept$class <- intersect(kept$class, own_vector_classes)
    kept$weights <- nonzero_weights(kept[["weights"]])
  }
  attributes(x) <- kept
  x
}

#' Calibrated weights, with a negligible one in place of zero
#'
#' survey divides a row by its weight, takes a residual, and multiplies by the weight again. A row
#' of weight zero must come out as zero, whatever the scale of the others.
#' @noRd
nonzero_weights <- function(weights) {
  if (is.list(weights)) return(lapply(weights, nonzero_weights))
  if (is.numeric(weights)) weights[weights == 0] <- 1e-100 * max(abs(weights), 1e-100)
  weights
}

#' A design as format 1 stored it, with other packages' classes and 1 for a calibrated weight of 0
#' @noRd
migrate_design <- function(link) {
  if (is.null(link)) return(NULL)
  outside <- !is.finite(link$survey[["prob"]])
  for (k in seq_along(link$survey[["postStrata"]])) {
    step <- link$survey$postStrata[[k]]
    if (inherits(step, "greg_calibration") && is.numeric(step$w)) {
      link$survey$postStrata[[k]]$w[outside & step$w == 1] <- 0
    }
  }
  link$survey <- strip_design(link$survey)
  link
}

sampling_weights <- function(design) {
  as.double(unlist(if (inherits(design, "svyrep.design")) design$pweights else 1 / design$prob))
}
