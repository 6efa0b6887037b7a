"""How the time of a fit grows with the readings, with noise and differing units together.

The readings grow by more units, and by longer paths. The target is a processor time per reading
of no more than at 200 readings, with a fifth to spare for a busy machine.
"""

import sys
from functools import partial

import numpy as np
from timing import seconds

import gdt

TARGET = 1.2
PROCESS, NOISE = gdt.GammaProcess(alpha=4, gamma=0, unit_spread=0.25), 0.3
SIZES = {
    "more units": [(20, 10), (200, 10), (2000, 10)],
    "longer paths": [(20, 10), (20, 100), (20, 1000)],
}


def simulated(units, inspections):
    times = np.arange(inspections + 1.0)
    wear = np.pad(PROCESS.sample_paths(times[1:], units=units, seed=0), ((0, 0), (1, 0)))
    seen = wear + np.random.default_rng(1).normal(0, NOISE, wear.shape)
    return gdt.Readings.from_paths(times, seen - seen[:, :1])


def answer(readings):
    return gdt.fit(readings, noise="estimate", units_differ=True, warn=False)


def main():
    met = True
    for name, sizes in SIZES.items():
        times = seconds(*(partial(answer, simulated(*size)) for size in sizes), repeat=1)
        counts = np.prod(sizes, axis=1)
        each = ", ".join(f"{n:,} in {t:.1f} s" for n, t in zip(counts, times, strict=True))
        ratio = (times / counts)[1:].max() / (times / counts)[0]
        print(f"{name}: {each}; at most {ratio:.2f}× the time per reading (target {TARGET})")
        met &= ratio <= TARGET
    return 0 if met else "Under target."


if __name__ == "__main__":
    sys.exit(main())
