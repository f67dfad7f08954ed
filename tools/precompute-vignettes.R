# Knits vignettes/NAME.Rmd.orig to vignettes/NAME.Rmd and its figures, so that building the
# package fits no model. Run it from the package's root, after `make library`:
#
#   Rscript tools/precompute-vignettes.R [NAME ...]
#
# A warning fails the run, once all is written, unless its chunk has the option
# `teaches_warning = TRUE`.
#
# With MIXEDSURVEY_QUICK_VIGNETTES set to a folder, runs are tiny and the output goes there.
# That only shows that the code runs, so warnings are listed and pass.

sources <- normalizePath(list.files("vignettes", "[.]Rmd[.]orig$", full.names = TRUE))
names(sources) <- sub("[.]Rmd[.]orig$", "", basename(sources))
wanted <- commandArgs(trailingOnly = TRUE)
if (!all(wanted %in% names(sources))) {
  stop("The vignettes are: ", toString(names(sources)), ".", call. = FALSE)
}
if (length(wanted) == 0) wanted <- names(sources)
quick_folder <- Sys.getenv("MIXEDSURVEY_QUICK_VIGNETTES")
if (!nzchar(Sys.which("pngquant"))) {
  stop("The figures need pngquant: install it with your package manager.", call. = FALSE)
}

# What is shipped must never hold real records.
Sys.unsetenv("MIXEDSURVEY_ADD_HEALTH")
pkgload::load_all(compile = FALSE, export_all = FALSE, helpers = FALSE, quiet = TRUE)
options(width = 100, cli.width = 90, cli.num_colors = 1, cli.progress_show_after = Inf)

tiny_runs <- list(
  fit_mixed_survey = function(..., iter) {
    mixedsurvey::fit_mixed_survey(..., chains = 2, iter = 20, warmup = 20, thin = 2)
  },
  update = function(object, ...) stats::update(object, iter = object$run$iter + 10),
  simulate_cohort = function(n, ...) mixedsurvey::simulate_cohort(n = 600, ...)
)

# Knitting in an empty folder means that a failure leaves the earlier version whole. Returns the
# chunks that warned and should not have, or should have and did not.
precompute <- function(name, source, folder) {
  work <- tempfile(name)
  dir.create(work)
  previous <- setwd(work)
  on.exit(setwd(previous))
  knitr::opts_knit$set(root.dir = work)
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE, fig.path = paste0("figures/", name, "-"),
    fig.width = 7, fig.height = 4.5, dpi = 300, out.width = "100%", fig.cap = "",
    # At this resolution smoothing adds little but colours, which multiply a file's size.
    dev = "png", dev.args = list(type = "cairo", antialias = "none")
  )
  warned <- teaching <- character()
  knitr::render_markdown()
  on.exit(knitr::knit_hooks$restore(), add = TRUE)
  show_warning <- knitr::knit_hooks$get("warning")
  knitr::knit_hooks$set(
    warning = function(x, options) {
      warned <<- union(warned, options$label)
      show_warning(x, options)
    },
    teaches_warning = function(options) {
      teaching <<- union(teaching, options$label)
      NULL
    }
  )
  session <- list2env(if (nzchar(quick_folder)) tiny_runs else list(), parent = globalenv())
  output <- knitr::knit(source, paste0(name, ".Rmd"), envir = session, quiet = TRUE)
  figures <- file.path(folder, "figures")
  dir.create(figures, showWarnings = FALSE)
  unlink(list.files(figures, paste0("^", name, "-"), full.names = TRUE))
  drawn <- list.files("figures", full.names = TRUE)
  # A palette halves the files, which the tarball holds twice and must keep within 10 MB.
  system2("pngquant", c("--force --ext .png --nofs 64", shQuote(drawn)))
  stopifnot(file.copy(drawn, figures))
  writeLines(trimws(readLines(output), "right"), file.path(folder, output))
  message("Wrote ", file.path(folder, output))
  c(
    sprintf("%s: chunk `%s` warns.", name, setdiff(warned, teaching)),
    sprintf("%s: chunk `%s` lacks the warning that it teaches.", name, setdiff(teaching, warned))
  )
}

folder <- if (nzchar(quick_folder)) quick_folder else "vignettes"
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
folder <- normalizePath(folder)
faults <- unlist(lapply(wanted, function(name) precompute(name, sources[[name]], folder)))
writeLines(as.character(faults), stderr())
if (length(faults) > 0 && !nzchar(quick_folder)) quit(status = 1)
