"""Stress: the fit against SurPyval, and the one-stress plan against differential evolution.

The fits are of simulated tests, at constant and at stepped stress. Both start from arrays of
readings and end with the estimates. SurPyval makes no checks of the model, so `warn=False`.

The plan is that of the chapter on accelerated tests. Evolution searches two groups with whole
units, inspections and degrees. It is given the best spacing, spends the rest of the budget on
time, and scores a design by a closed formula. Its setting is the cheapest that a sweep finds
at which 30 seeds all reach gdt's objective, and its time is the mean over those seeds.
It is timed as usual, one design to a call, and with a whole generation to a call;
and once more with gdt's own objective in place of the formula.
"""

import sys
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution
from scipy.special import zeta
from timing import met, seconds

import gdt

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.lab.inference.test_stress_surpyval import (
    THRESHOLD,
    TIMES,
    USE,
    arrhenius,
    columns,
    simulated,
)

PARTS = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=USE)
LIFE = gdt.VOptimality(threshold=THRESHOLD, p=0.1)
COSTS, STEP, RANGE = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000), 24, (40, 120)
SLOPES = PARTS.lifetime(THRESHOLD).quantile_gradient(0.1)[:2] * [PARTS.alpha, 1]
SEEDS = range(30)
MOST = (COSTS.budget - STEP * COSTS.time) // (COSTS.unit + COSTS.inspection)
BOUNDS, WHOLE = [(2, MOST), (0, 1), (0, 1), RANGE, RANGE], [True, False, False, True, True]


def fit_met(kind, surpyval):
    (celsius, wear), (unit, time, level, reading) = simulated(kind), columns(kind).values()

    def ours():
        readings = replace(gdt.Readings.from_paths(TIMES, wear), stress=celsius[:, 1:].ravel())
        return gdt.fit(readings, link="arrhenius", use=USE, warn=False).process

    def theirs():
        options = {"threshold": THRESHOLD, "Z": arrhenius(level), "stress_ref": [0]}
        return surpyval.fit(time, reading, unit, **options)

    a, b = ours(), theirs()
    np.testing.assert_allclose(
        [a.alpha, a.rate, *a.acceleration], [b.alpha, b.beta, *b.gamma], 1e-5
    )
    return met(f"fit, {kind} stress", ours, theirs, 5, number=3)


def q(shape):
    return shape**2 * zeta(2, shape) - shape


def sizes(point):
    """A point is (units, the second group's share, inspections on a log scale, two levels)."""
    n, share, often = point[:3]
    spare = COSTS.budget - n * COSTS.unit
    m = np.floor((spare / (n * COSTS.inspection + STEP * COSTS.time)) ** often)
    duration = (spare - n * m * COSTS.inspection) / COSTS.time
    return n, 1 + np.floor(share * (n - 1) * (1 - 1e-12)), m, duration


def log_variance(point):
    """That of the life, by a closed formula for this problem."""
    (n, others, m, duration), (first, second) = sizes(point), point[3:]
    units, x = np.array([n - others, others]), arrhenius(np.array([first, second]))
    alpha = PARTS.alpha * np.exp(PARTS.acceleration[0] * x)
    on_shape = units * ((m - 1) * q(alpha * STEP) + q(alpha * (duration - (m - 1) * STEP)))
    in_place = lever = squares = 0
    for slope, (a, b) in zip(SLOPES, (on_shape, units * alpha * duration), strict=True):
        in_place += slope**2 / (a + b)
        lever += slope * (a * x[0] + b * x[1]) / (a + b)
        squares += a * b / (a + b) * (x[0] - x[1]) ** 2
    return np.log(in_place + lever**2 / (squares + 1e-12))


def evolve(popsize, tolerance, vectorized, seed, score=log_variance):
    return differential_evolution(
        score,
        BOUNDS,
        integrality=WHOLE,
        popsize=popsize,
        tol=0,
        atol=tolerance,
        polish=False,
        seed=seed,
        vectorized=vectorized,
        updating="deferred" if vectorized else "immediate",
    )


def cheapest_setting(objective, vectorized):
    """For each size of population, the loosest tolerance that is reliable; then the cheapest."""
    work = {}
    for popsize, tolerance in product((5, 8, 10, 15, 20, 30), (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-6)):
        if any(size == popsize for size, _ in work) or len(work) == 2:
            continue
        generations = 0
        for seed in SEEDS:
            found = evolve(popsize, tolerance, vectorized, seed)
            generations += found.nit + 1
            if found.fun > np.log(objective) + 1e-9:
                break
            np.testing.assert_allclose(np.exp(found.fun), objective, rtol=1e-8)
        else:
            work[popsize, tolerance] = popsize * generations
    if not work:
        raise RuntimeError("differential evolution does not reliably reach gdt's objective")
    return min(work, key=work.get)


def plan_met(vectorized, target, score=log_variance):
    plan = partial(gdt.optimal_plan, PARTS, LIFE, COSTS, min_interval=STEP, stress_range=RANGE)
    popsize, tolerance = cheapest_setting(plan().objective, vectorized)
    runs = [partial(evolve, popsize, tolerance, vectorized, seed, score) for seed in SEEDS]
    times = seconds(*(call for run in runs for call in (plan, run)), repeat=1)
    fast, slow = times[::2].mean(), times[1::2].mean()
    name = f"plan, {'vectorised ' * vectorized}evolution on {score.__name__}"
    name += f" (popsize {popsize}, atol {tolerance:g})"
    aim = f"target {target}" if target else "no target"
    print(f"{name}: {1e3 * fast:.2f} ms against {1e3 * slow:.2f} ms, {slow / fast:.1f}× ({aim})")
    return slow / fast >= (target or 0)


def by_gdt(point):
    """The same, as a user would score it who had not derived the formula."""
    n, others, m, duration = sizes(point)
    times = [*(STEP * np.arange(1, m)), duration]
    groups = zip((n - others, others), point[3:], strict=True)
    parts = [gdt.Design.from_times(units=k, times=times, stress=level) for k, level in groups]
    return np.log(LIFE.value(PARTS, gdt.Design.from_groups(parts))) if np.ptp(point[3:]) else 99


def main():
    try:
        from surpyval.degradation import GammaProcess
    except ImportError:
        return "SurPyval is the baseline: install it with pip install '.[bench]'."
    results = [fit_met(kind, GammaProcess) for kind in ("constant", "stepped")]
    results += [plan_met(vectorized=False, target=10), plan_met(vectorized=True, target=None)]
    results.append(plan_met(vectorized=False, target=None, score=by_gdt))
    return 0 if all(results) else "Under target."


if __name__ == "__main__":
    sys.exit(main())
