# Installs into the user's R library without asking questions. Sourced by the set-up.

user_library <- function() {
  if (file.access(.libPaths()[1], 2L) != 0L) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]][1]
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
  .libPaths()[1]
}

# Absent, or older than DESCRIPTION allows.
absent_packages <- function(packages) {
  wanted <- paste(read.dcf("DESCRIPTION", c("Imports", "Suggests")), collapse = ",")
  Filter(function(package) {
    bound <- regmatches(wanted, regexec(paste0("\\b", package, " \\(>= ([0-9.]+)"), wanted))[[1]]
    !nzchar(system.file(package = package)) ||
      (length(bound) > 0L && utils::packageVersion(package) < bound[2])
  }, packages)
}

install_absent <- function(packages) {
  absent <- absent_packages(packages)
  if (length(absent) == 0L) {
    return(invisible())
  }
  repos <- getOption("repos")
  repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
  utils::install.packages(absent, user_library(), repos)
  absent <- absent_packages(absent)
  if (length(absent) > 0L) {
    stop("Could not install ", toString(absent), ": see the messages above.", call. = FALSE)
  }
}
