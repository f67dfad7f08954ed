# Settings from the command line, results that survive an interruption, and markdown tables.

# Reads `--name=a,b` arguments. A setting whose default is numeric also takes ranges, as in 1:5.
read_settings <- function(defaults, arguments = commandArgs(trailingOnly = TRUE)) {
  for (argument in arguments) {
    name <- sub("^--([^=]+)=.+$", "\\1", argument)
    if (!name %in% names(defaults)) {
      stop("Unknown argument ", argument, ". Use ", toString(paste0("--", names(defaults), "=")))
    }
    values <- strsplit(sub("^[^=]+=", "", argument), ",", fixed = TRUE)[[1]]
    if (is.numeric(defaults[[name]])) {
      ends <- lapply(strsplit(values, ":", fixed = TRUE), as.numeric)
      values <- unlist(lapply(ends, function(range) seq(range[1], range[length(range)])))
    }
    defaults[[name]] <- values
  }
  defaults
}

# The settings that shrink a benchmark for a trial. Empty ones leave the defaults in place.
trial_settings <- list(n = numeric(), chains = numeric(), iter = numeric(), warmup = numeric())

given <- function(settings, names) {
  Filter(length, settings[names])
}

trial_data <- function(settings, ...) {
  do.call(benchmark_data, c(list(...), given(settings, "n")))
}

# A fit with default settings, but for the cores and any trial settings.
fit_survey <- function(survey, settings, ...) {
  arguments <- utils::modifyList(given(settings, c("chains", "iter", "warmup", "cores")), list(...))
  fit <- function(...) with_survey(survey, mixedsurvey::fit_mixed_survey, progress = FALSE, ...)
  quietly(do.call(fit, arguments))
}

# The benchmarks measure convergence themselves, so the package's own warnings are not shown.
quietly <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "mixedsurvey_warning"))
}

timed <- function(code) {
  seconds <- system.time(value <- code)[["elapsed"]]
  list(value = value, seconds = seconds)
}

# lapply() in forked processes, with their errors raised here.
in_parallel <- function(tasks, cores, fun) {
  lapply(parallel::mclapply(tasks, fun, mc.cores = cores), child_value)
}

# Evaluates `code` in a process of its own, so that its peak memory is its own too.
isolated <- function(code) {
  if (.Platform$OS.type != "unix") {
    return(code)
  }
  child_value(parallel::mccollect(parallel::mcparallel(code))[[1]])
}

child_value <- function(value) {
  if (is.null(value)) stop("A child process ended without a result.")
  if (inherits(value, "try-error")) stop(attr(value, "condition"))
  value
}

peak_megabytes <- function() {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
}

# Evaluates `code` unless the output folder already holds its result. Trial settings are part of
# the file's name, so that a trial never stands in for a full run.
remember <- function(settings, key, code) {
  trial <- given(settings, names(trial_settings))
  name <- paste(c(key, paste0(names(trial), unlist(trial))), collapse = "-")
  path <- file.path(settings$out, paste0(name, ".rds"))
  if (!file.exists(path)) {
    message("Running ", name)
    dir.create(settings$out, showWarnings = FALSE, recursive = TRUE)
    partial <- paste0(path, ".partial")
    force(code)
    saveRDS(code, partial)
    file.rename(partial, path)
  }
  readRDS(path)
}

# One table from a table (or NULL) for each row of `runs`.
stack_runs <- function(runs, tables) {
  do.call(rbind, lapply(which(lengths(tables) > 0), function(k) {
    data.frame(runs[k, ], tables[[k]], row.names = NULL)
  }))
}

# The mean of the numeric columns within each combination of `keys`, and the number of runs.
average_runs <- function(runs, keys) {
  key <- do.call(paste, runs[keys])
  do.call(rbind, lapply(split(runs, factor(key, unique(key))), function(part) {
    means <- lapply(Filter(is.numeric, part[setdiff(names(part), c(keys, "seed"))]), mean)
    cbind(part[1L, keys, drop = FALSE], runs = nrow(part), means)
  }))
}

print_table <- function(title, table) {
  if (NROW(table) == 0L) {
    return(invisible())
  }
  cells <- lapply(table, function(column) {
    text <- if (is.double(column)) formatC(column, digits = 3, format = "fg") else column
    ifelse(is.na(column), "", trimws(text))
  })
  lines <- c(
    paste(gsub("_", " ", names(table)), collapse = " | "),
    paste(rep("---", ncol(table)), collapse = " | "),
    do.call(paste, c(unname(cells), sep = " | "))
  )
  writeLines(c(paste("##", title), "", paste("|", lines, "|"), ""))
}
