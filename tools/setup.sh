#!/bin/sh
# Installs what is missing: from Debian's packages on Debian, and elsewhere from CRAN for the R
# that is there. Usage, from the top of the checkout: setup.sh run | develop | benchmarks
# `setup.sh current FOLDER` instead puts conda-forge's R and packages in a folder of their own.
set -eu

# The packages named in a field of DESCRIPTION, but for those that come with R.
described() {
  awk -v field="$1:" '/^[^ ]/ { inside = ($1 == field); next } inside { print $1 }' DESCRIPTION |
    tr -d ',' | grep -vxE 'graphics|grDevices|grid|methods|parallel|splines|stats|tools|utils'
}

has() {
  command -v "$1" >/dev/null 2>&1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Debian's R packages suit only Debian's own R. Installing them needs root or sudo.
uses_debian() {
  has apt-get || return 1
  [ "$(id -u)" -eq 0 ] || has sudo || return 1
  has R || return 0
  grep -qx 'ID=debian' /etc/os-release && [ "$(R RHOME)" = /usr/lib/R ]
}

install_from_debian() {
  absent=""
  for package in "$@"; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
      absent="$absent $package"
    fi
  done
  [ -n "$absent" ] || return 0
  echo "Installing from Debian:$absent"
  as_root apt-get update -qq
  # What this release of Debian lacks is left to CRAN.
  available=$(apt-cache show --no-all-versions $absent 2>/dev/null | sed -n 's/^Package: //p')
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 $available
}

install_from_conda_forge() {
  wanted="r-base=4.5 r-ggplot2>=4 make $(printf 'r-%s ' $(described Imports) $(described Suggests))"
  wanted=$(echo "$wanted" | tr '[:upper:]' '[:lower:]')
  if ! has micromamba; then
    echo "micromamba was not found. It fetches a current R: install it and try again." >&2
    echo "See https://mamba.readthedocs.io" >&2
    exit 1
  fi
  [ "$wanted" != "$(cat "$1/wanted" 2>/dev/null)" ] || return 0
  micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge $wanted
  echo "$wanted" >"$1/wanted"
}

level=${1:-run}
if [ "$level" = current ]; then
  install_from_conda_forge "$2"
  exit
fi
packages=$(described Imports)
programs="r-base-dev xz-utils"
if [ "$level" != run ]; then
  packages="$packages $(described Suggests) codetools jsonlite lintr remotes roxygen2"
  # devscripts has checkbashisms, which R CMD check --as-cran calls.
  programs="$programs devscripts git pandoc pngquant qpdf"
fi
if [ "$level" = benchmarks ]; then
  packages="$packages MASS nnet"
fi

if uses_debian; then
  install_from_debian $programs $(printf 'r-cran-%s\n' $packages | tr '[:upper:]' '[:lower:]')
fi
if ! has Rscript; then
  echo "R was not found. Install R 4.2 or later from https://cran.r-project.org and try again." >&2
  exit 1
fi
Rscript -e 'source("tools/library.R"); install_absent(commandArgs(TRUE))' $packages

if [ "$level" != run ]; then
  if has rustup && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    rustup component add rustfmt clippy
  fi
  for program in pandoc qpdf; do
    has $program || echo "R CMD check needs $program: install it with your package manager." >&2
  done
fi
