"""How often two files of one process are said to disagree, and a real difference is seen."""

import sys
from dataclasses import replace

import numpy as np

import gdt
from gdt.lab.inference.diagnostics.between_files import compare
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.readings.joining import join

RUNS = 200
PILOT, TEST = (8, np.arange(1, 7) * 168.0), (16, np.array([168.0, 336, 2136]))


def readings(rng, size, drift, spread):
    units, times = size
    rates = rng.gamma(spread**-2, spread**2, (units, 1)) if spread else np.ones((units, 1))
    wear = rng.gamma(0.03 * np.diff(times, prepend=0), drift / 0.03 / rates).cumsum(axis=1)
    return replace(
        gdt.Readings.from_paths(times, wear), understood=(("source", ""), ("layout", ""))
    )


def share_flagged(ratio, spread):
    rng, flagged = np.random.default_rng(0), 0
    for _ in range(RUNS):
        pilot, test = (
            readings(rng, PILOT, 0.005, spread),
            readings(rng, TEST, 0.005 * ratio, spread),
        )
        fit = gdt.fit(join({"a": pilot, "b": test}), units_differ=bool(spread), warn=False)
        flagged += compare(fit.estimation).p_value < WARN_BELOW
    return flagged / RUNS


def main():
    false = {spread: share_flagged(1, spread) for spread in (0, 0.2)}
    for spread, share in false.items():
        print(f"the same process, spread {spread}: {share:.1%} flagged (target under 3%)")
    print(f"wear 1.5 times as fast, no spread: {share_flagged(1.5, 0):.1%} flagged")
    return 0 if max(false.values()) < 0.03 else "Over target."


if __name__ == "__main__":
    sys.exit(main())
