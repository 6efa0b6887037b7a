"""With noise: the predicted variance of a life against simulated scores, over the stated range.

The reference is the plain covariance of the scores of fresh units. It is rough where a small
shape meets great noise, so its own error is shown, from ten batches. Then come whole simulated
tests, with the noise estimated: the life's bias, and how often its interval holds the truth.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

import gdt
from gdt.lab.inference.profile import Profile

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.oracles import simulated_information

TARGET = 0.1


def information():
    design, met = gdt.Design.periodic(units=1, inspections=6, duration=6), True
    print("shape  noise  predicted / simulated (± its error)")
    for shape, ratio in product([0.1, 1, 10, 100], [0.01, 0.3, 1, 3, 10]):
        process = gdt.GammaProcess(alpha=shape, gamma=np.log(shape), noise=ratio * shape**0.5)
        life = gdt.VOptimality(threshold=3 * shape + 1, p=0.05)
        h = process.quantile_gradient(life.threshold, life.p)
        batches = np.array([simulated_information(process, design, 2000, s) for s in range(10)])
        weights = np.linalg.solve(batches.mean(axis=0), h)
        simulated, error = h @ weights, np.std(weights @ batches @ weights, ddof=1) / 10**0.5
        found = life.value(process, design) / simulated
        print(f"{shape:5g} {ratio:6g}  {found:.3f} ± {error / simulated:.3f}", flush=True)
        met &= abs(found - 1) < TARGET
    return met


def whole_tests(cases=((12, 0.45), (20, 1.2), (12, 1.2)), runs=300):
    process, times, met = gdt.GammaProcess(alpha=4, gamma=0), np.arange(11.0), True
    truth, life = process.lifetime(10).ppf(0.1), gdt.VOptimality(threshold=10, p=0.1)
    for units, noise in cases:
        rng, found, back = np.random.default_rng(0), [], []
        for _ in range(runs):
            wear = np.pad(process.sample_paths(times[1:], units=units, seed=rng), ((0, 0), (1, 0)))
            seen = wear + rng.normal(0, noise, wear.shape)
            readings = gdt.Readings.from_paths(times, seen - seen[:, :1])
            fit = gdt.fit(readings, noise="estimate", warn=False)
            # Whether the interval holds the truth, without the work of finding its ends.
            profile = Profile(
                fit.estimation.family,
                fit.estimation.reduced,
                fit.estimation.point[None],
                0.95,
                life,
            )
            true_model = fit.estimation.family.but(alpha=4, gamma=0, noise=noise)
            found.append(
                (fit.process.lifetime(10).ppf(0.1), *profile.covers(true_model)["quantile"])
            )
            back.append(np.mean(readings.increments < 0))
        bias, coverage = np.mean(found, axis=0) / [truth, 1] - [1, 0]
        case = f"{units} units, {np.mean(back):.0%} reversals"
        print(f"{case}: bias {bias:.1%}, coverage {coverage:.1%} of {runs}", flush=True)
        if (units, noise) != (12, 1.2):  # that one shows how a small, very noisy pilot falls short
            met &= abs(bias) < 0.03 and coverage >= 0.92
    return met


if __name__ == "__main__":
    sys.exit(0 if all([information(), whole_tests()]) else "Under target.")
