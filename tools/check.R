# Runs R CMD check --as-cran on a release tarball, and fails on every error, warning and note
# but those about the installed size or the network. Usage: Rscript tools/check.R TARBALL

tarball <- commandArgs(trailingOnly = TRUE)[1]
folder <- file.path(dirname(tarball), "mixedsurvey.Rcheck")

# CRAN's limit is 10 MB.
most_bytes <- 8e6
cat(sprintf("The tarball has %.1f MB.\n", file.size(tarball) / 1e6))
if (file.size(tarball) > most_bytes) {
  stop("It may have ", most_bytes / 1e6, " MB: shrink figures, fixtures or crates.", call. = FALSE)
}

# The slower tests run too.
Sys.setenv(
  NOT_CRAN = "true", `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false", `_R_CHECK_SYSTEM_CLOCK_` = "false",
  `_R_CHECK_TESTS_NLINES_` = "0"
)
status <- system2(file.path(R.home("bin"), "R"), c(
  "CMD check --as-cran --no-manual", shQuote(paste0("--output=", dirname(tarball))),
  shQuote(tarball)
))

is_allowed <- function(check, status, output) {
  if (!status %in% c("NOTE", "INFO", "Note_to_CRAN_maintainers")) {
    return(FALSE)
  }
  harmless <- "^(Maintainer:|Size of tarball:|unable to verify current time|$)"
  check == "installed package size" || all(grepl(harmless, strsplit(output, "\n")[[1]]))
}

findings <- tools::check_packages_in_dir_details(logs = file.path(folder, "00check.log"))
findings <- findings[findings$Status != "OK", ]
allowed <- as.logical(mapply(is_allowed, findings$Check, findings$Status, findings$Output))
for (k in which(!allowed)) {
  cat("\nNot allowed:", findings$Status[k], "from checking", findings$Check[k], "\n")
  writeLines(findings$Output[k])
}
if (any(findings$Check[!allowed] == "whether package can be installed")) {
  writeLines(readLines(file.path(folder, "00install.out")))
}

test_log <- unlist(lapply(Sys.glob(file.path(folder, "tests", "testthat.Rout*")), readLines))
tally <- utils::tail(grep("\\[ FAIL [0-9]+ \\| WARN", test_log, value = TRUE), 1L)
count <- function(name) sum(as.integer(sub(paste0(".*", name, " ([0-9]+).*"), "\\1", tally)))
cat(sprintf(
  "testthat: %d passed, %d failed, %d skipped\n", count("PASS"), count("FAIL"), count("SKIP")
))

quit(status = as.integer(status != 0L || !all(allowed) || count("PASS") == 0L))
