"""The cheapest worst-case plan on a curved path, against release 3b33340 on the same command.

The release is taken from git's history. Both have their bytecode, as after an install. Each time
is that of the whole command. On a shared machine one run can take half as long again as the next,
so each is the mean of five, taken in turn.
"""

import json
import subprocess
import sys
import time

import numpy as np
from release import ROOT, checked_out

TARGET = 5
RUNS = 5
COMMAND = (
    "plan data/simulated_pilot.csv --fails-at 80 --path power --worst-case --precision 10% "
    "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168 --max-units 16 --json"
)


def timed(folder):
    start, line = time.perf_counter(), [sys.executable, "-m", "gdt", *COMMAND.split()]
    done = subprocess.run(line, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)["cost"]


def main():
    with checked_out("3b33340") as folder:
        runs = [(timed(folder), timed(ROOT)) for _ in range(RUNS)]
    (slow, before), (fast, now) = np.mean(runs, axis=0)
    print(f"{fast:.1f} s against {slow:.1f} s, {slow / fast:.1f}× (target {TARGET})")
    print(f"The plan costs {now:,.0f} against {before:,.0f}; the pilot's intervals differ.")
    return 0 if slow / fast >= TARGET else "Under target."


if __name__ == "__main__":
    sys.exit(main())
