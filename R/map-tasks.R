#' Run the tasks of a study, on several machines if there is a plan
#'
#' Like [lapply()], but each task has a random stream of its own, and runs on a worker if you
#' have set a [future::plan()]. The results are the same with any plan or none. On a Slurm
#' cluster, set a plan from the package `future.batchtools`.
#'
#' If a task fails or a worker dies, no further task starts, the running ones are awaited, and
#' an error of class `mixedsurvey_error_task` names the task. Its field `results` holds what was
#' finished, with `NULL` for the rest, and its field `parent` the cause.
#'
#' @param tasks A list or vector, with an element for each task.
#' @param fun A function of one task.
#' @param ... Further arguments for `fun`.
#' @inheritParams fit_mixed_survey
#'
#' @return A list of the results, with the order and names of `tasks`.
#'
#' @examples
#' map_tasks(c(small = 50, large = 500), function(n) {
#'   x <- rbinom(n, 3, 0.5)
#'   gk_gamma(x, x + rpois(n, 2))
#' }, seed = 1)
#' @export
map_tasks <- function(tasks, fun, ..., seed = NULL) {
  if (!is.function(fun)) {
    abort_argument(fun, "fun", "a function")
  }
  tasks <- as.list(tasks)
  arguments <- list(...)
  seeds <- with_seed(seed, sample.int(.Machine$integer.max, length(tasks)))
  jobs <- Map(
    function(task, seed) list(fun = fun, arguments = c(list(task), arguments), seed = seed),
    tasks, seeds
  )
  results <- stats::setNames(vector("list", length(tasks)), names(tasks))
  store <- function(task, result) results[task] <<- list(result)
  run <- if (has_future_plan()) run_on_workers else run_here
  withCallingHandlers(
    run(jobs, run_seeded_job, store, labels = paste("task", seq_along(jobs)), uses = fun),
    mixedsurvey_error_task = function(error) {
      error$results <- results
      stop(error)
    }
  )
  results
}

run_seeded_job <- function(job) {
  with_seed(job$seed, do.call(job$fun, job$arguments, quote = TRUE))
}

# Setting a plan loads future, so the package need not be loaded to find that there is none.
has_future_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan("next"), "uniprocess")
}

run_here <- function(jobs, run, store, labels, uses = NULL) {
  for (task in seq_along(jobs)) {
    result <- withCallingHandlers(
      run(jobs[[task]]),
      error = function(error) abort_task(labels[task], error)
    )
    store(task, result)
  }
}

# Calls `store(task, run(jobs[[task]]))` as each job ends. Jobs start only when a worker is free:
# otherwise future would block, and hold back finished results. `uses` is a function whose
# global variables the workers need.
run_on_workers <- function(jobs, run, store, labels, uses = NULL) {
  waiting <- seq_along(jobs)
  running <- list()
  failure <- NULL
  attempt <- function(task, code) {
    tryCatch(code, error = function(error) {
      failure <<- failure %||% list(task = task, error = error)
      waiting <<- integer()
      NULL
    })
  }
  while (length(waiting) + length(running) > 0L) {
    while (length(waiting) > 0L && length(running) < future::nbrOfWorkers()) {
      task <- waiting[1]
      waiting <- waiting[-1]
      running[[labels[task]]] <- attempt(task, list(
        task = task, future = start_future(jobs[[task]], run, labels[task], uses)
      ))
    }
    for (job in running) {
      if (isFALSE(attempt(job$task, future::resolved(job$future)))) next
      running[[labels[job$task]]] <- NULL
      attempt(job$task, store(job$task, future::value(job$future)))
    }
    Sys.sleep(0.02)
  }
  if (!is.null(failure)) {
    abort_task(labels[failure$task], failure$error)
  }
}

start_future <- function(job, run, label, uses) {
  rlang::local_options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  found <- if (!is.null(uses)) {
    future::getGlobalsAndPackages(quote(.task), rlang::env(globalenv(), .task = uses))
  }
  globals <- as.list(found$globals)
  globals[c(".job", ".run")] <- list(job, run)
  keep_random_stream(future::future(
    quote(.run(.job)),
    substitute = FALSE, globals = globals, packages = union("mixedsurvey", found$packages),
    seed = NULL, label = label
  ))
}

abort_task <- function(label, error) {
  if (inherits(error, "FutureError")) {
    abort_input(c(
      "The worker for {label} died or could not be reached.",
      i = "Common causes are a job's limit on memory or time, and a lost connection.",
      i = "Call {.fn future::plan} again to start new workers."
    ), c("mixedsurvey_error_worker", "mixedsurvey_error_task"), parent = error)
  }
  abort_input("Could not finish {label}.", "mixedsurvey_error_task", parent = error)
}
