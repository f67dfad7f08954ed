# The functions of the benchmarks, and of any further `files` under inst.
benchmark_helpers <- function(files = NULL) {
  helpers <- new.env()
  for (file in c("benchmarks/common.R", files)) {
    sys.source(system.file(file, package = "mixedsurvey", mustWork = TRUE), helpers, chdir = TRUE)
  }
  helpers
}
