"""The cheapest worst-case plan on a curved path, against release 3b33340 on the same command.

The release is taken from git's history. Both have their bytecode, as after an install. Each time
is that of the whole command. On a shared machine one run can take half as long again as the next,
so each is the mean of five, taken in turn.
"""

import compileall
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TARGET = 5
RUNS = 5
ROOT = Path(__file__).parents[2]
COMMAND = (
    "plan data/simulated_pilot.csv --fails-at 80 --path power --worst-case --precision 10% "
    "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168 --max-units 16 --json"
)


def timed(folder):
    start, line = time.perf_counter(), [sys.executable, "-m", "gdt", *COMMAND.split()]
    done = subprocess.run(line, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)["cost"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", "3b33340"], cwd=ROOT, capture_output=True)
        if archive.returncode:
            return "The baseline is in git's history: run this in a full clone."
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for root in Path(folder), ROOT:
            compileall.compile_dir(root / "gdt", quiet=1)
        runs = [(timed(folder), timed(ROOT)) for _ in range(RUNS)]
    (slow, before), (fast, now) = np.mean(runs, axis=0)
    print(f"{fast:.1f} s against {slow:.1f} s, {slow / fast:.1f}× (target {TARGET})")
    print(f"The plan costs {now:,.0f} against {before:,.0f}; the pilot's intervals differ.")
    return 0 if slow / fast >= TARGET else "Under target."


if __name__ == "__main__":
    sys.exit(main())
