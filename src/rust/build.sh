#!/bin/sh
# Builds the crate beside this script into libmixedsurvey.a, for Makevars and for configure.
# Usage: build.sh FOLDER_OF_CARGO FEATURES TARGET, where the last two may be empty.
#
# The crates come from vendor.tar.xz if it is there. A user's build leaves nothing behind.
# A developer sets MIXEDSURVEY_CARGO_TARGET to a folder in which cargo keeps its work.
set -eu

# The folder cannot go on the PATH, which would split it at a drive letter's colon.
cargo=$1/cargo
export RUSTC="$1/rustc"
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
fi
mkdir -p "$work"
full_path=$(cd "$work" && pwd)

if [ -f vendor.tar.xz ]; then
  # Unpacking the same crates again would make cargo compile them again.
  bundle=$(cksum <vendor.tar.xz)
  if [ "$bundle" != "$(cat "$work/bundle" 2>/dev/null)" ]; then
    rm -rf "$work/vendor"
    tar -xJf vendor.tar.xz --no-same-owner -C "$work"
    mkdir -p "$work/home"
    printf '%s\n' 'net.offline = true' 'source.crates-io.replace-with = "bundled"' \
      'source.bundled.directory = "vendor"' >"$work/home/config.toml"
    echo "$bundle" >"$work/bundle"
  fi
  export CARGO_HOME="$full_path/home"
  set -- "$@" --offline --config "$work/home/config.toml"
fi

if [ "$target" = x86_64-pc-windows-gnu ]; then
  export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32.static.posix-gcc.exe
fi
case $target in *-windows-*)
  # Rust asks the linker for libgcc_eh, whose contents Rtools has in libgcc. An empty one will do.
  mkdir -p "$work/libgcc"
  touch "$work/libgcc/libgcc_eh.a"
  export LIBRARY_PATH="${LIBRARY_PATH:-};$full_path/libgcc"
esac

echo "cargo build $*"
"$cargo" build "$@" --target-dir "$work"
cp "$work/$target/release/libmixedsurvey.a" .
