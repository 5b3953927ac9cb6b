#!/usr/bin/env bash
# Makes the interrupted run that StoredRunTests resumes, and the tables that it must come to.
# Once a store format has been released, its fixture stays as it is: give the next format a folder of its own.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
fixture=$root/tests/KzActors.Tests/Storage/Fixtures/${1:?usage: make-store-fixture.sh format-N}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cat >sweep.conf <<'SWEEP'
model = evolution
parameters.Omega = 400
sweep.mu = [0.04, 0.05]
replicas = 8
method = exact
lattice.size = 12
time { start = -20, end = 28, sample = 2 }
decomposition { sites-per-actor = 6, replicas-per-batch = 4 }
checkpoint.every = 100ms
SWEEP
"$root/run.sh" run sweep.conf --out whole >/dev/null

# Stops kz once its last batch has a checkpoint, to which SIGTERM adds another. The batch may finish first, so it retries.
python3 - "$root/run.sh" <<'INTERRUPT'
import os, shutil, sqlite3, subprocess, sys, time

def stored(query):
    return sqlite3.connect("broken/run.db").execute(query).fetchone() if os.path.exists("broken/run.db") else None

def has_checkpoints(count):
    return stored("SELECT (SELECT count(*) FROM results), count(DISTINCT fraction) FROM checkpoints WHERE fraction > 0") == (3, count)

for attempt in range(10):
    shutil.rmtree("broken", ignore_errors=True)
    kz = subprocess.Popen([sys.argv[1], "run", "sweep.conf", "--out", "broken", "--threads", "1"], stdout=subprocess.DEVNULL)
    while kz.poll() is None and not (has_checkpoints(1) or has_checkpoints(2)):
        time.sleep(0.01)
    kz.terminate()
    if kz.wait() == 143 and has_checkpoints(2):
        stored("VACUUM")
        sys.exit()
sys.exit("No run was caught with two checkpoints of its last batch. Lengthen the sweep in this script.")
INTERRUPT

mkdir -p "$fixture"
cp broken/run.db whole/{summary,replicas,timeseries,fits}.csv "$fixture"
"$root/run.sh" status broken
