# Lints all R code, and checks how the package uses its own names. The package must be installed.

r_files <- function(folder) {
  list.files(folder, "\\.(R|Rmd|Rmd\\.orig)$", recursive = TRUE, full.names = TRUE)
}

top_level_names <- function(files) {
  code <- do.call(c, lapply(grep("\\.R$", files, value = TRUE), parse, keep.source = FALSE))
  assigned <- Filter(function(x) rlang::is_call(x, "<-") && is.name(x[[2]]), code)
  vapply(assigned, function(x) as.character(x[[2]]), "")
}

# Scripts source one another, and tests see the helpers and testthat. lintr knows of neither.
lint_folder <- function(folder) {
  files <- setdiff(r_files(folder), "R/extendr-wrappers.R")
  visible <- switch(folder,
    R = character(),
    tests = c(getNamespaceExports("testthat"), top_level_names(files[grepl("helper", files)])),
    top_level_names(files)
  )
  attach(sapply(unique(visible), function(name) function(...) NULL, simplify = FALSE),
    name = "visible", warn.conflicts = FALSE, pos = length(search())
  )
  on.exit(detach("visible"))
  cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", 2L) else 1L
  unlist(parallel::mclapply(files, lint_file, mc.cores = cores))
}

lint_file <- function(file) {
  lints <- as.data.frame(lintr::lint(file))
  sprintf("%s:%d: [%s] %s", file, lints$line_number, lints$linter, lints$message)
}

# Unused local variables are left to lintr.
usage_problems <- function() {
  utils::capture.output(codetools::checkUsageEnv(
    asNamespace("mixedsurvey"),
    suppressPartialMatchArgs = FALSE, suppressLocalUnused = TRUE, skipWith = TRUE
  ))
}

# R lets a later file replace a definition in silence, and keeps one that nothing uses.
definition_problems <- function() {
  defined <- top_level_names(r_files("R"))
  scripts <- grep("\\.R$", r_files(c("R", "inst")), value = TRUE)
  # Deparsing drops the comments, and keeps the names inside message templates.
  code <- unlist(lapply(scripts, function(file) deparse(parse(file, keep.source = FALSE))))
  mentioned <- unlist(strsplit(code, "[^[:alnum:]._]+"))
  methods <- getNamespaceInfo("mixedsurvey", "S3methods")[, 3]
  used <- c(mentioned[duplicated(mentioned)], getNamespaceExports("mixedsurvey"), methods)
  unused <- setdiff(grep("^\\.on", defined, value = TRUE, invert = TRUE), used)
  c(
    sprintf("%s is defined twice in R/", unique(defined[duplicated(defined)])),
    sprintf("%s is defined in R/ but never used", unused)
  )
}

folders <- c("R", "tests", "inst", "tools", "vignettes", "man")
problems <- c(usage_problems(), definition_problems(), unlist(lapply(folders, lint_folder)))
writeLines(problems)
cat(length(r_files(folders)), "files,", length(problems), "problems\n")
quit(status = as.integer(length(problems) > 0L))
