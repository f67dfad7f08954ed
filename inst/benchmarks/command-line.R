# Settings from the command line, and what they do to a fit.

# Reads `--name=a,b` arguments. A setting whose default is numeric also takes ranges, as in 1:5, and
# one whose default is FALSE is a flag.
read_settings <- function(defaults, arguments = commandArgs(trailingOnly = TRUE)) {
  for (argument in arguments) {
    name <- sub("^--([^=]+)(=.+)?$", "\\1", argument)
    if (!name %in% names(defaults) || is.logical(defaults[[name]]) == grepl("=", argument)) {
      usage <- paste0("--", names(defaults), ifelse(vapply(defaults, is.logical, NA), "", "="))
      stop("Unknown argument ", argument, ". Use ", toString(usage), call. = FALSE)
    }
    values <- strsplit(sub("^[^=]+=", "", argument), ",", fixed = TRUE)[[1]]
    if (is.numeric(defaults[[name]])) {
      ends <- lapply(strsplit(values, ":", fixed = TRUE), as.numeric)
      values <- unlist(lapply(ends, function(range) seq(range[1], range[length(range)])))
    }
    defaults[[name]] <- if (is.logical(defaults[[name]])) TRUE else values
  }
  defaults
}

# The settings that shrink a benchmark for a trial. Empty ones leave the defaults in place.
trial_settings <- list(n = numeric(), chains = numeric(), iter = numeric(), warmup = numeric())

short_run <- list(n = 600, chains = 2, iter = 40, warmup = 40)

# The settings that every benchmark takes, with a script's own in `...`. docs/benchmarks.md
# describes them.
benchmark_settings <- function(..., arguments = commandArgs(trailingOnly = TRUE)) {
  shared <- c(trial_settings, list(
    surveys = character(), seeds = 101:103, method = "extended", cores = 2, jobs = 1,
    out = "benchmark-results", version = if (knows_applies()) "current" else "0.1.0",
    library = character(), short = FALSE, summary = FALSE
  ))
  settings <- read_settings(utils::modifyList(shared, list(...)), arguments)
  check_among(settings$surveys, names(survey_makers), "surveys")
  if (settings$short) {
    unset <- setdiff(names(short_run), names(given(settings, names(short_run))))
    settings[unset] <- short_run[unset]
  }
  settings
}

check_among <- function(values, choices, name) {
  if (!all(values %in% choices)) {
    stop("--", name, " takes any of ", toString(choices), ".", call. = FALSE)
  }
}

given <- function(settings, names) {
  Filter(length, settings[names])
}

# Version 0.1.0 has neither `applies` nor a weight for each interview.
knows_applies <- function() {
  "applies" %in% names(formals(mixedsurvey::fit_mixed_survey))
}

# Runs this script again on the version installed in `--library`, into the same folder.
run_other_version <- function(settings) {
  if (length(settings$library) == 0 || settings$summary) {
    return(invisible())
  }
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  version <- utils::packageVersion("mixedsurvey", settings$library)
  arguments <- commandArgs(trailingOnly = TRUE)
  shared <- arguments[!grepl("^--(library|version)=", arguments)]
  arguments <- c(shared, paste0("--version=", version))
  libraries <- paste(c(settings$library, .libPaths()), collapse = .Platform$path.sep)
  status <- system2(
    file.path(R.home("bin"), "Rscript"), shQuote(c("--no-init-file", script, arguments)),
    stdout = FALSE, env = paste0("R_LIBS=", shQuote(libraries))
  )
  if (status != 0) warning("The run of version ", version, " failed.", call. = FALSE)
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
