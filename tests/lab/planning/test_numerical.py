"""Plans for a gauge, a curved path and unsure parameters, against a global optimiser."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import differential_evolution

import gdt
from gdt.criteria import objective
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.schedule import Schedule
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.search.local_search import best_layout, finished, retuned
from gdt.lab.planning.search.loss import DesignLoss
from tests import oracles
from tests.lab.planning import brute_groups

pytestmark = pytest.mark.filterwarnings("ignore::gdt.DesignWarning")
STRAIGHT = gdt.GammaProcess(alpha=0.0282, gamma=-2.0725)
CURVED = gdt.GammaProcess(alpha=0.4552, gamma=0.2062, power=0.5873)
LIFE = gdt.VOptimality(threshold=50, p=0.05)
COSTS = gdt.Costs(unit=0.0756, inspection=0.00106, time=1.17e-4)
DEAR = gdt.Costs(unit=0.2, inspection=0.025, time=2e-4)  # few enough designs to try them all


def plan(process, criterion=LIFE, costs=COSTS, **options):
    return gdt.optimal_plan(process, criterion, costs, **{"min_interval": 5} | options)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(oracles.problems(), st.booleans(), st.sampled_from([None, 3]))
def test_the_search_finds_the_theorems_optimum(problem, integer, max_units):
    *given_problem, step, schedule = problem
    options = {"schedule": schedule, "integer": integer, "max_units": max_units}
    exact = plan(*given_problem, min_interval=step, **options)
    certain = gdt.OnAverage(covariance=np.zeros((2, 2)))
    found = plan(*given_problem, min_interval=step, uncertainty=certain, **options)
    assert found.objective == pytest.approx(exact.objective, rel=1e-6, abs=0)
    assert (found.case, found.numerical) == (None, True)


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
@pytest.mark.parametrize(
    ("costs", "step", "options"),
    [
        pytest.param((1e-4, 1e-8, 1e-3), 1e-5, {}, id="a million inspections"),
        pytest.param((0.01, 1e-4, 1e-4), 0.01, {"max_units": 3}, id="units at their limit"),
        pytest.param((0.05, 0.135, 0.04), 0.37, {}, id="just over one inspection"),
        pytest.param((0.1, 0.004, 0.05), 0.05, {"integer": True}, id="few units, many inspections"),
    ],
)
def test_the_search_finds_it_at_the_extremes(costs, step, options, schedule):
    prices = gdt.Costs(**dict(zip(("unit", "inspection", "time"), costs, strict=True)))
    asked = gdt.GammaProcess(alpha=1, gamma=0), gdt.DOptimality(), prices
    options = options | {"min_interval": step, "schedule": schedule}
    found = plan(*asked, uncertainty=gdt.OnAverage(covariance=np.zeros((2, 2))), **options)
    if "max_units" in options:  # no theorem applies, but whole numbers are exact, and very close
        assert 0.999 < found.objective / plan(*asked, integer=True, **options).objective < 1 + 1e-9
    else:
        assert found.objective == pytest.approx(plan(*asked, **options).objective, rel=1e-6, abs=0)


def test_the_papers_plan_returns_as_the_gauge_becomes_perfect():
    values = [plan(STRAIGHT, resolution=r).objective for r in (0.1, 1e-3, 1e-10, 1e-100)]
    assert values == sorted(values, reverse=True)
    assert values[-1] == pytest.approx(plan(STRAIGHT).objective, rel=1e-8)
    assert plan(STRAIGHT, resolution=0).case == 3


@settings(max_examples=12, derandomize=True, deadline=None)
@given(oracles.problems(), oracles.spread(1e-3, 1), st.sampled_from([None, 0.6, 1.5]))
def test_aperiodic_is_never_worse_than_periodic(problem, cut, power):
    process, criterion, costs, step, _ = problem
    process = replace(process, power=power, alpha=process.alpha * step ** (1 - (power or 1)))
    costs = replace(costs, budget=2)
    options = {"min_interval": step, "resolution": cut / process.rate, "integer": True}
    free, even = (
        plan(process, criterion, costs, schedule=name, **options)
        for name in ("aperiodic", "periodic")
    )
    oracles.assert_feasible(free, step)
    assert free.objective <= even.objective * (1 + 1e-7)


@pytest.mark.parametrize("cut", [1e-9, 0.02, 3, 4000])
def test_the_gauge_table_matches_the_quadrature(cut):
    model = through_gauge(gdt.GammaProcess(alpha=1, gamma=0), cut)
    shapes = np.geomspace(1e-6 if cut < 10 else cut * 0.97, 1e7, 300)
    exact, table = (
        x.information(Schedule.ending(shapes[:, None]))
        for x in (model, model.design_rules.approximate())
    )
    scale = np.sqrt(np.einsum("sii->si", exact))
    assert np.abs((table - exact) / scale[:, :, None] / scale[:, None, :]).max() < 1e-4


def global_search(process, criterion, resolution, n, m):
    """Differential evolution on all m intervals, with the exact information."""
    contrasts = criterion.contrasts(process)
    longest = (1 - n * (DEAR.unit + DEAR.inspection * m)) / DEAR.time

    def log_objective(x):
        weights = np.maximum(x[1:].T, 0) ** 3 + 1e-12
        spare = np.minimum(x[0], 1)[:, None] * (longest - 5 * m)
        gaps = 5 + spare * weights / weights.sum(axis=1, keepdims=True)
        total = n * through_gauge(process, resolution).information(Schedule.ending(gaps.cumsum(1)))
        return np.log(objective(total, contrasts))

    bounds = [(0.01, 1.2), *[(-0.2, 1)] * m]
    options = {"vectorized": True, "updating": "deferred", "polish": False, "popsize": 8}
    found = differential_evolution(log_objective, bounds, tol=0, atol=1e-4, seed=0, **options)
    return np.exp(found.fun)


@pytest.mark.parametrize(
    ("process", "criterion", "resolution"),
    [
        (STRAIGHT, LIFE, 0.1),
        (CURVED, LIFE, None),
        (CURVED, gdt.DOptimality(), None),
        (CURVED, gdt.AOptimality(), 0.1),
        (gdt.GammaProcess(alpha=1e-3, gamma=-6, power=1.5), LIFE, None),
    ],
)
def test_a_global_optimiser_finds_nothing_better(process, criterion, resolution):
    found = plan(process, criterion, DEAR, resolution=resolution, integer=True)
    oracles.assert_feasible(found, 5)
    n, m = found.design.units, found.design.inspections
    near = [(n, m)] if resolution else [(n, m), (n, m - 1), (n, m + 1), (n + 1, 2), (1, 10)]
    rivals = [
        global_search(process, criterion, resolution, n, m)
        for n, m in near
        if m >= 2 and n * (DEAR.unit + DEAR.inspection * m) + 5 * m * DEAR.time < 1
    ]
    assert 1 - 1e-6 < min(rivals) / found.objective < 1 + 1e-3


def test_all_the_options_combine():
    limits = {"max_units": 4, "max_duration": 600}
    unsure = gdt.WorstCase(power=(0.5, 0.7))
    found = plan(CURVED, costs=DEAR, resolution=0.1, integer=True, uncertainty=unsure, **limits)
    oracles.assert_feasible(found, 5, **limits)
    assert isinstance(found.design.units, int)
    assert found.objective == LIFE.value(CURVED, found.design, resolution=0.1)
    assert "numerical optimum" in str(found)


def whole_periodic_designs():
    for n in range(1, 5):
        for m in range(1, 32):
            longest = (1 - n * (DEAR.unit + DEAR.inspection * m)) / DEAR.time
            if longest >= 5 * m:
                yield n, m, np.geomspace(5 * m, longest, 300)


def test_the_average_plan_is_best_under_a_finer_average():
    spread, criterion = 0.6, gdt.AOptimality()
    nodes, weights = np.polynomial.hermite_e.hermegauss(15)
    values = [
        oracles.phi(replace(STRAIGHT, alpha=0.3 * np.exp(spread * z)), criterion, "periodic", 5)
        for z in nodes
    ]

    def mean_log(*design):
        return weights @ np.log([value(*design) for value in values]) / weights.sum()

    unsure = gdt.OnAverage(covariance=np.diag([(0.3 * spread) ** 2, 0.01]))
    options = {"schedule": "periodic", "integer": True, "uncertainty": unsure}
    design = plan(replace(STRAIGHT, alpha=0.3), criterion, DEAR, **options).design
    best = min(mean_log(*each).min() for each in whole_periodic_designs())
    assert mean_log(design.units, design.inspections, design.duration) == pytest.approx(best)


def test_the_worst_case_plan_against_brute_force_on_a_fine_range():
    criterion = gdt.AOptimality()
    values = [
        oracles.phi(replace(STRAIGHT, alpha=alpha), criterion, "periodic", 5)
        for alpha in np.geomspace(0.003, 0.3, 11)
    ]
    table = np.hstack([[value(*each) for value in values] for each in whole_periodic_designs()])
    worst = (table.min(axis=1, keepdims=True) / table).min(axis=0)
    options = {"schedule": "periodic", "integer": True}
    found = plan(
        STRAIGHT, criterion, DEAR, uncertainty=gdt.WorstCase(alpha=(0.003, 0.3)), **options
    )
    assert found.worst_efficiency == pytest.approx(worst.max(), rel=1e-3)
    assert found.design != plan(STRAIGHT, criterion, DEAR, **options).design


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (lambda: plan(CURVED, max_duration=9), "2 inspections cannot be had"),
        (lambda: plan(STRAIGHT, resolution=1e5), "make any resolution finer"),
        (lambda: plan(STRAIGHT, uncertainty=0.1), "gdt.OnAverage"),
        (lambda: plan(STRAIGHT, uncertainty=gdt.WorstCase(power=(1, 2))), "give it a power"),
        (lambda: plan(CURVED, uncertainty=gdt.OnAverage(covariance=np.eye(2))), "same fit"),
        (lambda: plan(CURVED, uncertainty=gdt.OnAverage(covariance=np.eye(3))), "larger pilot"),
        (lambda: gdt.OnAverage(covariance=[[1, 2], [2, 1]]), "semi-definite"),
        (lambda: gdt.OnAverage(covariance="wide"), "fit.covariance"),
        (lambda: gdt.WorstCase(), "no range"),
        (lambda: gdt.WorstCase(alpha=(2, 1)), "low, high"),
        (lambda: gdt.WorstCase(alpha=(0, 1)), "above 0"),
        (lambda: gdt.WorstCase(gamma=1), "low, high"),
    ],
)
def test_refusals_name_a_remedy(make, remedy):
    with pytest.raises(ValueError, match=remedy):
        make()


def test_the_cap_on_inspections_is_announced():
    with pytest.warns(gdt.DesignWarning, match="raise min_interval"):
        plan(CURVED, costs=replace(COSTS, inspection=0), min_interval=0.1, schedule="periodic")


def test_a_plan_with_fewer_readings_than_parameters_says_so():
    with pytest.warns(gdt.DesignWarning, match="fewer readings than parameters"):
        found = plan(CURVED, max_units=1, max_duration=14, integer=True)
    assert (found.design.units, found.design.inspections) == (1, 2)


@pytest.mark.parametrize("budget", [0.99, 1.01])
def test_a_plan_carried_to_another_budget_keeps_to_its_grid(budget):
    problem = Problem(process=CURVED, criterion=LIFE, costs=DEAR, min_interval=5, time_step=100)
    score, other = DesignLoss([CURVED], LIFE, np.ones(1)), problem.but(budget=budget)
    layout = retuned(score, other.space(), best_layout(score, problem.space()))
    assert layout.lengths / 100 == pytest.approx((layout.lengths / 100).round())
    assert DEAR.of(finished(score, layout)) <= budget


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
@pytest.mark.parametrize("intervals", [1, 10])
def test_a_worst_case_plan_may_fill_its_deadline_with_the_shortest_intervals(schedule, intervals):
    """That leaves the descent nothing to vary."""
    process, life = gdt.GammaProcess(alpha=0.05, gamma=-4), gdt.VOptimality(threshold=18, p=0.1)
    costs = gdt.Costs(unit=90, inspection=0.6, time=0.4, budget=6700)
    options = {"min_interval": 100, "max_duration": 100 * intervals, "integer": True}
    unsure = gdt.WorstCase(alpha=(0.025, 0.1))
    found = plan(process, life, costs, schedule=schedule, uncertainty=unsure, **options)
    cases = [plan(process.but(alpha=x), life, costs, **options) for x in unsure.alpha]
    assert found.design.duration == pytest.approx(100 * intervals)
    assert all(life.value(x.process, found.design) < 1.01 * x.objective for x in cases)


@pytest.mark.parametrize(
    ("values", "criterion", "prices", "step", "deadline"),
    [
        ((0.0233, -5.36, 0.6), gdt.AOptimality(), (21.7, 12.8, 2.24, 1920), 168, 1680),
        ((0.00654, -3.41, 0.8), gdt.AOptimality(), (53.5, 5.13, 1.04, 204), 24, 204),
        ((0.153, -3.79, 0.6), gdt.AOptimality(), (57, 31.3, 0, 120), 24, 252),
        ((0.0226, -3.42, 1), gdt.VOptimality(threshold=3.4, p=0.1), (18, 2.2, 0.5, 5570), 168, 672),
    ],
)
@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
def test_no_times_on_a_grid_beat_a_plan_near_the_shortest_test(
    values, criterion, prices, step, deadline, schedule
):
    process = gdt.GammaProcess(**dict(zip(["alpha", "gamma", "power"], values, strict=True)))
    costs = gdt.Costs(**dict(zip(["unit", "inspection", "time", "budget"], prices, strict=True)))
    options = {"min_interval": step, "max_duration": deadline, "schedule": schedule}
    found = plan(process, criterion, costs, integer=True, **options)
    for m in (2, 3, 4):
        waits = step * (1 + np.array(list(product([0, 0.08, 1, 1.06], repeat=m))))
        waits = waits[np.ptp(waits, axis=1) == 0] if schedule == "periodic" else waits
        for times in waits.cumsum(axis=1):
            units = brute_groups.affordable(costs, m, m, times[-1])
            if units >= 1 and times[-1] <= deadline:
                rival = gdt.Design.from_times(units=units, times=times)
                assert criterion.value(process, rival) >= found.objective * (1 - 1e-6)


def test_fewer_inspections_are_kept_where_they_lose_less_by_rounding():
    process, volume = gdt.GammaProcess(alpha=0.0367, gamma=-5.12, power=1.3), gdt.DOptimality()
    costs = gdt.Costs(unit=60.6, inspection=9.72, time=0.559, budget=2030)
    options = {"min_interval": 24, "max_duration": 96, "integer": True}
    unsure = gdt.WorstCase(alpha=(0.018, 0.073))
    found = plan(process, volume, costs, uncertainty=unsure, **options)
    rival = gdt.Design.from_times(units=22, times=[24, 62, 96])
    cases = [plan(process.but(alpha=x), volume, costs, **options) for x in unsure.alpha]
    least = min(x.objective / volume.value(x.process, rival) for x in cases)
    assert costs.of(rival) <= 2030 and found.worst_efficiency >= least - 1e-4


def test_a_crowded_schedule_gives_up_inspections_for_a_gap():
    process, trace = gdt.GammaProcess(alpha=0.00545, gamma=-4.13, power=1), gdt.AOptimality()
    costs = gdt.Costs(unit=16.7, inspection=0.981, time=0.886, budget=17800)
    waits = np.repeat([24, 1850, 24], [170, 3, 316])
    rival = gdt.Design.from_times(units=5, times=waits.cumsum())
    found = plan(process, trace, costs, min_interval=24, max_units=5)
    assert costs.of(rival) <= 17800 and found.objective <= trace.value(process, rival)
