"""The paper's problem: the solvers against brute force."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gdt
from gdt import theorems
from tests import oracles

pytestmark = pytest.mark.filterwarnings("ignore::gdt.DesignWarning")
seeded = settings(max_examples=80, derandomize=True, deadline=None)
REFERENCE = Path(__file__).parents[1] / "reference_optima.csv"


@pytest.mark.parametrize("row", list(csv.DictReader(REFERENCE.read_text().splitlines())))
def test_reference_optima(row):
    r = {key: float(text) for key, text in row.items() if key not in ("criterion", "schedule")}
    life = gdt.VOptimality(threshold=r["threshold"], p=r["p"])
    problem = (
        gdt.GammaProcess(alpha=r["alpha"], gamma=r["gamma"]),
        {"D": gdt.DOptimality(), "A": gdt.AOptimality(), "V": life}[row["criterion"]],
        gdt.Costs(unit=r["unit"], inspection=r["inspection"], time=r["time"]),
    )
    options = {"min_interval": r["min_interval"], "schedule": row["schedule"]}
    for prefix in ("", "integer_"):
        plan = gdt.optimal_plan(*problem, **options, integer=bool(prefix))
        assert plan.objective == pytest.approx(r[prefix + "objective"], rel=1e-6, abs=0)
        assert plan.case == (None if prefix else r["case"])
        assert not plan.numerical
        for name in ("units", "inspections", "duration"):
            assert getattr(plan.design, name) == pytest.approx(r[prefix + name], rel=1e-4)


limits = st.fixed_dictionaries(
    {}, optional={"max_units": st.integers(1, 12), "max_duration": oracles.spread(1, 300)}
)


@seeded
@given(oracles.problems(), limits, st.booleans(), st.booleans())
def test_brute_force_finds_nothing_better(problem, limits, integer, free_inspections):
    process, criterion, costs, step, schedule = problem
    if "max_duration" in limits:
        limits = limits | {"max_duration": limits["max_duration"] * step}
    if free_inspections:
        costs = replace(costs, inspection=0)
    plan = gdt.optimal_plan(
        process, criterion, costs, min_interval=step, schedule=schedule, integer=integer, **limits
    )
    oracles.assert_feasible(plan, step, **limits)
    value, design = oracles.phi(process, criterion, schedule, step), plan.design
    own = value(design.units, design.inspections, design.duration)
    assert plan.objective == pytest.approx(own, rel=1e-8, abs=0)
    search = oracles.best_whole if integer else oracles.best_continuous
    assert plan.objective <= search(value, costs, step, **limits) * (1 + 1e-8)
    if integer:
        assert isinstance(design.units, int) and len(design.times) == design.inspections


@seeded
@given(oracles.problems(), oracles.spread(1e-6, 1e6), oracles.spread(1e-6, 1e6), st.booleans())
def test_the_plan_does_not_depend_on_units(problem, clock, ruler, integer):
    process, criterion, costs, step, schedule = problem
    options = {"schedule": schedule, "integer": integer}
    plan = gdt.optimal_plan(process, criterion, costs, min_interval=step, **options)
    if criterion.name == "A":
        clock = 1.0
    if criterion.name == "V":
        criterion = replace(criterion, threshold=criterion.threshold * ruler)
    process = gdt.GammaProcess(
        alpha=process.alpha / clock, gamma=process.gamma + np.log(ruler / clock)
    )
    money = 7.3e5
    costs = gdt.Costs(
        unit=costs.unit * money,
        inspection=costs.inspection * money,
        time=costs.time * money / clock,
        budget=money,
    )
    other = gdt.optimal_plan(process, criterion, costs, min_interval=step * clock, **options)
    assert other.case == plan.case
    assert other.design.units == pytest.approx(plan.design.units, rel=1e-7)
    assert other.design.inspections == pytest.approx(plan.design.inspections, rel=1e-7)
    assert other.design.duration / clock == pytest.approx(plan.design.duration, rel=1e-7)


@seeded
@given(oracles.problems())
def test_the_aperiodic_optimum_solves_the_papers_equations(problem):
    process, criterion, costs, step, _ = problem
    plan = gdt.optimal_plan(process, criterion, costs, min_interval=step)
    n, m, duration = plan.design.units, plan.design.inspections, plan.design.duration
    by_m, by_t = theorems.aperiodic_slopes(
        process, criterion, inspections=m, duration=duration, min_interval=step
    )
    each = costs.unit + costs.inspection * m
    if plan.case == 1:
        assert by_m / by_t == pytest.approx(costs.inspection / costs.time)
    if plan.case in (2, 3):
        assert n * by_t == pytest.approx(costs.time / each)
    if plan.case in (3, 7):
        expected = (costs.time * step + costs.inspection * n) / each
        assert n * (by_m + step * by_t) == pytest.approx(expected)
    assert (n == 1) == (plan.case in (1, 4, 5, 8))
    assert (m == 1) == (plan.case in (2, 4, 6, 8))


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
def test_a_huge_budget_matches_a_grid_around_the_optimum(schedule):
    process = gdt.GammaProcess(alpha=0.028, gamma=-2.073)
    criterion = gdt.VOptimality(threshold=50, p=0.05)
    costs = gdt.Costs(unit=0.0756, inspection=0.00106, time=1.17e-4, budget=1e4)
    options = {"min_interval": 5, "schedule": schedule}
    rough = gdt.optimal_plan(process, criterion, costs, **options).design
    plan = gdt.optimal_plan(process, criterion, costs, **options, integer=True)
    n = round(rough.units) + np.arange(-600, 601)[:, None]
    m = round(rough.inspections) + np.arange(-100, 101)
    duration = (costs.budget - n * (costs.unit + costs.inspection * m)) / costs.time
    fits = duration >= 5 * m
    grid = oracles.phi(process, criterion, schedule, 5)(n, m, np.where(fits, duration, 5 * m))
    assert plan.objective == pytest.approx(grid[fits].min(), rel=1e-9)
