#!/bin/sh
# Writes the release tarball, with the Rust crates bundled so that it installs offline.
# Usage, from the top of the checkout: release.sh [OUTPUT_FOLDER]
set -eu

mkdir -p "${1:-build}"
output=$(cd "${1:-build}" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/mixedsurvey"

# The files of the work tree that git does not ignore. They keep their times, so that cargo
# compiles them once for the vignettes, the check and the Rust tests.
git -c core.quotePath=false ls-files --cached --others --exclude-standard |
  while IFS= read -r file; do [ ! -e "$file" ] || printf '%s\n' "$file"; done |
  tar --format=pax -cf - -T - | tar -xf - -C "$stage/mixedsurvey"

cd "$stage/mixedsurvey"
Rscript tools/authors.R
Rscript tools/bundle-crates.R "$stage/vendor"
COPYFILE_DISABLE=1 tar -cf - -C "$stage" vendor | xz -9 >src/rust/vendor.tar.xz

cd "$output"
R CMD build "$stage/mixedsurvey"
