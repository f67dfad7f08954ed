# Refuses a run or a request that cannot fit in memory, before it starts.

# `on_workers`: the chains run elsewhere, and only their draws come here.
check_memory <- function(fit, on_workers = FALSE, chains = fit$run$chains) {
  size <- memory_needed(fit$model)
  working <- if (on_workers) 0 else chains * as.double(size$per_chain)
  # Draws are held twice while they pass from the sampler to R.
  stored <- 2 * chains * (fit$run$iter %/% fit$run$thin) * as.double(size$per_draw)
  require_memory(working + stored, "This run", c(
    "*" = paste0(
      "The chains need ", format_bytes(working), " and the kept draws ", format_bytes(stored), "."
    ),
    i = if (stored > working) {
      "Keep fewer draws: raise {.arg thin}, or lower {.arg iter} or {.arg chains}."
    } else {
      "Lower {.arg chains}, or the sizes in {.fn model_options}."
    }
  ))
}

# Bytes at the peak of a call, with R's working copies, for each row that it makes and each value.
peak_bytes <- list(row = 100, prediction = 100, answer = 30, draw = 24)

# The draws are summarised in batches, but a batch holds all the interviews of a person.
check_prediction_memory <- function(panel, rows, longest_history, draws) {
  variables <- nrow(marginal_table(panel))
  table <- rows * (peak_bytes$row + peak_bytes$prediction * variables)
  person <- peak_bytes$draw * longest_history * variables * draws
  require_memory(table + person, paste("A table of", format_count(rows * variables), "predictions"),
    c(i = paste0(
      "Give fewer {.arg times}, or ",
      if (table > person) "some of the people at a time in {.arg newdata}." else "{.arg draws}."
    ))
  )
}

check_simulation_memory <- function(panel, rows) {
  require_memory(
    rows * (peak_bytes$row + peak_bytes$answer * length(panel$coding)),
    paste("A synthetic population of", format_count(rows), "rows"),
    c(i = "Lower {.arg n} or {.arg nsim}, or give fewer {.arg times}.")
  )
}

# Each completed data set is a copy of all the data's columns, also of those that were not fitted.
check_imputation_memory <- function(panel, m) {
  columns <- sum(vapply(unclass(panel$data), function(x) as.double(utils::object.size(x)), 0))
  drawn <- peak_bytes$answer * nrow(panel$data) * length(panel$outcomes)
  require_memory(
    m * (columns + drawn), paste("Completing the data", format_count(m), "times"),
    c(i = "Lower {.arg m}, or fit data without the columns that the analysis does not use.")
  )
}

# `what` is plain text, and `advice` cli bullets.
require_memory <- function(bytes, what, advice) {
  limit <- memory_limit()
  if (bytes > limit) {
    abort_input(c(
      "{what} needs about {format_bytes(bytes)} of memory, and the limit here is
       {format_bytes(limit)}.",
      advice,
      i = "If the limit is wrong, set {.code options(mixedsurvey.memory_limit = )} in bytes."
    ), "mixedsurvey_error_memory")
  }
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
