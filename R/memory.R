# Refuses a run that cannot fit in memory, before it starts.

# `on_workers`: the chains run elsewhere, and only their draws come here.
check_memory <- function(fit, on_workers = FALSE, chains = fit$run$chains) {
  size <- memory_needed(fit$model)
  working <- if (on_workers) 0 else chains * as.double(size$per_chain)
  # Draws are held twice while they pass from the sampler to R.
  stored <- 2 * chains * (fit$run$iter %/% fit$run$thin) * as.double(size$per_draw)
  limit <- memory_limit()
  if (working + stored <= limit) {
    return(invisible())
  }
  remedy <- if (stored > working) {
    "Keep fewer draws: raise {.arg thin}, or lower {.arg iter} or {.arg chains}."
  } else {
    "Lower {.arg chains}, or the sizes in {.fn model_options}."
  }
  abort_input(c(
    "This run needs about {format_bytes(working + stored)} of memory, and the limit here is
     {format_bytes(limit)}.",
    "*" = "The chains need {format_bytes(working)} and the kept draws {format_bytes(stored)}.",
    i = remedy,
    i = "If the limit is wrong, set {.code options(mixedsurvey.memory_limit = )} in bytes."
  ), "mixedsurvey_error_memory")
}

memory_limit <- function() {
  limit <- getOption("mixedsurvey.memory_limit")
  if (is.null(limit)) {
    return(min(machine_memory(), cgroup_memory(), address_space(), mem.maxVSize() * 2^20))
  }
  if (!is.numeric(limit) || !isTRUE(limit > 0)) {
    abort_argument(limit, "options(mixedsurvey.memory_limit)", "a positive number of bytes")
  }
  limit
}

machine_memory <- function() {
  tryCatch(ps::ps_system_memory()$total, error = function(error) Inf)
}

# Containers and batch jobs on Linux: the tightest limit on this process's group or an ancestor.
cgroup_memory <- function(membership = "/proc/self/cgroup", root = "/sys/fs/cgroup") {
  groups <- read_system_file(membership)
  limit_files <- function(pattern, mount, name) {
    paths <- sub(pattern, "", grep(pattern, groups, value = TRUE))
    folders <- lapply(strsplit(paths, "/", fixed = TRUE), function(parts) {
      Reduce(file.path, parts[nzchar(parts)], mount, accumulate = TRUE)
    })
    file.path(unlist(folders), name)
  }
  files <- c(
    limit_files("^0::", root, "memory.max"),
    limit_files("^[0-9]+:([^:]*,)?memory(,[^:]*)?:", file.path(root, "memory"),
      "memory.limit_in_bytes"
    )
  )
  smallest_limit(unlist(lapply(files, read_system_file)))
}

# The limit that `ulimit -v` sets on Linux.
address_space <- function(limits = "/proc/self/limits") {
  line <- grep("^Max address space", read_system_file(limits), value = TRUE)
  smallest_limit(sub("^Max address space +([^ ]+).*", "\\1", line))
}

# No limit is written as a word, such as "max".
smallest_limit <- function(text) {
  min(as.double(grep("^[0-9]+$", text, value = TRUE)), Inf)
}

read_system_file <- function(path) {
  if (file.access(path, 4L) == 0L) readLines(path, warn = FALSE) else character()
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}
