# Copies the crates of Cargo.lock to a folder, without what no build reads.
# Usage, from the top of the checkout: Rscript tools/bundle-crates.R FOLDER

folder <- commandArgs(trailingOnly = TRUE)[1]

# One of each kind of system that R runs on.
platforms <- c(
  "x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-unknown-linux-musl",
  "powerpc64le-unknown-linux-gnu", "x86_64-apple-darwin", "aarch64-apple-darwin",
  "x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm", "x86_64-pc-windows-msvc",
  "x86_64-unknown-freebsd"
)
unread <- "^(tests|benches|examples|test_data|testdata|ci|[.]github)/|[.](pdf|png|svg)$"
credits <- "licen[cs]e|copying|copyright|notice|authors"

cargo <- function(...) {
  said <- system2("cargo", c(..., "--locked --manifest-path src/rust/Cargo.toml"), stdout = TRUE)
  stopifnot(is.null(attr(said, "status")))
  said
}

# Each as its name and version.
crates_on <- function(platform) {
  listing <- cargo("metadata --format-version 1 --all-features --filter-platform", platform)
  crates <- jsonlite::fromJSON(listing)$packages
  paste(crates$name, crates$version)
}

# Cargo wants the manifest of every locked crate, even of one that only another system compiles.
trim_crate <- function(crate, compiled) {
  manifest <- readLines(file.path(crate, "Cargo.toml"))
  field <- function(name) {
    sub('.*"(.*)"', "\\1", grep(paste0("^", name, " = "), manifest, value = TRUE)[1])
  }
  files <- list.files(crate, recursive = TRUE, all.files = TRUE)
  files <- files[!grepl(credits, files, ignore.case = TRUE)]
  files <- setdiff(files, c("Cargo.toml", ".cargo-checksum.json"))
  if (paste(field("name"), field("version")) %in% compiled) {
    unlink(file.path(crate, grep(unread, files, value = TRUE)))
  } else {
    unlink(file.path(crate, files))
    file.create(file.path(crate, intersect(files, "src/lib.rs")))
  }
  path <- file.path(crate, ".cargo-checksum.json")
  checksums <- jsonlite::read_json(path)
  checksums$files <- checksums$files[file.exists(file.path(crate, names(checksums$files)))]
  jsonlite::write_json(checksums, path, auto_unbox = TRUE)
}

invisible(cargo("vendor --quiet --respect-source-config", shQuote(folder)))
compiled <- unlist(lapply(platforms, crates_on))
for (crate in list.dirs(folder, recursive = FALSE)) trim_crate(crate, compiled)
