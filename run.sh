#!/usr/bin/env bash
# Builds kz when its sources have changed, then runs it.
# With no arguments: a first sweep. With "test": the tests. With "bench": the figures of docs/performance.md.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
kz=$root/artifacts/kz/kz.dll
stamp=$root/artifacts/built

stale() {
  [[ ! -f $stamp || ! -f $kz || -n $(find "$root/src" "$root/hocon" "$root"/*.props -newer "$stamp" -print -quit) ]]
}

if [[ ${1-} == test ]]; then
  shift
  exec "$root/tests/run.sh" "$@"
fi

if stale; then
  mkdir -p "$root/artifacts"
  (
    # Several workers may start from one checkout at once; only the first builds.
    if command -v flock >/dev/null; then flock 9; fi
    if stale; then
      touch "$stamp.next"
      dotnet build "$root/src/KzActors.Cli" -c Release --nologo -v quiet >&2 9>&-
      "$root/scripts/precompile.sh" >&2 9>&-
      mv "$stamp.next" "$stamp"
    fi
  ) 9>"$root/artifacts/build.lock"
fi

if [[ ${1-} == bench ]]; then
  shift
  exec dotnet run --project "$root/tests/KzActors.Benchmarks" -c Release -- "$root/run.sh" "$@"
fi

if [[ $# -eq 0 ]]; then
  set -- run "$root/hocon/sweeps/quick-start.conf" --out "runs/quick-start-$(date +%Y%m%d-%H%M%S)-$$"
fi
exec dotnet "$kz" "$@"
