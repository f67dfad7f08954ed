#!/bin/sh
# Runs two commands at once, and fails if either does. Usage: side-by-side.sh FIRST SECOND
# The second gets the processor time that the first leaves, and its output comes afterwards.
set -u

log=$(mktemp)
trap 'rm -f "$log"' EXIT
nice sh -c "exec env $2" >"$log" 2>&1 &
second=$!
trap 'kill "$second" 2>/dev/null; exit 130' INT TERM

status=0
sh -c "$1" || status=1
wait "$second" || status=1
cat "$log"
[ "$status" -eq 0 ] || echo "A step failed: see the output of both commands above." >&2
exit "$status"
