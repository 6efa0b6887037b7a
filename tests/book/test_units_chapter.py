"""The chapter on units that differ: its laser estimates, and its results on other problems."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import polygamma

import gdt
from gdt.paper.files import data_file

STORED = json.loads(data_file("laser_estimates.json").read_text(encoding="utf-8"))
LASERS = gdt.GammaProcess(**STORED["differ"]["estimates"])
LIFE = gdt.VOptimality(threshold=STORED["threshold"], p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=0.5, budget=6000)


def laser_estimates(readings, threshold=10):
    """What data/laser_estimates.json holds."""
    wear = np.bincount(readings.unit, readings.increments)
    found = {
        "units": wear.size,
        "inspections": readings.increments.size // wear.size,
        "duration": float(readings.end.max()),
        "threshold": threshold,
        "failed": int((wear >= threshold).sum()),
    }
    for name in ("alike", "differ"):
        fit = gdt.fit(readings, units_differ=name == "differ", warn=False)
        intervals = fit.intervals()
        found[name] = {
            "estimates": {key: interval.estimate for key, interval in intervals.items()},
            "log_likelihood": fit.log_likelihood,
            "life_interval": list(fit.quantile(threshold=threshold, p=0.1)[1:]),
        }
    found["differ"]["spread_interval"] = list(intervals["unit_spread"][1:])
    return found


def flattened(tree, path=()):
    if not isinstance(tree, dict | list):
        return {path: tree}
    branches = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {k: v for key, branch in branches for k, v in flattened(branch, (*path, key)).items()}


def test_the_stored_estimates_are_those_of_the_lasers(shared_data):
    readings = gdt.read_readings(shared_data / "gaaslasers_data.txt")
    assert np.allclose(readings.end - readings.begin, STORED["duration"] / STORED["inspections"])
    # The file keeps seven digits.
    assert flattened(STORED) == pytest.approx(flattened(laser_estimates(readings)), rel=1e-6)


def q(x):
    return x**2 * polygamma(1, x) - x


def one_shape_each(process, intervals):
    """One unit's information on (log α, γ, log δ), by way of that on (k₁ … kₘ, δ, c).

    This route does not split the likelihood into shares and a total, as the chapter does.
    """
    k, delta = process.alpha * np.asarray(intervals), process.unit_spread**-2
    m, total, c = k.size, k.sum(), delta / process.rate
    both = total + delta
    matrix = np.zeros((m + 2, m + 2))
    matrix[:-1, :-1] = np.diag(polygamma(1, np.append(k, delta))) - polygamma(1, both)
    matrix[-1, :-1] = matrix[:-1, -1] = np.append(np.full(m, delta), -total) / (c * both)
    matrix[-1, -1] = delta * total / (c**2 * (both + 1))
    moves = np.vstack([np.outer(k, [1, 0, 0]), [0, 0, delta], [-c, c, c]])
    return moves.T @ matrix @ moves


def random_problem(seed):
    rng = np.random.default_rng(seed)
    process = gdt.GammaProcess(
        alpha=10 ** rng.uniform(-2, 1), gamma=rng.normal(), unit_spread=10 ** rng.uniform(-1, 0.3)
    )
    return process, 10 ** rng.uniform(-1, 2, rng.integers(2, 9))


def stretch(process):
    return np.array([process.alpha, 1, -process.unit_spread / 2])


@pytest.mark.parametrize("seed", range(40))
def test_the_information_the_best_spacing_and_the_floor(seed):
    process, intervals = random_problem(seed)
    found, delta = one_shape_each(process, intervals), process.unit_spread**-2
    m, shortest, duration = intervals.size, intervals.min(), intervals.sum()
    shape, total_q = process.alpha * duration, q(process.alpha * intervals).sum()
    both = shape + delta
    u, v = np.array([shape, 0, delta]) / both, np.array([1, -1, -1])
    formula = np.diag([total_q, shape * delta / both, q(delta)]) - q(both) * np.outer(u, u)
    formula -= shape * delta / (both * (both + 1)) * np.outer(v, v)
    design = gdt.Design.from_times(units=1, times=intervals.cumsum())
    engine = gdt.fisher_information(process, design) * np.outer(*[stretch(process)] * 2)
    assert formula == pytest.approx(found, abs=1e-9)
    assert engine == pytest.approx(found, abs=1e-9)

    best = one_shape_each(process, [shortest] * (m - 1) + [duration - (m - 1) * shortest])
    worst = one_shape_each(process, [duration / m] * m)
    ceiling = np.diag([m, delta, q(delta)])
    for gap in (best - found, found - worst, ceiling - best):
        assert np.linalg.eigvalsh(gap)[0] > -1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_floor_holds_on_a_curved_path(seed):
    process, intervals = random_problem(seed)
    process, delta = replace(process, power=0.5 + seed / 20), process.unit_spread**-2
    life = gdt.VOptimality(threshold=20 * np.exp(process.gamma), p=0.1)
    _, by_gamma, _, by_spread = process.lifetime(life.threshold).quantile_gradient(life.p)
    floor = by_gamma**2 / delta + (by_spread * process.unit_spread / 2) ** 2 / q(delta)
    assert life.value(process, gdt.Design.from_times(units=1, times=intervals.cumsum())) > floor


def test_a_precision_beyond_the_floor_is_refused_with_the_floor():
    _, by_gamma, by_w = LASERS.lifetime(10).quantile_gradient(0.1) * stretch(LASERS)
    delta = LASERS.unit_spread**-2
    error = np.sqrt((by_gamma**2 / delta + by_w**2 / q(delta)) / 15)
    reach = 1.96 * error / LASERS.lifetime(10).ppf(0.1)
    with pytest.raises(gdt.NoOptimumError, match=f"the best gives ±{reach:.0%}"):
        gdt.cheapest_plan(LASERS, LIFE, COSTS, precision=0.1, min_interval=100, max_units=15)


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
def test_the_search_matches_brute_force_where_waiting_does_harm(schedule):
    early = gdt.VOptimality(threshold=0.2, p=0.01)
    costs = gdt.Costs(unit=10, inspection=100, time=0.01, budget=690)
    plan = gdt.optimal_plan(LASERS, early, costs, min_interval=20, schedule=schedule, integer=True)
    assert plan.design.units == 3 and plan.design.inspections == 2  # nothing larger is affordable
    assert plan.cost < 0.95 * costs.budget

    h = LASERS.lifetime(early.threshold).quantile_gradient(early.p) * stretch(LASERS)
    values = []
    for duration in np.geomspace(40, 6000, 2000):
        first = duration / 2 if schedule == "periodic" else 20
        values.append(h @ np.linalg.solve(3 * one_shape_each(LASERS, [first, duration - first]), h))
    assert 1 - 1e-9 < min(values) / plan.objective < 1 + 1e-5
