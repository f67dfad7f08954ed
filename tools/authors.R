# Writes inst/AUTHORS, which credits every crate in Cargo.lock. Run from the top of the checkout.

listing <- system2(
  "cargo",
  "metadata --format-version 1 --locked --all-features --manifest-path src/rust/Cargo.toml",
  stdout = TRUE
)
stopifnot(is.null(attr(listing, "status")))
crates <- jsonlite::fromJSON(listing, simplifyVector = FALSE)$packages
crates <- Filter(function(crate) !is.null(crate$source), crates)

credit <- function(crate) {
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  authors <- authors[nzchar(authors)]
  if (length(authors) == 0L) {
    authors <- paste("the authors of", crate$name)
  }
  licence <- if (is.null(crate$license)) paste("see", crate$license_file) else crate$license
  c(
    "", paste(crate$name, crate$version),
    strwrap(paste("Authors:", toString(authors)), 80, indent = 2, exdent = 4),
    paste("  Licence:", licence)
  )
}

writeLines(enc2utf8(c(
  "mixedsurvey is by the mixedsurvey authors, under the MIT licence.",
  "",
  "It is built with the Rust crates below, whose authors hold their copyright. The",
  "source package has them, with their licence files, in src/rust/vendor.tar.xz.",
  unlist(lapply(crates, credit))
)), "inst/AUTHORS", useBytes = TRUE)
