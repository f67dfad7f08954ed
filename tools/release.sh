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
# need not compile them again for the vignettes.
git -c core.quotePath=false ls-files --cached --others --exclude-standard |
  while IFS= read -r file; do [ ! -e "$file" ] || printf '%s\n' "$file"; done |
  tar --format=pax -cf - -T - | tar -xf - -C "$stage/mixedsurvey"

cd "$stage/mixedsurvey"
Rscript tools/authors.R
cargo vendor --quiet --locked --respect-source-config --manifest-path src/rust/Cargo.toml \
  "$stage/vendor" >/dev/null
COPYFILE_DISABLE=1 tar -cf - -C "$stage" vendor | xz -9 >src/rust/vendor.tar.xz

cd "$output"
R CMD build "$stage/mixedsurvey"
