#!/bin/sh
# Runs configure against stand-ins for Rust, and the build script with the real one, on a copy.
# Run from the top of the checkout.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/src/rust" "$work/bin"
cp configure cleanup cleanup.win DESCRIPTION "$work"
cp src/rust/build.sh "$work/src/rust"
cp src/Makevars.in src/Makevars.win.in "$work/src"
cd "$work"
for program in cat cp dirname mkdir rm rmdir sed sh touch; do
  ln -s "$(command -v $program)" bin/$program
done
shell=$(command -v sh)
home="$work/a user & co"

stand_in() {
  mkdir -p "$(dirname "$1")"
  printf '#!/bin/sh\necho "%s"\n' "$2" >"$1"
  chmod +x "$1"
}

# install_rust FOLDER VERSION [COMPLAINT]: with a complaint, its cargo fails to build.
install_rust() {
  stand_in "$1/cargo" "cargo $2"
  stand_in "$1/rustc" "rustc $2 (0 2025-01-01)"
  cat >>"$1/cargo" <<END
[ "\$1" = build ] || exit 0
[ -z "${3:-}" ] || { echo "${3:-}"; exit 101; }
mkdir -p target/install/release && touch target/install/release/libmixedsurvey.a
END
}

# holds CLAIM COMMAND ...
holds() {
  claim=$1
  shift
  if ! "$@"; then
    echo "configure: it is not so that $claim. The log has:"
    cat log
    exit 1
  fi
  passed=$((${passed:-0} + 1))
}

# expect STATUS TEXT [ARGUMENT]: the exit status, and a pattern in the output or in Makevars.
expect() {
  status=0
  rm -f src/Makevars
  env -i HOME="$home" HOMEBREW_PREFIX="$work/brew" PATH="$work/bin" "$shell" configure "${3:-}" \
    >log 2>&1 || status=$?
  [ ! -f src/Makevars ] || cat src/Makevars >>log
  holds "the status, $status, is $1" [ "$status" -eq "$1" ]
  holds "it says '$2'" grep -q "$2" log
}

stand_in bin/uname Linux
stand_in bin/Rscript x86_64
expect 1 "No working Rust"
expect 1 "rustup default stable-x86_64-pc-windows-gnu" --windows
install_rust "$work/bin" 1.63.0
expect 1 "too old.*1\.63"
install_rust "$home/.cargo/bin" 1.84.1
expect 0 "a user & co/.cargo/bin"
expect 0 "^FEATURES = $"
install_rust "$work/bin" 1.100.0
expect 0 "^FEATURES = avx512$"
expect 1 "lacks the target.*x86_64-pc-windows-gnu" --windows
stand_in bin/uname Darwin
expect 1 "rustup target add x86_64-apple-darwin"

# A Rust that has every target, but no linker.
install_rust "$work/bin" 1.100.0 "linker link.exe not found"
printf '#!/bin/sh\nif [ "$1" = --print ]; then echo /; else echo "rustc 1.100.0"; fi\n' >bin/rustc
expect 1 "xcode-select --install"
expect 1 "rustup default stable-x86_64-pc-windows-gnu" --windows
expect 1 "link.exe not found" --windows
holds "a failure leaves nothing" [ "$(ls src/rust)" = build.sh ]

# A user's build, with the real Rust in a folder like those of Windows, of a crate that is in the
# bundle and nowhere else.
unset MIXEDSURVEY_CARGO_TARGET CARGO_TARGET_DIR
drive="$work/C:/Program Files"
mkdir -p "$drive" src/rust/src vendor/bundled/src
ln -s "$(command -v cargo)" "$(command -v rustc)" "$drive"
stand_in decoys/cargo "the wrong cargo"
stand_in decoys/rustc "the wrong rustc"
printf '%s\n' '[package]' 'name = "bundled"' 'version = "1.0.0"' >vendor/bundled/Cargo.toml
echo '{"files": {}}' >vendor/bundled/.cargo-checksum.json
touch vendor/bundled/src/lib.rs src/rust/src/lib.rs
tar -cJf src/rust/vendor.tar.xz vendor
printf '%s\n' '[package]' 'name = "mixedsurvey"' 'version = "1.0.0"' '[dependencies]' \
  'bundled = "1"' '[lib]' 'crate-type = ["staticlib"]' >src/rust/Cargo.toml
(cd src/rust && cargo generate-lockfile --quiet --offline \
  --config 'source.crates-io.replace-with="here"' --config 'source.here.directory="../../vendor"')
sources=$(ls src/rust)
PATH="$work/decoys:$PATH" sh src/rust/build.sh "$drive" "" "" >log 2>&1 || true
holds "the bundle builds" [ -s src/rust/libmixedsurvey.a ]
sh cleanup.win
holds "a build leaves nothing" [ "$(ls src/rust)" = "$sources" ]
echo "configure: $passed passed, 0 failed"
