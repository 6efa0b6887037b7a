"""Units that differ: the fit against Nelder-Mead, and the whole-number plan against a grid.

The data are a simulated test of the lasers' size. The baselines use the plain formulas: a unit's
likelihood, summed over the units, and a unit's information in (k₁, ..., k_m, δ, c).
Nelder-Mead starts from the increments' moments and a spread of 0.3, and stops at seven digits.

A longer test can be worse where units differ, so a grid has to try several durations to be right.
The time of one that takes the longest on trust is shown too.
"""

import sys
import tracemalloc
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln, polygamma
from timing import met

import gdt

LASERS = gdt.GammaProcess(alpha=0.03903086, gamma=-6.232660, unit_spread=0.1860851)
TIMES = np.arange(250, 4001, 250.0)
PATHS = LASERS.sample_paths(TIMES, units=15, seed=0)
LIFE = gdt.VOptimality(threshold=10, p=0.1)
COSTS, STEP = gdt.Costs(unit=150, inspection=8, time=0.5, budget=60_000), 100


def nelder_mead(start, stacked):
    increments, steps = np.diff(PATHS, prepend=0), np.diff(TIMES, prepend=0)

    def loss(x):
        shapes, delta = np.exp(x[0]) * steps, np.exp(-2 * x[2])
        c = delta * np.exp(x[1] - x[0])

        def unit(z):
            both = shapes.sum() + delta
            own = ((shapes - 1) * np.log(z) - gammaln(shapes)).sum(axis=-1)
            mixed = delta * np.log(c) + gammaln(both) - gammaln(delta)
            return own + mixed - both * np.log(z.sum(axis=-1) + c)

        return -(unit(increments).sum() if stacked else sum(map(unit, increments)))

    x = minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10}).x
    return np.exp(x[0]), x[1], np.exp(x[2])


def grid(durations):
    """Every affordable (n, m) at once, each at so many durations from the longest down."""
    n, m = np.arange(3, COSTS.budget / 166)[:, None], np.arange(2, COSTS.budget / 74)
    duration = (COSTS.budget - n * (COSTS.unit + COSTS.inspection * m)) / COSTS.time
    row, column = np.nonzero(duration >= m * STEP)
    n, m, duration = n[row, 0], m[column], duration[row, column]
    duration = np.geomspace(duration, m * STEP, durations).ravel()
    n, m = np.tile(n, durations), np.tile(m, durations)
    alpha, spread, delta = LASERS.alpha, LASERS.unit_spread, LASERS.unit_spread**-2
    long, total, c = duration - (m - 1) * STEP, alpha * duration, delta / LASERS.rate
    both, shared = total + delta, polygamma(1, total + delta)
    own = (m - 1) * STEP**2 * polygamma(1, alpha * STEP) + long**2 * polygamma(1, alpha * long)
    a_d, a_c, d_c = -duration * shared, duration * delta / (c * both), -total / (c * both)
    plain = [
        [own - duration**2 * shared, a_d, a_c],
        [a_d, polygamma(1, delta) - shared, d_c],
        [a_c, d_c, delta * total / (c * c * (both + 1))],
    ]
    moves = np.array([[1, 0, 0], [0, 0, -2 * delta / spread], [-c / alpha, c, -2 * c / spread]])
    h = np.linalg.solve(moves.T, LASERS.lifetime(10).quantile_gradient(0.1))
    return (np.linalg.solve(np.transpose(plain), h[:, None])[..., 0] @ h / n).min()


def main():
    def fit():
        return gdt.fit(gdt.Readings.from_paths(TIMES, PATHS), units_differ=True, warn=False)

    plan = partial(gdt.optimal_plan, LASERS, LIFE, COSTS, min_interval=STEP, integer=True)
    z = np.diff(PATHS, prepend=0)
    start = np.log([z.mean() ** 2 / z.var() / TIMES[0], z.mean() / TIMES[0], 0.3])
    np.testing.assert_allclose(fit().process.parameters, nelder_mead(start, False), rtol=1e-6)
    np.testing.assert_allclose(plan().objective, grid(8), rtol=1e-8)
    results = [
        met("fit", fit, partial(nelder_mead, start, False), number=10),
        met(
            "fit, if the baseline stacks the units",
            fit,
            partial(nelder_mead, start, True),
            number=10,
        ),
        met("whole-number plan, ten times the budget", plan, partial(grid, 8), 10),
        met("the same, if the grid has one duration", plan, partial(grid, 1)),
    ]
    design = gdt.Design.from_times(units=15, times=TIMES)
    for runs in (2000, 20_000):
        tracemalloc.start()
        gdt.simulate(LASERS, design, threshold=10, runs=runs, progress=False)
        print(
            f"{runs:,} simulated tests: at most {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
        )
        tracemalloc.stop()
    return 0 if all(results) else "Under target."


if __name__ == "__main__":
    sys.exit(main())
