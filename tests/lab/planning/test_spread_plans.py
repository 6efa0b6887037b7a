"""Plans for units that differ, against brute force on the model's own information."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import gdt
from gdt.criteria import objective
from gdt.lab.models.schedule import Schedule
from gdt.theorems import q
from tests import oracles

LASERS = gdt.GammaProcess(alpha=0.03903086, gamma=-6.232660, unit_spread=0.1860851)
LIFE = gdt.VOptimality(threshold=10, p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=0.5, budget=6000)


def plan(process=LASERS, criterion=LIFE, costs=COSTS, **options):
    return gdt.optimal_plan(
        process, criterion, costs, **{"min_interval": 100, "integer": True} | options
    )


def brute_force(process, criterion, costs, step, schedule, max_units):
    """Every (n, m) with n ≥ 3 and m ≥ 2, each at 200 durations."""
    best, contrasts = np.inf, criterion.contrasts(process)
    for m in range(2, int(costs.budget / (costs.time * step + 3 * costs.inspection)) + 1):
        each = costs.unit + costs.inspection * m
        n = np.arange(3, min((costs.budget - costs.time * m * step) / each + 1e-9, max_units + 0.5))
        if n.size:
            ends = np.geomspace(m * step, (costs.budget - n * each) / costs.time, 200)[..., None]
            stages = Schedule.ending(ends, [m])
            if schedule == "aperiodic":
                ends = np.concatenate([0 * ends + (m - 1) * step, ends], axis=-1)
                stages = Schedule.ending(ends, [m - 1, 1])
            information = process.information(stages) * n[:, None, None]
            best = min(best, objective(information, contrasts).min())
    return best


@settings(max_examples=30)
@given(oracles.problems(), oracles.spread(0.01, 1.5), st.sampled_from([4, 25]))
def test_brute_force_finds_nothing_better(problem, spread, max_units):
    process, criterion, costs, step, schedule = problem
    process, costs = process.but(unit_spread=spread), replace(costs, budget=4)
    assume(costs.time * step + 3 * costs.inspection > 0.02)
    assume(3 * (costs.unit + 2 * costs.inspection) + 2 * costs.time * step < 4)
    options = {"min_interval": step, "schedule": schedule, "max_units": max_units}
    found = plan(process, criterion, costs, **options)
    oracles.assert_feasible(found, step, max_units=max_units)
    assert not found.numerical and found.design.units >= 3 and found.design.inspections >= 2
    assert found.objective == pytest.approx(criterion.value(process, found.design), rel=1e-8, abs=0)
    assert found.objective <= brute_force(process, criterion, costs, step, schedule, max_units) * (
        1 + 1e-9
    )
    assert plan(
        process, criterion, costs, **options, integer=False
    ).objective <= found.objective * (1 + 1e-7)


@given(
    oracles.spread(1e-3, 10),
    oracles.spread(0.01, 2),
    st.lists(oracles.spread(1, 300), min_size=2, max_size=6),
)
def test_theorem_4_1_holds_in_the_loewner_order(alpha, spread, gaps):
    process = gdt.GammaProcess(alpha=alpha, gamma=0, unit_spread=spread)
    design = gdt.Design.from_times(units=1, times=np.cumsum(gaps))
    best = gdt.fisher_information(process, gdt.theorems.best_spacing(design, min_interval=1))
    scale = np.sqrt(np.outer(np.diag(best), np.diag(best)))
    assert np.linalg.eigvalsh((best - gdt.fisher_information(process, design)) / scale)[0] > -1e-10


def test_the_lasers_plans():
    best = plan()
    assert (best.design.units, best.design.times.tolist()) == (28, pytest.approx([100, 2704]))
    assert best.objective == pytest.approx(51_848, abs=0.5)
    naive = plan(gdt.GammaProcess(alpha=0.0287535, gamma=-6.196195)).design
    assert LIFE.value(LASERS, naive) == pytest.approx(69_529, abs=0.5)


def test_no_money_passes_the_floor_but_more_units_do():
    _, by_gamma, by_spread = LASERS.lifetime(10).quantile_gradient(0.1)
    spread = LASERS.unit_spread
    floor = spread**2 * (by_gamma**2 + by_spread**2 / (4 * q(spread**-2))) / 10
    rich = plan(costs=replace(COSTS, budget=6e7), max_units=10)
    assert floor < rich.objective < 1.001 * floor
    limit = 1.96 * floor**0.5 / LASERS.lifetime(10).ppf(0.1)
    question = {"min_interval": 100, "precision": 0.1}
    with pytest.raises(gdt.NoOptimumError, match=f"gives ±{100 * limit:.0f}%.*max_units"):
        gdt.cheapest_plan(LASERS, LIFE, COSTS, max_units=10, **question)
    cheapest = gdt.cheapest_plan(LASERS, LIFE, COSTS, **question)
    poorer = gdt.plan_test(
        LASERS, LIFE, replace(COSTS, budget=cheapest.cost - 0.01), min_interval=100
    )
    assert cheapest.life.precision <= 0.1 < poorer.life.precision


@pytest.mark.parametrize("power", [None, 0.8])
@pytest.mark.parametrize("resolution", [None, 0.05])
def test_the_parts_combine_and_a_plan_beats_its_neighbours(power, resolution):
    process = LASERS.but(power=power)
    found = plan(process, resolution=resolution)
    n, times = found.design.units, found.design.times
    for units, moved in [
        (n, times * 0.98),
        (n, np.append(times[:-1] * 1.1, times[-1])),
        (n - 1, times * 1.03),
    ]:
        if np.diff(moved, prepend=0).min() >= 100:
            rival = gdt.Design.from_times(units=units, times=moved)
            assert COSTS.of(rival) <= 6000 * (1 + 1e-12)
            assert LIFE.value(process, rival, resolution) > found.objective


def test_robust_plans_and_sensitivity():
    unsure = gdt.WorstCase(unit_spread=(0.02, 0.5))
    robust, ends = plan(uncertainty=unsure), [LASERS.but(unit_spread=s) for s in (0.02, 0.5)]
    worst = [
        min(plan(x).objective / LIFE.value(x, p.design) for x in ends) for p in (robust, plan())
    ]
    assert robust.worst_efficiency == pytest.approx(worst[0]) and worst[0] > worst[1]
    sizes = {"gamma_sd": 0.05, "unit_spread_sd": 0.04, "steps": [-3, 0], "min_interval": 100}
    table = gdt.sensitivity_table(LASERS, LIFE, COSTS, integer=True, **sizes)
    mistaken = plan(LASERS.but(unit_spread=LASERS.unit_spread - 0.12)).design
    assert table.loc[-3, 0] == pytest.approx(plan().objective / LIFE.value(LASERS, mistaken))


def test_a_test_far_past_failure_is_warned_of():
    report = gdt.plan_test(LASERS, LIFE, COSTS, min_interval=100, max_units=5)
    median_life = LASERS.lifetime(10).ppf(0.5)
    assert f"median wear reaches the threshold at time {median_life:.4g}" in report.warnings[0]


def periodic(units, inspections):
    return gdt.Design.periodic(units=units, inspections=inspections, duration=2000)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: plan(max_units=2), "3 units cannot be had; raise budget or max_units"),
        (lambda: plan(costs=replace(COSTS, budget=500)), "3 units cannot be had"),
        (lambda: plan(max_duration=150), "from their scatter.*2 inspections cannot be had"),
        (lambda: gdt.evaluate(LASERS, LIFE, periodic(20, 1)), "from their scatter; give 2 or more"),
        (lambda: gdt.evaluate(LASERS, LIFE, periodic(2, 9)), "give 3 or more"),
        (lambda: gdt.simulate(LASERS, periodic(2, 9)), "give 3 or more"),
    ],
)
def test_a_test_that_could_not_show_the_spread_is_refused(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make()


def test_a_plan_with_a_spread_does_not_call_itself_exact():
    assert "exact" not in plan().method and "numerical search for the duration" in plan().method
    assert plan(replace(LASERS, unit_spread=None)).method == "exact search over whole numbers"
