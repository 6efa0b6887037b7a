"""Plans of each kind, and a way to fill in their sheets with simulated readings."""

import csv
from pathlib import Path

import numpy as np

PLAIN = "--alpha 0.03 --gamma -5.3 --threshold 20"
HOT = "--alpha 0.03 --gamma -7 --threshold 20 --acceleration 0.4 --link arrhenius --use 40"
DESIGNS = {
    "plain": f"{PLAIN} --units 6 --times 168,336,960",
    "destructive": f"{PLAIN} --units 18 --times 168,336,960 --destructive",
    "accelerated": f"{HOT} --units 6 --times 168,336,960 --stress-levels 80,120",
    "stepped": f"{HOT} --units 6 --times 168,336,960 --stress-levels 80,120 --step-at 336",
}


def rows_of(path):
    return list(csv.reader(Path(path).read_text().splitlines()))


def write(path, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)


def fill(path, until=np.inf, seed=0, drift=0.005):
    """Read every unit up to this time, with a drift that grows with any stress."""
    (header, *rows), rng, last = rows_of(path), np.random.default_rng(seed), {}
    at = next(i for i, name in enumerate(header) if name.startswith("time"))
    stress = next((i for i, name in enumerate(header) if name.startswith("stress")), None)
    for row in rows:
        time, pace = float(row[at]), 1 if stress is None else np.exp(float(row[stress]) / 30 - 2.5)
        for i in [i for i, cell in enumerate(row) if cell == ""]:
            unit = row[1] if header[i] == "reading" else header[i]
            before, wear = last.get(unit, (0, 0))
            last[unit] = time, wear + rng.gamma(0.03 * pace * (time - before), drift / 0.03)
            row[i] = f"{last[unit][1]:.9f}" if time <= until else ""
    write(path, [header, *rows])
