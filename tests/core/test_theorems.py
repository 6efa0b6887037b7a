from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import gdt
from gdt import theorems
from tests import oracles

seeded = settings(max_examples=40, derandomize=True, deadline=None)


@seeded
@given(oracles.problems())
def test_no_interval_beats_the_best(problem):
    process, criterion, _, step, _ = problem
    value = oracles.phi(process, criterion, "periodic", step)
    design = theorems.destructive_design(
        process, criterion, units=1, min_interval=step, max_interval=100 * step
    )
    assert step <= design.duration <= 100 * step
    grid = step * np.geomspace(1, 100, 2000)
    assert value(1, 1, design.duration) <= value(1, 1, grid).min() * (1 + 1e-9)


@pytest.mark.parametrize("criterion", [gdt.DOptimality(), gdt.AOptimality()])
def test_no_finite_interval(criterion):
    with pytest.raises(gdt.NoOptimumError, match="max_interval"):
        theorems.best_interval(gdt.GammaProcess(alpha=1.2, gamma=0), criterion)


def test_the_index_of_a_optimality():
    process = gdt.GammaProcess(alpha=2, gamma=0)
    assert theorems.interval_index(process, gdt.AOptimality()) == 0.25


@seeded
@given(oracles.problems())
def test_the_slopes_are_derivatives(problem):
    process, criterion, costs, step, _ = problem
    degree = 2 if criterion.name == "D" else 1
    value = oracles.phi(process, criterion, "periodic", step)
    nearby = step * np.exp([-1e-4, 1e-4])
    expected = -np.diff(np.log(value(1, 1, nearby)))[0] / 2e-4 / degree
    assert step * theorems.log_slope(process, criterion, step) == pytest.approx(expected, abs=1e-6)

    def most_readings(tau):
        m = np.geomspace(1, (1 - costs.unit) / (costs.inspection + costs.time * tau), 20_001)
        return (m * (1 - costs.time * m * tau) / (costs.unit + costs.inspection * m)).max()

    expected = np.log(most_readings(nearby[0]) / most_readings(nearby[1])) / 2e-4
    assert step * theorems.cost_slope(costs, step) == pytest.approx(expected, rel=1e-3)


@seeded
@given(oracles.problems())
def test_no_spacing_beats_the_best_and_none_is_worse_than_even(problem):
    process, criterion, _, step, _ = problem
    gaps = step * (1 + np.random.default_rng(0).exponential(3, size=6))
    design = gdt.Design.from_times(units=3, times=gaps.cumsum())
    even = gdt.Design.periodic(units=3, inspections=6, duration=design.duration)
    best = theorems.best_spacing(design, min_interval=step)
    values = [criterion.value(process, each) for each in (best, design, even)]
    assert values == sorted(values)


@pytest.mark.parametrize(
    ("unit", "time", "expected"),
    [(0.1, 0.01, (5, 10, 50)), (0.8, 0.01, (1, 4, 20)), (0.1, 0.14, (3, 1, 5))],
)
def test_free_inspections_and_their_boundaries(unit, time, expected):
    costs = gdt.Costs(unit=unit, inspection=0, time=time)
    design = theorems.free_inspection_design(costs, min_interval=5)
    assert (design.units, design.inspections, design.duration) == pytest.approx(expected)
    with pytest.raises(ValueError, match="use optimal_plan"):
        theorems.free_inspection_design(replace(costs, inspection=0.01), min_interval=5)
