"""The planners on Example 2, each against a plain baseline timed in the same run."""

import sys
import timeit
import tracemalloc
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution

import gdt
from gdt.paper.examples import example_2, led_fit

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.oracles import phi

EXAMPLE = example_2()
STEP = EXAMPLE.min_interval
ACCURACY = 1e-12  # in the objective; the theorems' roots give it to rounding error
ROUGH = 1e-6  # reported too, to show how much the ratio owes to accuracy
# The least ratios for the fractional and the whole-number plan; None where there is no target.
TARGETS = 30, 10
OTHER_TARGETS = {"D periodic": (30, None), "V periodic": (30, None), "V aperiodic": (None, 10)}


def seconds(function, repeat):
    return min(timeit.repeat(function, number=1, repeat=repeat))


def ratio(baseline, ours):
    """The best times of the two, taken in turns so that a busy spell slows both."""
    slow, fast = np.min([(seconds(baseline, 1), seconds(ours, 20)) for _ in range(30)], axis=0)
    return slow / fast


def evolve(value, costs, tolerance, seed=0):
    """Differential evolution over m and T, with n from the budget: two variables, no constraint."""
    spare = costs.budget - costs.unit
    most = spare / (costs.inspection + costs.time * STEP)

    def log_objective(point):
        m = most ** point[0]
        longest = (spare - costs.inspection * m) / costs.time
        duration = m * STEP * (longest / (m * STEP)) ** point[1]
        n = (costs.budget - costs.time * duration) / (costs.unit + costs.inspection * m)
        return np.log(value(n, m, duration))

    options = {"tol": 0, "atol": tolerance, "polish": False, "seed": seed}
    return np.exp(differential_evolution(log_objective, [(0, 1)] * 2, **options).fun)


def loosest_tolerance(value, costs, best, error):
    """The baseline's cheapest setting at which three runs all come this close to the optimum."""
    for tolerance in 10.0 ** -np.arange(3, 15):
        if all(evolve(value, costs, tolerance, seed) < best * (1 + error) for seed in range(3)):
            return tolerance
    raise RuntimeError("differential evolution does not reach this accuracy")


def full_grid(value, costs):
    """Every affordable (n, m) at once, with the rest of the budget spent on time."""
    n = np.arange(1, costs.budget / (costs.unit + costs.inspection))[:, None]
    m = np.arange(1, costs.budget / (costs.inspection + costs.time * STEP))
    duration = (costs.budget - n * (costs.unit + costs.inspection * m)) / costs.time
    row, column = np.nonzero(duration >= m * STEP)
    return value(n[row, 0], m[column], duration[row, column]).min()


def main():
    missed = False
    print("problem: vs evolution (and to 1e-6); vs grid at 10x; at 10,000x (<1 s, <200 MB)")
    for (name, criterion), schedule in product(EXAMPLE.criteria.items(), ("periodic", "aperiodic")):
        value = phi(EXAMPLE.process, criterion, schedule, STEP)
        plan = partial(
            gdt.optimal_plan, EXAMPLE.process, criterion, min_interval=STEP, schedule=schedule
        )
        costs, large, huge = (replace(EXAMPLE.costs, budget=b) for b in (1, 10, 10_000))

        best = plan(costs).objective
        tolerances = (loosest_tolerance(value, costs, best, error) for error in (ACCURACY, ROUGH))
        continuous, rough = (
            ratio(partial(evolve, value, costs, tolerance), partial(plan, costs))
            for tolerance in tolerances
        )

        assert abs(plan(large, integer=True).objective / full_grid(value, large) - 1) < 1e-9
        whole = ratio(partial(full_grid, value, large), partial(plan, large, integer=True))

        elapsed = seconds(partial(plan, huge, integer=True), 3)
        tracemalloc.start()
        plan(huge, integer=True)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        targets = OTHER_TARGETS.get(f"{name} {schedule}", TARGETS)
        first, second = (f"target {x}" if x else "no target" for x in targets)
        print(
            f"{name} {schedule}: {continuous:.0f}x, {first} ({rough:.0f}x); "
            f"{whole:.1f}x, {second}; {elapsed:.3f} s, {megabytes:.0f} MB"
        )
        missed |= any(x < (aim or 0) for x, aim in zip((continuous, whole), targets, strict=True))
        missed |= elapsed >= 1 or megabytes >= 200

    curved = led_fit(path="power")
    worst = gdt.WorstCase(alpha=(0.2, 0.8), gamma=(0, 0.4), power=(0.5, 0.7))
    print("\nNumerical V-optimal whole-number plans, with a resolution of 0.1 (under 60 s)")
    for label, process, uncertainty in [
        ("straight", EXAMPLE.process, None),
        ("curved", curved.process, None),
        ("curved, on average", curved.process, gdt.OnAverage(covariance=curved.covariance)),
        ("curved, worst case", curved.process, worst),
    ]:
        plan = partial(replace(EXAMPLE, process=process).plan, "V", integer=True, resolution=0.1)
        elapsed = seconds(partial(plan, uncertainty=uncertainty), 1)
        print(f"{label:<20}{elapsed:6.1f} s")
        missed |= elapsed >= 60
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
