#!/usr/bin/env bash
# Uses KzActors as someone without a checkout does: the tool from its package and from a git URL, and the library from its
# package. The git URL gives what is committed.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The analyzers have had their turn, and a user builds without them.
unset CI
pack() { dotnet pack "$1" -o "$2" --nologo -v quiet "${@:3}"; }

install_and_run() {
  local name=$1 kz="$scratch/tool from $1/kz"
  pack "$2/src/KzActors.Cli" "$name-feed"
  local bytes
  bytes=$(cat "$name-feed"/KzActors.Cli.*.nupkg | wc -c)
  echo "The tool's package from the $name has $bytes bytes."
  ((bytes <= 40000000))
  dotnet tool install KzActors.Cli --source "$name-feed" --tool-path "$(dirname "$kz")" >/dev/null

  # What is installed must need nothing of where it came from.
  rm -rf clone
  "$kz" run sweep.conf --out "$name-alone"
  "$kz" run sweep.conf --out "$name-workers" --local-workers 2 >/dev/null
  for table in summary replicas timeseries fits; do
    cmp "$name-alone/$table.csv" "$name-workers/$table.csv"
  done
  "$kz" paper --out "$name-paper" --set replicas=4 --set lattice.size=16 >/dev/null
  for file in report.html figures/figure-{1..9}.svg; do
    test -s "$name-paper/$file"
  done
}

echo 'model = cells, sweep.mu = [0.01, 0.03], replicas = 16, lattice.size = 32' >sweep.conf
install_and_run checkout "$root"
git clone -q "file://$root" clone
install_and_run clone "$scratch/clone"

# The user's cache supplies the dependencies. KzActors has a version that cannot be there, and is not left there.
dotnet restore "$root/KzActors.sln" -v quiet
cache=$(dotnet nuget locals global-packages --list --force-english-output | sed 's/^global-packages: //')
pack "$root/src/KzActors" library-feed -p:PackageVersion=0.0.0-test
dotnet test "$root/tests/KzActors.PackageTests" -c Release --nologo --artifacts-path "$scratch/artifacts" \
  -p:RestorePackagesPath="$scratch/packages" -p:RestoreSources="$scratch/library-feed%3B$cache"
echo "The tool and the library work as installed."
