"""Units that differ, with noise or a resolution: a life's variance against simulated scores."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import gammaincinv

import gdt

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.oracles import simulated_information

PROBLEMS, UNITS = 40, 8000


def ratio(seed, noisy):
    """Predicted over simulated for a random problem, and whether `gdt` warns that it is rough."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    m, shape = int(rng.choice([2, 3, 4, 6, 10])), between(0.3, 30)
    process = gdt.GammaProcess(
        alpha=shape,
        gamma=np.log(shape),
        unit_spread=between(0.08, 0.5),
        power=rng.choice([None, None, 0.7, 1.3]) if m > 2 else None,
        noise=between(0.1, 4) * shape**0.5 if noisy else None,
    )
    resolution = None if noisy else gammaincinv(shape, rng.uniform(0.05, 0.9))
    design = gdt.Design.periodic(units=1, inspections=m, duration=m)
    life = gdt.VOptimality(threshold=shape * m * between(0.7, 5) + 1, p=between(0.01, 0.5))
    report = gdt.evaluate(process, life, replace(design, units=3), resolution=resolution)
    h = process.quantile_gradient(life.threshold, life.p)
    information = simulated_information(process, design, UNITS, seed, resolution)
    warned = any("Simulate the test" in text for text in report.warnings)
    return 3 * report.objective / (h @ np.linalg.solve(information, h)), warned


def main():
    for gauge in ("resolution", "noise"):
        found = [ratio(seed, gauge == "noise") for seed in range(1000, 1000 + PROBLEMS)]
        for case, wanted in ("with no warning", False), ("with a warning", True):
            some = [value for value, warned in found if warned == wanted]
            print(f"{gauge}, {len(some)} {case}: {min(some):.2f} to {max(some):.2f}", flush=True)


if __name__ == "__main__":
    main()
