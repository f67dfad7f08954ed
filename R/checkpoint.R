# Checkpoint files: a fit so far, written atomically, and checked before it is resumed.

# Absolute, so that workers and a change of folder cannot move it.
checkpoint_path <- function(checkpoint) {
  path <- check_path(checkpoint, "checkpoint")
  folder <- dirname(path)
  problem <- if (dir.exists(path)) {
    "it is a folder"
  } else if (!dir.exists(folder)) {
    "its folder does not exist"
  } else if (file.access(folder, 2L) != 0L) {
    "its folder is not writable"
  }
  if (!is.null(problem)) {
    abort_input(c(
      "Cannot use {.file {path}} as the {.arg checkpoint}: {problem}.",
      i = "Give the name of a file in a folder that you can write to."
    ), "mixedsurvey_error_checkpoint")
  }
  if (file.exists(path)) normalizePath(path) else file.path(normalizePath(folder), basename(path))
}

# Where a worker saves its own chain.
chain_file <- function(path, id) {
  paste0(path, ".chain-", id, recycle0 = TRUE)
}

# Returns NULL, or the reason for a failure. The file is complete and verified before it takes
# the name, so a reader sees the old checkpoint or the new one. The gzip wrapper compresses
# nothing: it is there for its checksum.
write_checkpoint <- function(fit, path) {
  draft <- paste0(path, ".draft-", Sys.getpid())
  on.exit(unlink(draft))
  write_draft <- function() {
    file <- gzfile(draft, "wb", compression = 0L)
    on.exit(close(file))
    saveRDS(fit, file)
  }
  tryCatch(
    {
      write_draft()
      verify_checksum(draft)
      file.rename(draft, path)
      NULL
    },
    warning = conditionMessage,
    error = conditionMessage
  )
}

# Reading to the end makes R compare the checksum, and warn if it differs.
verify_checksum <- function(path) {
  file <- gzfile(path, "rb")
  on.exit(close(file))
  while (length(readBin(file, "raw", 2^20)) > 0L) next
}

# The file's contents, or NULL if it is damaged.
read_verified <- function(path) {
  tryCatch(
    {
      verify_checksum(path)
      readRDS(path)
    },
    warning = function(warning) NULL,
    error = function(error) NULL
  )
}

read_checkpoint <- function(path) {
  if (!file.exists(path) || dir.exists(path)) {
    abort_input("There is no checkpoint file {.file {path}}.", "mixedsurvey_error_checkpoint")
  }
  saved <- read_verified(path)
  if (is.null(saved)) {
    abort_checkpoint(path, "It is truncated, damaged or unreadable, or is not a checkpoint.")
  }
  if (!is_fit(saved) || is.null(saved$panel)) {
    abort_checkpoint(path, "It holds something other than a checkpoint.")
  }
  with_chain_files(current_fit(saved), path)
}

# Takes in what workers have saved. A file of another run is passed over, and so is one of a
# replaced sampler.
with_chain_files <- function(fit, path) {
  files <- chain_file(path, seq_along(fit$chains))
  for (file in files[file.exists(files)]) {
    saved <- read_verified(file)
    if (is_fit(saved)) {
      saved <- current_fit(saved)
      if (is_outdated(saved) == is_outdated(fit) && !length(checkpoint_conflicts(saved, fit))) {
        fit$chains <- furthest_chains(fit$chains, saved$chains)
      }
    }
  }
  fit
}

# `open` names the settings that the call did not give, and so takes from the checkpoint.
resume_checkpoint <- function(fit, path, open = character()) {
  if (is.null(path) || !file.exists(path)) {
    return(fit)
  }
  saved <- read_checkpoint(path)
  outdated <- is_outdated(saved)
  if (outdated) saved <- refit_outdated(saved)
  fit <- with_run(fit, resumed_run(fit, saved, open))
  if (is_encoded_alike(saved, fit)) fit$model <- saved$model
  conflicts <- checkpoint_conflicts(saved, fit)
  if (length(conflicts) > 0L) {
    abort_checkpoint(path, paste0("It is from another run: ", toString(conflicts), "."))
  }
  if (outdated) {
    inform_refit()
    return(fit)
  }
  fit$chains <- furthest_chains(fit$chains, saved$chains)
  inform_input(
    "Resuming from {.file {path}}, after {describe_sweeps(fit)}.", "mixedsurvey_message_resume"
  )
  fit
}

# The settings of `fit`, brought as near to those of `saved` as the call allows.
resumed_run <- function(fit, saved, open) {
  run <- fit$run
  if (!can_take_thin(fit, saved$run$thin)) open <- setdiff(open, "thin")
  run[open] <- saved$run[open]
  if (is.null(run$rule)) {
    return(run)
  }
  reached <- max(done_sweeps(saved)) - saved$run$warmup
  # The checks that a saved run has passed by are not made again.
  if (!is.null(saved$run$rule)) reached <- saved$run$iter
  replace(run, "iter", run_to_check(run, max(run$iter, reached, run$thin))$iter)
}

# Whether a fit would keep a draw at this thinning, and could thin to it the draws that it has.
can_take_thin <- function(fit, thin) {
  run <- fit$run
  (thin <= run$iter || !is.null(run$rule)) && (length(fit$chains) == 0L || thin %% run$thin == 0L)
}

# Whether a model that another version encoded stands for the survey and options of `fit`.
is_encoded_alike <- function(saved, fit) {
  saved$method == fit$method && !identical(saved$model, fit$model) &&
    identical(encode_model(saved$panel, saved$method, saved$options), fit$model)
}

# The reasons why the chains of `saved` are not the beginning of those of `fit`.
checkpoint_conflicts <- function(saved, fit) {
  settings <- function(x) c(method = x$method, x$run[c("chains", "warmup", "thin", "seed")])
  then <- settings(saved)
  now <- settings(fit)
  changed <- names(now)[!mapply(identical, then, now)]
  reached <- max(done_sweeps(saved)) - saved$run$warmup
  c(
    sprintf("`%s` was %s and is now %s", changed, then[changed], now[changed]),
    if (reached > fit$run$iter) {
      paste("`iter` is", fit$run$iter, "but it has already reached", format_count(reached))
    },
    if (saved$method == fit$method && !identical(saved$model, fit$model)) {
      model_conflict(saved, fit)
    }
  )
}

model_conflict <- function(saved, fit) {
  if (identical(saved$options, fit$options)) {
    "the data, outcomes, covariates or weights differ"
  } else {
    "`options` differ"
  }
}

abort_checkpoint <- function(path, reason) {
  abort_input(c(
    "Cannot use the checkpoint {.file {path}}.",
    x = "{reason}",
    i = "The file is untouched. To start afresh, give another path or delete it."
  ), "mixedsurvey_error_checkpoint")
}
