# Takes a run from wherever it stands to its end.

# Runs the sweeps that a fit still lacks and judges its convergence, for as long as its rule asks
# for more. However this is cut short, what has been drawn is kept.
complete_fit <- function(fit, control) {
  on_workers <- has_future_plan()
  check_memory(fit, on_workers)
  fit["convergence"] <- list(NULL)
  record <- new_record(fit, control$checkpoint)
  on.exit(keep_unfinished(record))
  judge <- convergence_judge(fit$panel, control$cores)
  bar <- run_progress(control$progress, record$fit, by_sweep = !on_workers)
  repeat {
    save_record(record)
    make_sweeps(record, control, on_workers, bar$sweeps)
    save_record(record)
    fit <- record$fit
    bar$checking()
    fit$convergence <- judge(fit)
    run <- next_run(fit)
    if (is.null(run)) break
    longer <- with_run(record$fit, run)
    check_memory(longer, on_workers)
    record$fit <- longer
    bar$next_check(longer, fit$convergence$rows)
  }
  bar$close()
  warn_unconverged_fit(fit)
  on.exit()
  fit
}

# The sweeps that the chains share are made by one of them, whose state the others then take.
make_sweeps <- function(record, control, on_workers, show) {
  advance <- function(ids, until) {
    if (on_workers) {
      run_chains_on_workers(record, ids, until, control, show)
    } else {
      run_chains(record, ids, until, control$cores, show)
    }
  }
  shared <- shared_sweeps(record$fit)
  done <- done_sweeps(record$fit)
  if (any(done < shared)) {
    leader <- which.max(replace(done, done > shared, -1))
    advance(leader[done[leader] < shared], shared)
    record$fit$chains[done < shared] <- record$fit$chains[leader]
    save_record(record)
  }
  advance(unfinished_chains(record$fit), planned_sweeps(record$fit))
}

# The settings under which a fit that has just been judged goes on, or NULL if it is done.
next_run <- function(fit) {
  run <- fit$run
  rows <- fit$convergence$rows
  if (is.null(run$rule) || is_at_limit(fit) || meets_limits(rows, run$rule) || is_stuck(fit)) {
    return(NULL)
  }
  # Checks that have no hope are left out.
  growth <- min(0.6 * run$rule$ess / slowest_rows(rows, run$rule)$ess, 2, na.rm = TRUE)
  run_to_check(run, max(growth * run$iter, run$iter + 1))
}

# What does not decide the draws. `worker_cores` stays NULL if the user left `cores` open.
run_control <- function(cores, checkpoint, progress) {
  list(
    cores = resolve_cores(cores),
    worker_cores = cores,
    checkpoint = if (!is.null(checkpoint)) checkpoint_path(checkpoint),
    progress = check_flag(progress %||% (interactive() || cli::is_dynamic_tty()), "progress")
  )
}
