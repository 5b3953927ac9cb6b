#!/usr/bin/env bash
# Runs every test project and ends with one line of totals. Arguments go to "dotnet test".
set -uo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
log=$(mktemp)
trap 'rm -f "$log"' EXIT

dotnet build "$root/KzActors.sln" -c Release --nologo -v quiet >&2 || exit 1
# One project at a time: the cluster tests need the cores for their own processes.
DOTNET_CLI_UI_LANGUAGE=en dotnet test "$root/KzActors.sln" -c Release --no-build --nologo -m:1 "$@" 2>&1 | tee "$log"
status=${PIPESTATUS[0]}

total() { grep -oE "$1: +[0-9]+," "$log" | tr -dc '0-9\n' | awk '{ sum += $1 } END { print sum + 0 }'; }
skipped=$(total Skipped)
[[ $skipped -eq 0 ]] || echo "$skipped skipped, named above"
echo "$(total Passed) passed, $(total Failed) failed"
exit "$status"
