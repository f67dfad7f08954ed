# Installs a copy of the checkout for the R that runs this, and runs the tests. It fails if one
# fails or uses anything deprecated. Usage: Rscript tools/test-current.R [FILTER]

filter <- c(commandArgs(trailingOnly = TRUE), "")[1]
cat(R.version.string, "with ggplot2", format(utils::packageVersion("ggplot2", .Library)), "\n")

# Packages that were built for another R must stay out of sight, also in the tests' own processes.
installed <- file.path(normalizePath("."), "build", "current-library")
dir.create(installed, showWarnings = FALSE, recursive = TRUE)
Sys.setenv(R_LIBS = installed, R_LIBS_USER = installed, R_LIBS_SITE = .Library, NOT_CRAN = "true")
.libPaths(installed, include.site = FALSE)

copy <- file.path(tempfile(), "mixedsurvey")
dir.create(copy, recursive = TRUE)
parts <- c("DESCRIPTION", "NAMESPACE", "R", "src", "inst", "configure", "cleanup")
stopifnot(file.copy(parts, copy, recursive = TRUE, copy.date = TRUE))
status <- system2(file.path(R.home("bin"), "R"), c("CMD INSTALL --preclean", shQuote(copy)))
if (status != 0L) quit(status = status)

# Some of ggplot2's deprecations are silent unless they are errors. testthat makes them warnings at
# the start of each test, so the reporter, which it calls next, makes them errors again.
strict <- R6::R6Class(inherit = testthat::CheckReporter, public = list(
  start_test = function(context, test) options(lifecycle_verbosity = "error")
))
tests <- testthat::test_local(reporter = strict$new(), filter = filter, load_package = "installed")

# R's own deprecations are warnings.
deprecations <- unlist(lapply(tests, function(test) {
  warned <- Filter(function(result) inherits(result, "expectation_warning"), test$results)
  said <- grep("deprecat|superseded", vapply(warned, conditionMessage, ""), TRUE, value = TRUE)
  sprintf("%s: %s", test$file, said)
}))
writeLines(as.character(unique(deprecations)))
cat(length(tests), "tests,", length(deprecations), "deprecations\n")
quit(status = as.integer(length(deprecations) > 0L))
