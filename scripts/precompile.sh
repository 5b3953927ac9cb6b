#!/usr/bin/env bash
# Copies the Release build of kz to artifacts/kz, with what it needs at start-up compiled ahead of time (ReadyToRun).
# Where the compiler cannot be had, the copy is the plain build: it starts more slowly and is otherwise the same.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
built=$root/artifacts/bin/KzActors.Cli/release
target=$root/artifacts/kz
crossgen=$root/artifacts/crossgen/crossgen2
fetch_log=$root/artifacts/crossgen.log

# One try only, because a machine without a network may take minutes to say so. Delete the log to try again.
if [[ ! -f $fetch_log ]]; then
  dotnet msbuild "$root/scripts/crossgen.proj" -restore -t:Link -nologo -v:quiet >"$fetch_log.next" 2>&1 ||
    echo "kz is not precompiled, and will take longer to start: see $fetch_log" >&2
  mv "$fetch_log.next" "$fetch_log"
fi
framework=$(dotnet --list-runtimes | sed -nE 's|^Microsoft.NETCore.App (10\.[^ ]*) \[(.*)\]$|\2/\1|p' | tail -1)

precompile() {
  case $1 in
    kz.dll | KzActors.dll | Akka.dll | OxyPlot.dll | PureHDF.dll | System.CommandLine.dll) ;;
    Microsoft.Data.Sqlite.dll | SQLitePCLRaw.*.dll | Serilog*.dll) ;;
    *) return 1 ;;
  esac
  [[ -x $crossgen ]] &&
    "$crossgen" "$built/$1" -o "$target/$1.next" -O -r "$framework/*.dll" -r "$built/*.dll" >/dev/null
}

(cd "$built" && find . -type f) | while read -r file; do
  file=${file#./}
  # Each copy keeps its original's time. It is renamed into place, because a running kz has the old one mapped.
  if [[ $built/$file -nt $target/$file || $built/$file -ot $target/$file ]]; then
    mkdir -p "$(dirname "$target/$file")"
    precompile "$file" || cp "$built/$file" "$target/$file.next"
    touch -r "$built/$file" "$target/$file.next"
    mv "$target/$file.next" "$target/$file"
  fi
done
