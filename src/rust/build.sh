#!/bin/sh
# Builds libmixedsurvey.a beside this script, for Makevars.
# Usage: build.sh FOLDER_OF_CARGO FEATURES TARGET, where the last two may be empty.
#
# A user's build takes the crates from vendor.tar.xz if it is there, and leaves nothing behind.
# A developer sets MIXEDSURVEY_CARGO_TARGET to a folder in which cargo keeps its work.
set -eu

PATH="$1:$PATH"
features=$2
target=$3
cd "$(dirname "$0")"

set -- --lib --release --locked --jobs "${CARGO_BUILD_JOBS:-2}" --features "$features"
if [ -n "$target" ]; then
  set -- "$@" --target "$target"
fi

work=${MIXEDSURVEY_CARGO_TARGET:-}
if [ -z "$work" ]; then
  work=target/install
  trap 'rm -rf target/install; rmdir target 2>/dev/null || true' EXIT
  mkdir -p "$work"
  if [ -f vendor.tar.xz ]; then
    tar -xJf vendor.tar.xz --no-same-owner -C "$work"
    CARGO_HOME="$PWD/$work/home"
    export CARGO_HOME
    set -- "$@" --offline --config 'source.crates-io.replace-with="bundled"' \
      --config "source.bundled.directory=\"$work/vendor\""
  fi
fi

echo "cargo build $*"
cargo build "$@" --target-dir "$work"
cp "$work/$target/release/libmixedsurvey.a" .
