# A task is one survey at one seed. Whatever it computes is saved, and never computed again.
#
# The output folder holds `references` (surveys, truths and baselines, which serve every version),
# `fits`, `answers` (the results of queries) and `scores`. To measure new code on the same fits,
# delete the last two.

# Trial settings are part of a file's name, so that a trial never stands in for a full run.
saved_path <- function(settings, key, folder = NULL) {
  trial <- given(settings, names(trial_settings))
  name <- paste(c(key, paste0(names(trial), unlist(trial))), collapse = "-")
  paste(c(settings$out, folder, paste0(name, ".rds")), collapse = "/")
}

# Evaluates `code` unless the output folder already holds its result.
remember <- function(settings, key, code, folder = NULL) {
  path <- saved_path(settings, key, folder)
  if (file.exists(path)) {
    return(readRDS(path))
  }
  message(format(Sys.time(), "%H:%M:%S"), " Running ", path)
  force(code)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  partial <- paste0(path, ".", Sys.getpid())
  saveRDS(code, partial, compress = FALSE)
  file.rename(partial, path)
  code
}

# An environment whose `survey`, `population` and `fitted` are read or made when first used.
# `fitted` holds the fit as its `value`, with its `seconds`, `cores` and `peak_MB`. A `repetition`
# has the same data and another seed of the sampler.
new_task <- function(data, seed, ..., settings = benchmark_settings(..., arguments = NULL),
                     repetition = 0) {
  task <- list2env(list(name = data, seed = seed, settings = settings), parent = emptyenv())
  task$key <- c(data, seed, if (repetition > 0) paste0("repetition", repetition))
  lazily <- function(field, code) delayedAssign(field, code, assign.env = task)
  lazily("survey", remember(
    settings, c(data, seed), benchmark_survey(data, seed, settings$n), "references"
  ))
  lazily("population", task$survey$holdout %||% panel_population(data, settings$n))
  lazily("fitted", remember_own(task, "fits", NULL, {
    survey <- task$survey
    fitted <- timed(
      fit_survey(survey, settings, method = settings$method, seed = seed + 1000 * repetition)
    )
    c(fitted, cores = settings$cores, peak_MB = peak_megabytes())
  }))
  task
}

`%||%` <- rlang::`%||%`

# The same for what depends on the package's version and method.
remember_own <- function(task, kind, key, code) {
  settings <- task$settings
  remember(settings, c(task$key, key), code, c(kind, settings$version, settings$method))
}

# Seeds change slowest, so that a run that is stopped early has something on every survey.
task_grid <- function(surveys, seeds) {
  expand.grid(data = surveys, seed = seeds, stringsAsFactors = FALSE)
}

# Saves `assess(task)`, a table, as the scores `part` of each task, `--jobs` at a time. Each has a
# process of its own. One that fails is reported, and the others go on.
run_tasks <- function(settings, part, assess, surveys = settings$surveys, seeds = settings$seeds) {
  absent <- Filter(Negate(has_survey), surveys)
  if (length(absent) > 0) message("Skipping ", toString(absent), ", whose data is not here.")
  tasks <- task_grid(setdiff(surveys, absent), seeds)
  # Every task would load it again, and its first query would be timed with that.
  loadNamespace("survey")
  run <- function(k) {
    task <- new_task(tasks$data[k], tasks$seed[k], settings = settings)
    is.data.frame(remember_own(task, "scores", part, assess(task)))
  }
  queue <- seq_len(if (settings$summary) 0L else nrow(tasks))
  failed <- !unlist(in_parallel(queue, settings$jobs, function(k) {
    tryCatch(isolated(run(k)), error = function(error) {
      message("Failed: ", part, " of ", tasks$data[k], " ", tasks$seed[k], ". ", error)
      FALSE
    })
  })) %in% TRUE
  if (any(failed)) warning(sum(failed), " tasks of ", part, " failed.", call. = FALSE)
}

# The saved scores of those tasks in one table, of every version and method that has any.
saved_scores <- function(settings, part, surveys = settings$surveys, seeds = settings$seeds) {
  versions <- list.files(file.path(settings$out, "scores"))
  runs <- expand.grid(
    seed = seeds, method = c("extended", "smooth", "paper"),
    version = versions[order(versions != settings$version)], data = surveys,
    stringsAsFactors = FALSE
  )
  stack_runs(runs, Map(function(seed, method, version, data) {
    path <- saved_path(settings, c(data, seed, part), c("scores", version, method))
    table <- if (file.exists(path)) readRDS(path)
    if (NROW(table) > 0) table
  }, runs$seed, runs$method, runs$version, runs$data))
}

timed <- function(code) {
  seconds <- system.time(value <- code)[["elapsed"]]
  list(value = value, seconds = seconds)
}

# lapply() in forked processes, with their errors raised here.
in_parallel <- function(tasks, cores, fun) {
  lapply(parallel::mclapply(tasks, fun, mc.cores = cores, mc.preschedule = FALSE), child_value)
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
