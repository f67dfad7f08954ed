#!/bin/sh
# Runs configure, in a copy, against stand-ins for Rust. Run from the top of the checkout.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/src" "$work/bin"
cp configure DESCRIPTION "$work"
cp src/Makevars.in src/Makevars.win.in "$work/src"
cd "$work"
ln -s "$(command -v sed)" bin/sed
shell=$(command -v sh)
home="$work/a user & co"

stand_in() {
  mkdir -p "$(dirname "$1")"
  printf '#!/bin/sh\necho "%s"\n' "$2" >"$1"
  chmod +x "$1"
}

install_rust() {
  stand_in "$1/cargo" "cargo $2"
  stand_in "$1/rustc" "rustc $2 (0 2025-01-01)"
}

# expect STATUS TEXT [ARGUMENT]: the exit status, and a pattern in the output or in Makevars.
expect() {
  status=0
  rm -f src/Makevars
  env -i HOME="$home" HOMEBREW_PREFIX="$work/brew" PATH="$work/bin" "$shell" configure "${3:-}" \
    >log 2>&1 || status=$?
  [ ! -f src/Makevars ] || cat src/Makevars >>log
  if [ "$status" -ne "$1" ] || ! grep -q "$2" log; then
    echo "configure: expected status $1 and '$2', but got status $status and:"
    cat log
    exit 1
  fi
  passed=$((${passed:-0} + 1))
}

stand_in bin/uname Linux
stand_in bin/Rscript x86_64
expect 1 "No working Rust"
install_rust bin 1.63.0
expect 1 "too old.*1\.63"
install_rust "$home/.cargo/bin" 1.84.1
expect 0 "a user & co/.cargo/bin"
expect 0 "^FEATURES = $"
install_rust bin 1.100.0
expect 0 "^FEATURES = avx512$"
expect 1 "rustup target add x86_64-pc-windows-gnu" --windows
stand_in bin/uname Darwin
expect 1 "rustup target add x86_64-apple-darwin"
echo "configure: $passed passed, 0 failed"
